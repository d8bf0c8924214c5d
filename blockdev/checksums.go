package blockdev

import (
	"encoding/binary"

	"github.com/womfs/womfs/blockdev/internal/ftl"
)

const checksumBytes = 4

// checksums has, for each mapped block, the checksum of the wordline that was
// programmed for it. A wordline can be intact and name the right block, yet come
// from another time than the map; only this tells. It is nil until it has to be stored.
type checksums []uint32

// expected reports whether a block's wordline is the one that was programmed for it.
func (d *Device) expected(block uint32, w ftl.Place) bool {
	return d.sums == nil || d.sums[block] == d.chip.Checksum(int(w))
}

func (d *Device) needChecksums() {
	if d.sums == nil {
		d.sums = make(checksums, d.config.Capacity/BlockSize)
	}
}

// gatherChecksums takes them from the chip, for a map that was never stored, or was stored by format 1.
func (d *Device) gatherChecksums() {
	defer d.ranges.unlock(d.ranges.lockAll(exclusive))
	d.mu.Lock()
	defer d.mu.Unlock()
	d.needChecksums()
	for block := range uint32(len(d.sums)) {
		if w := d.table.Locate(block); w >= 0 {
			d.acceptChecksum(block, w)
		}
	}
}

// acceptChecksum makes a block's wordline, as it stands, the expected one.
func (d *Device) acceptChecksum(block uint32, w ftl.Place) {
	if !d.expected(block, w) {
		d.sums[block] = d.chip.Checksum(int(w))
		d.table.Touch(block)
	}
}

// appendChecksums adds those of a page of the map to its record, if it has one.
func (d *Device) appendChecksums(index int, record []byte) []byte {
	first, end := d.table.Page(index)
	for block := first; block < end && record != nil; block++ {
		record = binary.LittleEndian.AppendUint32(record, d.sums[block])
	}
	return record
}

// loadPage enters a page of the map, with its checksums unless it is of format 1.
func (d *Device) loadPage(index int, record []byte) bool {
	rest, ok := d.table.LoadPage(index, record, d.belongsTo)
	if !ok || len(rest) == 0 {
		return ok
	}
	first, end := d.table.Page(index)
	if len(rest) < int(end-first)*checksumBytes {
		return false
	}
	d.needChecksums()
	for block := first; block < end; block++ {
		d.sums[block], rest = binary.LittleEndian.Uint32(rest), rest[checksumBytes:]
	}
	return true
}
