//go:build !purego

package kernel

import (
	"slices"

	"github.com/womfs/womfs/internal/simd"
)

// risesVector checks whole vectors, and returns how many bytes they cover.
func risesVector(isa simd.ISA, cells, next []byte, l *limits) (done int, ok bool) {
	switch {
	case isa == simd.AVX512 && len(cells) >= 64:
		return len(cells), risesAVX512(&cells[0], &next[0], len(cells), &l.lowMask)
	case isa == simd.AVX2 && len(cells) >= 32:
		return len(cells), risesAVX2(&cells[0], &next[0], len(cells), &l.lowMask)
	}
	return 0, true
}

// largestRiseVector returns the largest rise in the first done bytes.
func largestRiseVector(isa simd.ISA, cells, next []byte, l *limits) (done, rise int) {
	var rises [2][16]byte
	switch {
	case isa == simd.AVX512 && len(cells) >= 64:
		largestRiseAVX512(&cells[0], &next[0], len(cells), &l.lowMask, &rises)
	case isa == simd.AVX2 && len(cells) >= 32:
		largestRiseAVX2(&cells[0], &next[0], len(cells), &l.lowMask, &rises)
	default:
		return 0, 0
	}
	return len(cells), int(max(slices.Max(rises[0][:]), slices.Max(rises[1][:])>>4))
}

// totalRiseVector returns the total rise in the first done bytes.
func totalRiseVector(isa simd.ISA, cells, next []byte, l *limits) (done, total int) {
	var sums [2][2]uint64
	done = len(cells) &^ 63
	switch {
	case isa == simd.AVX512 && done > 0:
		totalRiseAVX512(&cells[0], &next[0], done, &l.lowMask, &sums)
	case isa == simd.AVX2 && done > 0:
		totalRiseAVX2(&cells[0], &next[0], done, &l.lowMask, &sums)
	default:
		return 0, 0
	}
	return done, int(sums[0][0] + sums[0][1] + (sums[1][0]+sums[1][1])>>4)
}

// copyVector returns how many bytes it copied.
func copyVector(isa simd.ISA, dst, src []byte) int {
	switch {
	case isa == simd.AVX512 && len(src) >= 64:
		copyPairsAVX512(&dst[0], &src[0], len(src))
	case isa == simd.AVX2 && len(src) >= 32:
		copyPairsAVX2(&dst[0], &src[0], len(src))
	default:
		return 0
	}
	return len(src)
}

// checksumVector returns the CRC-32C of the first done bytes.
func checksumVector(isa simd.ISA, p []byte) (done int, sum uint32) {
	if isa != simd.AVX512 || len(p) < 256 {
		return 0, 0
	}
	done = len(p) &^ 63
	return done, checksumAVX512(&p[0], done)
}
