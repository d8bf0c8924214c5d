// Package packed reads and changes single cells of a wordline, as the codecs and the chip lay them
// out: two to a byte up to 16 levels, the first in the low half, and one to a byte above that.
package packed

import (
	"encoding/binary"

	"github.com/womfs/womfs/internal/simd"
)

// Wordline is a view of some bytes as cells.
type Wordline struct {
	bytes  []byte
	narrow bool // two cells share a byte
}

// Of returns the cells in some bytes, on a chip of so many levels.
func Of(bytes []byte, levels int) Wordline {
	return Wordline{bytes, levels <= simd.NibbleLevels}
}

// Len is the number of cells.
func (w Wordline) Len() int {
	if w.narrow {
		return 2 * len(w.bytes)
	}
	return len(w.bytes)
}

// Level is that of cell i.
func (w Wordline) Level(i int) int {
	if w.narrow {
		return int(w.bytes[i>>1]>>(i&1*4)) & 0x0F
	}
	return int(w.bytes[i])
}

// Move changes the level of cell i by a step, which must leave it within the chip's levels.
func (w Wordline) Move(i, step int) {
	if w.narrow {
		w.bytes[i>>1] += byte(step << (i & 1 * 4))
	} else {
		w.bytes[i] += byte(step)
	}
}

// Sum adds up the levels, eight bytes at a time.
func (w Wordline) Sum() (sum int) {
	const everyByte, lowHalves = 0x0101010101010101, 0x0F0F0F0F0F0F0F0F
	for len(w.bytes) >= 8 {
		levels := binary.LittleEndian.Uint64(w.bytes)
		if w.narrow {
			levels = levels&lowHalves + levels>>4&lowHalves
		}
		sum += int(levels * everyByte >> 56) // the top byte gets their total, which is at most 8 × 31
		w.bytes = w.bytes[8:]
	}
	for i := range w.Len() {
		sum += w.Level(i)
	}
	return sum
}
