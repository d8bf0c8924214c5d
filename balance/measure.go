package balance

import (
	"github.com/womfs/womfs/balance/internal/kernel"
	"github.com/womfs/womfs/internal/simd"
)

// Figures are the imbalance figures of one wordline.
type Figures struct {
	// Low and High are the lowest and highest level.
	Low, High int
	// Differences counts neighbouring cells, across pairs too, by their difference in level.
	Differences [32]uint32
}

// Measure reads the figures from every cell of a wordline, on a chip of the given number of levels.
func Measure(cells []byte, levels int) Figures { return measure(simd.Best(), cells, levels) }

func measure(isa simd.ISA, cells []byte, levels int) (f Figures) {
	if len(cells) == 0 {
		return f
	}
	wide := levels > simd.NibbleLevels
	var done bool
	f.Low, f.High, done = kernel.Measure(isa, cells, wide, &f.Differences)
	if done {
		return f
	}
	if wide {
		low, high := cells[0], cells[0]
		for i, level := range cells[1:] {
			low = min(low, level)
			high = max(high, level)
			f.Differences[distance(cells[i], level)]++
		}
		f.Low, f.High = int(low), int(high)
		return f
	}
	// Count each two neighbours as the byte that they make, then sort those counts into bins.
	var within, across [256]uint32
	within[cells[0]]++
	for i, pair := range cells[1:] {
		within[pair]++
		across[pair<<4|cells[i]>>4]++
	}
	f.Low = simd.NibbleLevels
	for both := range within {
		count, x, y := within[both]+across[both], both&0x0F, both>>4
		if count > 0 {
			f.Differences[distance(byte(x), byte(y))] += count
			f.Low = min(f.Low, x, y)
			f.High = max(f.High, x, y)
		}
	}
	return f
}

func distance(a, b byte) int {
	d := int(a) - int(b)
	sign := d >> 8 // a branch here would be a coin toss
	return (d ^ sign - sign) & 31
}
