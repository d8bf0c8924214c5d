package kernel

import "github.com/womfs/womfs/internal/simd"

// Modular describes a code in which a cell's value is the low bits of its
// level, and a write raises it to the next level that has the new value.
// The assembly knows these offsets.
type Modular struct {
	gap           uint64 // how far the second cell's bits move up, from a value to a byte of cells
	first, second byte   // the bits of the cells of a byte that hold their values
	lowCell       byte   // all the bits of the first
	fields        *Fields
}

// NewModular returns the description for 1 to 3 bits a cell, or up to 5 where
// a pair is wide and takes two bytes.
func NewModular(isa simd.ISA, bits int, wide bool) *Modular {
	mask := byte(1<<bits - 1)
	if wide {
		return &Modular{first: mask, lowCell: 0xFF, fields: NewFields(isa, bits)}
	}
	return &Modular{gap: uint64(4 - bits), first: mask, second: mask << 4, lowCell: 0x0F, fields: NewFields(isa, 2*bits)}
}
