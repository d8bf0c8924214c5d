package simd

// NibbleLevels is the most levels at which two cells share a byte, the first
// in the low nibble. Above it a byte holds one cell.
const NibbleLevels = 16

// ISA is a set of vector instructions. Each includes those before it.
type ISA int

// The instruction sets.
const (
	PureGo ISA = iota
	AVX2
	AVX512
)

// Best returns the widest instruction set that this processor and this build
// run. That is PureGo with the purego tag, and on all but amd64.
func Best() ISA { return best() }
