package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// cellBits returns the bits that each cell of an uncoded pair uses, and the
// gap between the two that a value lacks.
func (f fields) cellBits() (x, y, gap reg.VecVirtual) {
	half, unused := f.scaled(0, 1), f.scaled(8, -1)
	build.SHRQ(operand.U8(1), half)
	build.SHRQ(operand.U8(1), unused)
	x = f.repeatTimes(ones(half), 0x01010101)
	return x, f.apply(build.VPSLLW, operand.U8(4), x), shiftCount(unused)
}

func (v isa) split() {
	v.function("split", "func(cells, data *byte, n int, fields *byte)", "is Split for n pairs.")
	f := v.fields()
	unpack, cells := f.unpacker(), param("cells")
	x, y, gap := f.cellBits()
	v.loop(param("n"), func(i reg.Register) {
		values := unpack()
		v.move(v.include(v.and(x, values), v.and(y, v.apply(build.VPSLLW, gap, values))), element(cells, i))
	})
	leave()
}

func (v isa) join() {
	v.function("join", "func(cells, data *byte, n int, fields *byte) bool", "is Join for n pairs.")
	f := v.fields()
	pack, cells, seen := f.packer(), param("cells"), v.constant(0)
	x, y, gap := f.cellBits()
	v.loop(param("n"), func(i reg.Register) {
		states := v.load(element(cells, i))
		v.include(seen, states)
		pack(v.include(v.and(x, states), v.apply(build.VPSRLW, gap, v.and(y, states))))
	})
	v.returnClear(v.apply(build.VPSUBB, v.and(v.include(x, y), seen), seen))
}
