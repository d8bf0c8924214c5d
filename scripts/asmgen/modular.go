package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in kernel.Modular.
const (
	modularGap     = 0
	modularFirst   = 8
	modularSecond  = 9
	modularLowCell = 10
)

// modular holds the masks of a code in which a cell's value is its low bits.
// Where a byte is one cell, second is empty.
type modular struct {
	isa
	first, second, gap    reg.VecVirtual
	lowCell, low, highest reg.VecVirtual
}

func (v isa) modular() modular {
	code, gap := param("code"), build.XMM()
	build.VMOVQ(at(code, modularGap), gap)
	return modular{
		isa: v, first: v.repeatByte(at(code, modularFirst)), second: v.repeatByte(at(code, modularSecond)), gap: gap,
		lowCell: v.repeatByte(at(code, modularLowCell)), low: v.constant(0), highest: v.constant(0),
	}
}

// read loads cells, and notes their highest levels.
func (m modular) read(from operand.Mem) reg.VecVirtual {
	cells := m.load(from)
	build.VPMAXUB(m.and(m.lowCell, cells), m.low, m.low)
	build.VPMAXUB(cells, m.highest, m.highest)
	return cells
}

// finish returns whether no cell that was read is above its level in the argument top.
func (m modular) finish() {
	level := build.GP64()
	build.Load(build.Param("top"), level)
	top := m.repeatTimes(level, 0x01010101)
	// Whole bytes sort by their high nibble, so only the low one needed a mask.
	m.returnClear(m.include(m.apply(build.VPSUBUSB, m.and(m.lowCell, top), m.low), m.apply(build.VPSUBUSB, top, m.highest)))
}

func (v isa) raise() {
	v.function("raise", "func(next, cells, data *byte, n, top int, fields *byte, code *uint64) bool", "is Raise for n bytes of cells.")
	unpack, m := v.fields().unpacker(), v.modular()
	next, cells, both := param("next"), param("cells"), v.xor(m.first, m.second)
	v.loop(param("n"), func(i reg.Register) {
		build.PREFETCHT0(element(cells, i).Offset(prefetchAhead))
		values := unpack()
		second := v.and(m.second, v.apply(build.VPSLLW, m.gap, values))
		values = v.include(v.and(m.first, values), second)
		before := m.read(element(cells, i))
		// The rise is value - level, taken as ^(level + ^value) so that no cell borrows from the next.
		sum := v.apply(build.VPADDB, v.and(both, before), v.xor(both, values))
		v.move(v.apply(build.VPADDB, v.xor(both, v.and(both, sum)), before), element(next, i))
	})
	m.finish()
}

func (v isa) residues() {
	v.function("residues", "func(cells, data *byte, n, top int, fields *byte, code *uint64) bool", "is Residues for n bytes of cells.")
	pack, m, cells := v.fields().packer(), v.modular(), param("cells")
	v.loop(param("n"), func(i reg.Register) {
		levels := m.read(element(cells, i))
		pack(v.include(v.and(m.first, levels), v.apply(build.VPSRLW, m.gap, v.and(m.second, levels))))
	})
	m.finish()
}
