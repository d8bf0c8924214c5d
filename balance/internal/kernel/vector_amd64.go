//go:build !purego

package kernel

import "github.com/womfs/womfs/balance/simd"

// countedAtOnce is the number of histogram bins that one pass fills.
const countedAtOnce = 3

func width(isa simd.ISA) int { return 16 << isa }

// pairs returns how many pairs the kernels can take without passing the end of either buffer.
func (f *Fields) pairs(isa simd.ISA, cells, data []byte) int {
	if isa == simd.PureGo {
		return 0
	}
	usable := len(data)
	if isa == simd.AVX2 { // it has no masks, and moves 16 bytes at a time
		usable = max(0, usable-(16-2*int(f.bits)))
	}
	return min(len(cells), usable*8/int(f.bits)) &^ (width(isa) - 1)
}

// Update writes to next the states that follow cells for the 3-bit values in
// data. It takes no pairs if it meets a state outside the window.
func Update(isa simd.ISA, f *Fields, w *Window, next, cells, data []byte) int {
	n := f.pairs(isa, cells[:len(next)], data)
	switch {
	case n == 0:
	case isa == simd.AVX512 && updateAVX512(&next[0], &cells[0], &data[0], n, f.Tables(), &w.Value[0]),
		isa == simd.AVX2 && updateAVX2(&next[0], &cells[0], &data[0], n, f.Tables(), &w.Value[0]):
		return n
	}
	return 0
}

// Decode packs the 3-bit values of cells into data. It takes no pairs if it
// meets a state outside the window.
func Decode(isa simd.ISA, f *Fields, w *Window, data, cells []byte) int {
	n := f.pairs(isa, cells, data)
	switch {
	case n == 0:
	case isa == simd.AVX512 && decodeAVX512(&cells[0], &data[0], n, f.Tables(), &w.Value[0]),
		isa == simd.AVX2 && decodeAVX2(&cells[0], &data[0], n, f.Tables(), &w.Value[0]):
		return n
	}
	return 0
}

// Split gives each cell half the bits of its pair's value, as the uncoded baseline does.
func Split(isa simd.ISA, f *Fields, cells, data []byte) int {
	n := f.pairs(isa, cells, data)
	switch {
	case n == 0:
	case isa == simd.AVX512:
		splitAVX512(&cells[0], &data[0], n, f.Tables())
	default:
		splitAVX2(&cells[0], &data[0], n, f.Tables())
	}
	return n
}

// Join undoes Split. It takes no pairs if it meets a level that Split cannot give.
func Join(isa simd.ISA, f *Fields, data, cells []byte) int {
	n := f.pairs(isa, cells, data)
	switch {
	case n == 0:
	case isa == simd.AVX512 && joinAVX512(&cells[0], &data[0], n, f.Tables()),
		isa == simd.AVX2 && joinAVX2(&cells[0], &data[0], n, f.Tables()):
		return n
	}
	return 0
}

// Measure returns the lowest and highest level of all the cells. For the pairs
// that it takes, it adds to differences those within the pair and to the next cell.
func Measure(isa simd.ISA, cells []byte, differences []uint32) (pairs, low, high int) {
	pairs = (len(cells) - 1) &^ (width(isa) - 1)
	if isa == simd.PureGo || pairs <= 0 {
		return 0, 0, 0
	}
	if isa == simd.AVX512 {
		low, high = spanAVX512(&cells[0], len(cells))
	} else {
		low, high = spanAVX2(&cells[0], len(cells))
	}
	// A byte lane counts up to two differences a vector, and must not wrap.
	stretch := 127 * width(isa)
	equal := uint32(2 * pairs)
	for first := 1; first <= high-low; first += countedAtOnce {
		for at := 0; at < pairs; at += stretch {
			var counts [countedAtOnce]uint32
			if n := min(stretch, pairs-at); isa == simd.AVX512 {
				countAVX512(&cells[at], n, first, &counts)
			} else {
				countAVX2(&cells[at], n, first, &counts)
			}
			for i, count := range counts {
				differences[first+i] += count
				equal -= count
			}
		}
	}
	differences[0] += equal
	return pairs, low, high
}
