package kernel

import "github.com/womfs/womfs/internal/simd"

const (
	// WindowSide is the side of the square of states that one byte shuffle can index.
	WindowSide = 4
	// WindowBits is the width of the values that the window kernels take.
	WindowBits = 3
	// MaxRows is the most distinct rows that a Window can hold.
	MaxRows = 8
	// Outside marks a state that a Window does not hold.
	Outside = 0x80
	// maxFieldBits is the widest value of which any two lie in two bytes.
	maxFieldBits = 6
)

// Window describes the states that one write can leave, where all lie in a 4×4
// square on the diagonal. State (x, y) has index (x-Origin) + 4(y-Origin).
// The assembly knows these offsets.
type Window struct {
	Value  [16]byte          // the value of each state, or Outside
	Row    [16]byte          // for each state, where its row of Next starts, or Outside
	Next   [MaxRows * 8]byte // the state that the following write leaves, by row and value
	Origin byte              // the lowest level, in both nibbles
}

// Fields tells the kernels how to move between packed values and a byte for
// each. The assembly knows these offsets.
type Fields struct {
	spread  [64]byte   // gives each 16-bit lane the bytes that hold two values
	align   [32]uint16 // multipliers that move those values to the top of the lane
	compact [64]byte   // drops the unused bytes of each 64-bit lane
	bits    uint64
}

// NewFields returns the tables for values of 1 to 6 bits.
func NewFields(isa simd.ISA, bits int) *Fields {
	f := &Fields{bits: uint64(bits)}
	// AVX2 shuffles within 16 bytes, and AVX-512 across all 64.
	reach := 16
	if isa == simd.AVX512 {
		reach = 64
	}
	for lane := range f.align {
		start := lane % (reach / 2) * 2 * bits
		f.spread[2*lane], f.spread[2*lane+1] = byte(start/8), byte(start/8+1)
		f.align[lane] = 1 << (16 - 2*bits - start%8)
	}
	for i := range f.compact {
		f.compact[i] = byte((i%reach/bits*8 + i%reach%bits) % reach)
	}
	return f
}

// Tables returns the address that the assembly takes.
func (f *Fields) Tables() *byte { return &f.spread[0] }
