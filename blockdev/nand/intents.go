package nand

import (
	"bytes"
	"encoding/binary"
	"sync/atomic"
)

// The write-intent map fills the first page from its second sector to the stamps, and ends in a checksum.
const (
	intentsAt    = sectorBytes
	intentsBytes = firstStamps - intentsAt
	mostRegions  = (intentsBytes - 4) * 8
)

// intents keeps the write-intent map: a bit for each region of erase blocks, which is
// set in the image before a cell there changes. It is never synced for its own sake, so
// it counts only while the CacheID stays the same. With a wrong checksum it says nothing.
type intents struct {
	regionBlocks, regionWordlines int // 0 if no map is kept
	// recent has the regions changed since BeginCheckpoint. A map with a right checksum has them all.
	recent []atomic.Uint32
}

func (m *intents) init(g Geometry) {
	m.regionBlocks = (g.Blocks + mostRegions - 1) / mostRegions
	m.regionWordlines = m.regionBlocks * g.Wordlines()
	m.recent = make([]atomic.Uint32, mostRegions/32)
}

// storedIntents is the map itself, under the control's mutex.
func (c *Chip) storedIntents() []byte { return c.control.page[intentsAt:][:intentsBytes] }

// intend enters a wordline's region in the map.
func (c *Chip) intend(wordline int) {
	m := &c.intents
	if m.regionBlocks == 0 {
		return
	}
	region := wordline / m.regionWordlines
	word, bit := &m.recent[region/32], uint32(1)<<(region%32)
	if word.Load()&bit != 0 {
		return
	}
	c.control.mu.Lock()
	defer c.control.mu.Unlock()
	if stored := c.storedIntents(); !hasRegion(stored, region) && endsInChecksum(stored) {
		stored[region/8] |= 1 << (region % 8)
		putChecksum(stored)
		c.storePage(c.control.page, 0)
	}
	word.Or(bit)
}

func hasRegion(stored []byte, region int) bool { return stored[region/8]&(1<<(region%8)) != 0 }

// BeginCheckpoint says that the caller is recording the state of every wordline. No program may be under way.
func (c *Chip) BeginCheckpoint() { clear(c.intents.recent) }

// EndCheckpoint says that those records are durable, so ChangedBlocks may forget what came before them.
func (c *Chip) EndCheckpoint() {
	c.storeRecent()
	c.renewLease()
}

func (c *Chip) storeRecent() {
	m := &c.intents
	c.control.mu.Lock()
	defer c.control.mu.Unlock()
	if m.regionBlocks == 0 || c.control.version == 1 { // format 1 has no place for the map
		return
	}
	next := make([]byte, intentsBytes)
	for i := range m.recent {
		binary.LittleEndian.PutUint32(next[4*i:], m.recent[i].Load())
	}
	putChecksum(next)
	if !bytes.Equal(next, c.storedIntents()) {
		copy(c.storedIntents(), next)
		c.storePage(c.control.page, 0)
	}
}

// ChangedBlocks lists the erase blocks that may have changed since the last checkpoint
// that ended, if the image can tell. Trust it only under the CacheID of that checkpoint.
func (c *Chip) ChangedBlocks() (blocks []int, known bool) {
	m := &c.intents
	c.control.mu.Lock()
	defer c.control.mu.Unlock()
	if m.regionBlocks == 0 || !endsInChecksum(c.storedIntents()) {
		return nil, false
	}
	for block := range c.geometry.Blocks {
		if hasRegion(c.storedIntents(), block/m.regionBlocks) {
			blocks = append(blocks, block)
		}
	}
	return blocks, true
}
