//go:build !purego

package kernel

import (
	"encoding/binary"

	"github.com/womfs/womfs/internal/simd"
)

const (
	// countedAtOnce is the number of histogram bins that one pass fills.
	countedAtOnce = 8
	// nearSpread is the widest spread of levels at which the two neighbours of a pair's second cell can share those bins.
	nearSpread = countedAtOnce / 2
	// turnVectors is the vectors of bins that a pass takes at once.
	turnVectors = 16
)

// Measure returns the lowest and highest level of the cells, and counts the
// neighbours by their difference. With wide, a byte is one cell. It does nothing
// and reports false for less than a vector of cells, or a level above 31.
func Measure(isa simd.ISA, cells []byte, wide bool, differences *[32]uint32) (low, high int, ok bool) {
	if isa == simd.PureGo || len(cells) < width(isa) {
		return 0, 0, false
	}
	low, high = span(isa, cells, wide)
	if high >= len(differences) {
		return 0, 0, false
	}
	turn, neighbours, filler := turnVectors*width(isa), len(cells)-1, cells[len(cells)-1]
	near := !wide && high-low <= nearSpread
	if !wide {
		neighbours, filler = 2*len(cells)-1, filler>>4*0x11
	}
	if !wide && !near {
		turn /= 2 // a vector of pairs gives two of bins
	}
	// The last turn is filled up with the last cell. That adds only equal neighbours, which no pass counts.
	var last [turnVectors*64 + 16]byte
	whole := (len(cells) - 1) / turn
	for i := copy(last[:], cells[whole*turn:]); i <= turn; i += 8 {
		binary.LittleEndian.PutUint64(last[i:], uint64(filler)*0x0101010101010101)
	}
	differences[0] = uint32(neighbours)
	for first := 1; first <= high-low; first += countedAtOnce {
		var bins [2][64]byte // by difference, modulo 64; the second is for across near pairs
		for bin := range min(countedAtOnce, high-low+1-first) {
			up, down, bit := first+bin, 64-first-bin, byte(1)<<bin
			bins[0][up], bins[0][down], bins[1][up], bins[1][down] = bit, bit, bit<<nearSpread, bit<<nearSpread
		}
		counts := count(isa, wide, near, &cells[0], whole+1, &last[0], &bins[0][0])
		copy(differences[first:], counts[:])
		for _, n := range counts {
			differences[0] -= n
		}
	}
	return low, high, true
}

func count(isa simd.ISA, wide, near bool, cells *byte, turns int, last, bins *byte) (counts [countedAtOnce]uint32) {
	switch {
	case isa == simd.AVX512 && wide:
		countWideAVX512(cells, turns, last, bins, &counts)
	case isa == simd.AVX512 && near:
		countNearNarrowAVX512(cells, turns, last, bins, &counts)
	case isa == simd.AVX512:
		countNarrowAVX512(cells, turns, last, bins, &counts)
	case wide:
		countWideAVX2(cells, turns, last, bins, &counts)
	case near:
		countNearNarrowAVX2(cells, turns, last, bins, &counts)
	default:
		countNarrowAVX2(cells, turns, last, bins, &counts)
	}
	if near {
		for bin, across := range counts[nearSpread:] {
			counts[bin], counts[bin+nearSpread] = counts[bin]+across, 0
		}
	}
	return counts
}

func span(isa simd.ISA, cells []byte, wide bool) (low, high int) {
	switch {
	case isa == simd.AVX512 && wide:
		return spanWideAVX512(&cells[0], len(cells))
	case isa == simd.AVX512:
		return spanNarrowAVX512(&cells[0], len(cells))
	case wide:
		return spanWideAVX2(&cells[0], len(cells))
	}
	return spanNarrowAVX2(&cells[0], len(cells))
}
