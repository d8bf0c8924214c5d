//go:build !amd64 || purego

package kernel

import "github.com/womfs/womfs/internal/simd"

func risesVector(simd.ISA, []byte, []byte, *limits) (done int, ok bool) { return 0, true }

func largestRiseVector(simd.ISA, []byte, []byte, *limits) (done, rise int) { return 0, 0 }

func totalRiseVector(simd.ISA, []byte, []byte, *limits) (done, total int) { return 0, 0 }

func copyVector(simd.ISA, []byte, []byte) int { return 0 }

func checksumVector(simd.ISA, []byte) (done int, sum uint32) { return 0, 0 }
