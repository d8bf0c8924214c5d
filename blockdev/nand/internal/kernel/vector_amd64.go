//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Best returns the widest instruction set that this processor runs.
func Best() ISA {
	switch {
	case cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VPCLMULQDQ:
		return AVX512
	case cpu.X86.HasAVX2:
		return AVX2
	}
	return PureGo
}

// risesVector checks whole vectors, and returns how many bytes they cover.
func risesVector(isa ISA, cells, next []byte, l *limits) (done int, ok bool) {
	switch {
	case isa == AVX512 && len(cells) >= 64:
		return len(cells), risesAVX512(&cells[0], &next[0], len(cells), &l.lowMask)
	case isa == AVX2 && len(cells) >= 32:
		return len(cells), risesAVX2(&cells[0], &next[0], len(cells), &l.lowMask)
	}
	return 0, true
}

// checksumVector returns the CRC-32C of the first done bytes.
func checksumVector(isa ISA, p []byte) (done int, sum uint32) {
	if isa != AVX512 || len(p) < 256 {
		return 0, 0
	}
	done = len(p) &^ 63
	return done, checksumAVX512(&p[0], done)
}
