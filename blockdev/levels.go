package blockdev

import (
	"encoding/binary"

	"github.com/womfs/womfs/internal/simd"
)

// What the models need to know of the cells. These loops take eight bytes at a time.

const everyByte = 0x0101010101010101

// word reads eight bytes, with zeros past the end.
func word(p []byte) uint64 {
	if len(p) >= 8 {
		return binary.LittleEndian.Uint64(p)
	}
	var tail [8]byte
	copy(tail[:], p)
	return binary.LittleEndian.Uint64(tail[:])
}

// apart returns the cells of a word in two, with a byte for each.
func apart(cells uint64, levels int) (first, second uint64) {
	if levels > simd.NibbleLevels {
		return cells, 0
	}
	return cells & (0x0F * everyByte), cells >> 4 & (0x0F * everyByte)
}

// meanLevel is that of all the cells of an erase block.
func (d *Device) meanLevel(block int) float64 {
	g := d.chip.Geometry()
	var sum uint64
	for w, end := d.table.Span(block); w < end; w++ {
		cells := d.chip.Cells(int(w))
		for at := 0; at < len(cells); at += 8 {
			first, second := apart(word(cells[at:]), g.Levels)
			sum += (first + second) * everyByte >> 56 // at most 8 × 31
		}
	}
	return float64(sum) / float64(g.Wordlines()*g.WordlineCells)
}
