package nand

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/womfs/womfs/blockdev/nand/internal/kernel"
)

// Layout of the spare area.
const (
	spareGeneration = 0
	spareBusy       = 1
	spareLow        = 2
	spareHigh       = 3
	spareOwner      = 4
	spareMode       = 8
	spareChecksum   = 12
	spareBytes      = 16

	// busyMark stands in the spare area while the cells are being raised.
	busyMark = 0xB5
)

// Spare is what a wordline records beside its cells.
type Spare struct {
	Generation int    // programs since the last erase
	Low, High  int    // lowest and highest level of the cells
	Owner      uint32 // the logical block that the cells hold
	// Interrupted reports a program that began and did not end. Program ignores it.
	Interrupted bool
	// Unreadable reports that the host cannot read the wordline, so that nothing else is known. Program ignores it.
	Unreadable bool
}

func parseSpare(area []byte) Spare {
	return Spare{
		Generation:  int(area[spareGeneration]),
		Low:         int(area[spareLow]),
		High:        int(area[spareHigh]),
		Owner:       binary.LittleEndian.Uint32(area[spareOwner:]),
		Interrupted: area[spareBusy] == busyMark,
	}
}

// sealSpare fills the spare area and clears the busy mark last, so that a process
// killed half way leaves either the mark or a right checksum, which it returns.
func (c *Chip) sealSpare(area, cells []byte, mode byte, spare Spare) uint32 {
	area[spareGeneration] = byte(spare.Generation)
	area[spareLow] = byte(spare.Low)
	area[spareHigh] = byte(spare.High)
	binary.LittleEndian.PutUint64(area[spareOwner:], uint64(spare.Owner))
	area[spareMode] = mode
	sum := c.checksum(area, cells)
	binary.LittleEndian.PutUint32(area[spareChecksum:], sum)
	area[spareBusy] = 0
	return sum
}

// checksum covers the cells and the spare area without its busy mark.
func (c *Chip) checksum(area, cells []byte) uint32 {
	sum := kernel.Checksum(c.isa, c.castagnoli, cells)
	sum = crc32.Update(sum, c.castagnoli, area[:spareBusy])
	return crc32.Update(sum, c.castagnoli, area[spareLow:spareChecksum])
}

func (c *Chip) sealed(area, cells []byte, mode byte) bool {
	return area[spareBusy] == 0 && area[spareMode] == mode && binary.LittleEndian.Uint32(area[spareChecksum:]) == c.checksum(area, cells)
}
