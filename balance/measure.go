package balance

import (
	"math/bits"
	"slices"

	"github.com/womfs/womfs/balance/internal/kernel"
)

// Figures are the imbalance figures of one wordline.
type Figures struct {
	// Low and High are the lowest and highest level.
	Low, High int
	// Differences counts neighbouring cells, across pairs too, by their difference in level.
	Differences [32]uint32
}

// Measure reads the figures from every cell of a wordline, on a chip of the given number of levels.
func Measure(cells []byte, levels int) Figures { return measure(kernel.Best(), cells, levels) }

func measure(isa kernel.ISA, cells []byte, levels int) (f Figures) {
	if len(cells) == 0 {
		return f
	}
	if levels > nibbleLevels {
		low, high := cells[0], cells[0]
		for i, level := range cells[1:] {
			low, high = min(low, level), max(high, level)
			f.Differences[distance(cells[i], level)]++
		}
		f.Low, f.High = int(low), int(high)
		return f
	}
	done, low, high := kernel.Measure(isa, cells, f.Differences[:])
	seen := countNibbles(cells[done:], &f.Differences)
	if f.Low, f.High = bits.TrailingZeros16(seen), bits.Len16(seen)-1; done > 0 {
		f.Low, f.High = low, high
	}
	return f
}

// countNibbles adds up the differences of cells that share bytes, and returns their levels as a set of bits.
func countNibbles(cells []byte, differences *[32]uint32) (seen uint16) {
	// Counting in memory would make each count wait for the one before. So the 16
	// bins are first the nibbles of a register, then the bytes of two.
	const nibblePairs, bytePairs, lowNibbles = 7, 126, 0x0F0F0F0F0F0F0F0F
	before := cells[0] & 0x0F
	for stretch := range slices.Chunk(cells, bytePairs) {
		var even, odd uint64
		for at := 0; at < len(stretch); at += nibblePairs {
			var bins uint64
			for _, pair := range stretch[at:min(at+nibblePairs, len(stretch))] {
				x, y := pair&0x0F, pair>>4
				bins += 1<<(4*distance(before, x)&63) + 1<<(4*distance(x, y)&63)
				seen, before = seen|1<<x|1<<y, y
			}
			even, odd = even+bins&lowNibbles, odd+bins>>4&lowNibbles
		}
		for i := 0; even|odd != 0; i, even, odd = i+2, even>>8, odd>>8 {
			differences[i] += uint32(byte(even))
			differences[i+1] += uint32(byte(odd))
		}
	}
	differences[0]-- // the first cell was counted against itself
	return seen
}

func distance(a, b byte) int {
	d := int(a) - int(b)
	sign := d >> 8 // a branch here would be a coin toss
	return (d ^ sign - sign) & 31
}
