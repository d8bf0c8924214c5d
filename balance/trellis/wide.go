package trellis

import (
	"encoding/binary"

	"github.com/womfs/womfs/internal/simd"
)

// Above 16 levels a byte holds one cell. The kernels take two a byte, which is
// enough: decoding needs only a level's low bits, and encoding only its height
// above the floor. Every wordline is a whole number of 8-cell words.

const eachByte = 0x0101010101010101

func (c *Codec) wide() bool { return c.Levels() > simd.NibbleLevels }

// narrow packs the levels modulo 16.
func narrow(packed, cells []byte) {
	for ; len(cells) >= 8 && len(packed) >= 4; cells, packed = cells[8:], packed[4:] {
		binary.LittleEndian.PutUint32(packed, joinNibbles(binary.LittleEndian.Uint64(cells)&(0x0F*eachByte)))
	}
}

// narrowFrom packs the heights above a floor, zero for the cells below it, and reports whether they fit.
func narrowFrom(packed, cells []byte, floor int) bool {
	const top = 0x80 * eachByte
	var seen uint64
	for ; len(cells) >= 8 && len(packed) >= 4; cells, packed = cells[8:], packed[4:] {
		levels := binary.LittleEndian.Uint64(cells)
		heights := (levels | top) - uint64(floor)*eachByte
		reached := heights & top // a cell below the floor has borrowed this bit
		heights &= reached - reached>>7
		seen |= heights | levels&top
		binary.LittleEndian.PutUint32(packed, joinNibbles(heights))
	}
	return seen&(0xF0*eachByte) == 0
}

func joinNibbles(x uint64) uint32 {
	x = (x | x>>4) & 0x00FF00FF00FF00FF
	x = (x | x>>8) & 0x0000FFFF0000FFFF
	return uint32(x | x>>16)
}

// widen turns packed heights above a floor into cells.
func widen(cells, packed []byte, floor int) {
	for ; len(cells) >= 8 && len(packed) >= 4; cells, packed = cells[8:], packed[4:] {
		x := uint64(binary.LittleEndian.Uint32(packed))
		x = (x | x<<16) & 0x0000FFFF0000FFFF
		x = (x | x<<8) & 0x00FF00FF00FF00FF
		binary.LittleEndian.PutUint64(cells, (x|x<<4)&(0x0F*eachByte)+uint64(floor)*eachByte)
	}
}
