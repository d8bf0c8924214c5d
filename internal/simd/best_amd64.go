//go:build !purego

package simd

import "golang.org/x/sys/cpu"

func best() ISA {
	x := &cpu.X86
	switch {
	case !x.HasSSE42 || !x.HasPOPCNT || !x.HasPCLMULQDQ || !x.HasAVX || !x.HasAVX2:
		return PureGo
	case !x.HasAVX512F || !x.HasAVX512BW || !x.HasAVX512VL || !x.HasAVX512VBMI || !x.HasAVX512VPCLMULQDQ:
		return AVX2
	}
	return AVX512
}
