package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The bytes that a pair of cells takes.
const (
	narrow = 1
	wide   = 2
)

// layout writes the kernels that differ by how pairs lie in bytes.
type layout struct {
	isa
	pairBytes int
}

func (l layout) function(name, signature, doc string) {
	l.isa.function(name+map[int]string{narrow: "Narrow", wide: "Wide"}[l.pairBytes], signature, doc)
}

func (l layout) pair(cells, index reg.Register) operand.Mem {
	return operand.Mem{Base: cells, Index: index, Scale: uint8(l.pairBytes)}
}
