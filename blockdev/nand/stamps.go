package nand

import (
	"cmp"
	"errors"
)

// The stamps stand in two sectors of the first page, and in the trailer, so that
// neither a tear nor a bad page takes them back to an earlier checkpoint.
const (
	firstStamps  = 4 * sectorBytes
	secondStamps = 6 * sectorBytes
	stampsBytes  = 36
)

// Stamp names a checkpoint. The zero value stands for all that came before the first.
type Stamp struct {
	Number uint64
	// Tag is random. It tells apart two copies of a volume that each went on alone.
	Tag uint64
}

// Stamps name the checkpoints that the cells can belong with: the last that is
// known to be committed, and the last that was begun. At rest they are the same.
type Stamps struct{ Committed, Begun Stamp }

func (s Stamps) after(other Stamps) bool {
	return cmp.Or(cmp.Compare(s.Begun.Number, other.Begun.Number), cmp.Compare(s.Committed.Number, other.Committed.Number)) > 0
}

// loadStamps takes the latest of the copies that are sound.
func (c *Chip) loadStamps(copies [][]byte) {
	k := &c.control
	k.stampsErr = errors.New("the checkpoint stamps in the image are damaged")
	for _, record := range copies {
		var s Stamps
		if !allZero(record[:stampsBytes]) && !unseal(record[:stampsBytes], &s) {
			c.noteDamage("a copy of the checkpoint stamps")
			continue
		}
		k.stampsErr = nil
		if s.after(k.stamps) {
			k.stamps = s
		}
	}
}

// Stamps returns what SetStamps last wrote, or zeros.
func (c *Chip) Stamps() (latest Stamps, err error) { return c.control.stamps, c.control.stampsErr }

// SetStamps writes the stamps, which the next Sync makes durable. Their numbers
// must never fall. The first call migrates an image of an older format.
func (c *Chip) SetStamps(s Stamps) error {
	k := &c.control
	if err := c.Err(); err != nil {
		return err
	}
	if !k.rewritten {
		if err := c.rewriteControl(); err != nil {
			return err
		}
	}
	c.storeStamps(s)
	if k.hasTrailer {
		c.storeStampsCopy()
	}
	c.renewLease()
	return c.Err()
}

// storeStamps writes the two copies in the first page.
func (c *Chip) storeStamps(s Stamps) {
	k := &c.control
	k.mu.Lock()
	defer k.mu.Unlock()
	k.stamps, k.stampsErr = s, nil
	seal(k.page[firstStamps:][:stampsBytes], &s)
	copy(k.page[secondStamps:], k.page[firstStamps:][:stampsBytes])
	c.storePage(k.page, 0)
}

func (c *Chip) storeStampsCopy() {
	if c.control.stampsErr != nil { // zeros would pass for an image that never had a checkpoint
		return
	}
	page := make([]byte, pageBytes)
	seal(page[:stampsBytes], &c.control.stamps)
	c.storePage(page, c.geometry.stampsCopy())
}
