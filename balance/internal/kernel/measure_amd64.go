//go:build !purego

package kernel

import (
	"encoding/binary"

	"github.com/womfs/womfs/balance/simd"
)

const (
	// countedAtOnce is the number of histogram bins that one pass fills.
	countedAtOnce = 8
	// turnVectors is the vectors of pairs that a pass takes at once.
	turnVectors = 8
)

// Measure returns the lowest and highest level of the cells, and counts the
// neighbours by their difference. With wide, a byte is one cell. It does nothing
// and reports false for less than a vector of cells, or a level above 31.
func Measure(isa simd.ISA, cells []byte, wide bool, differences *[32]uint32) (low, high int, ok bool) {
	if isa == simd.PureGo || len(cells) < width(isa) {
		return 0, 0, false
	}
	if low, high = span(isa, cells, wide); high >= len(differences) {
		return 0, 0, false
	}
	turn, neighbours, filler := turnVectors*width(isa), 2*len(cells)-1, cells[len(cells)-1]>>4*0x11
	if wide {
		turn, neighbours, filler = 2*turn, len(cells)-1, cells[len(cells)-1]
	}
	// The last turn is filled up with the last cell. That adds only equal neighbours, which no pass counts.
	var last [2*turnVectors*64 + 16]byte
	whole := (len(cells) - 1) / turn
	for i := copy(last[:], cells[whole*turn:]); i <= turn; i += 8 {
		binary.LittleEndian.PutUint64(last[i:], uint64(filler)*0x0101010101010101)
	}
	differences[0] = uint32(neighbours)
	for first := 1; first <= high-low; first += countedAtOnce {
		var bins [64]byte // by difference, modulo 64
		for bin := range countedAtOnce {
			bins[first+bin], bins[64-first-bin] = 1<<bin, 1<<bin
		}
		var counts [countedAtOnce]uint32
		switch {
		case isa == simd.AVX512 && wide:
			countWideAVX512(&cells[0], whole+1, &last[0], &bins[0], &counts)
		case isa == simd.AVX512:
			countNarrowAVX512(&cells[0], whole+1, &last[0], &bins[0], &counts)
		case wide:
			countWideAVX2(&cells[0], whole+1, &last[0], &bins[0], &counts)
		default:
			countNarrowAVX2(&cells[0], whole+1, &last[0], &bins[0], &counts)
		}
		copy(differences[first:], counts[:])
		for _, count := range counts {
			differences[0] -= count
		}
	}
	return low, high, true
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
