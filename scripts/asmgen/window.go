package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in kernel.Window.
const (
	windowValue  = 0
	windowRow    = 16
	windowNext   = 32
	windowOrigin = 96
)

// windowLookup returns a step that maps states through a 16-byte table of the
// window, and a step that returns whether all were in it.
func (v isa) windowLookup(window reg.Register, offset int) (lookup func(operand.Mem) reg.VecVirtual, finish func()) {
	table, origin := v.table(at(window, offset)), v.repeatByte(at(window, windowOrigin))
	nibble, faults := v.constant(0x0F), v.constant(0)
	entries := v.constant(0)
	lookup = func(states operand.Mem) reg.VecVirtual {
		relative := v.apply(build.VPSUBB, origin, v.load(states))
		v.include(faults, relative)
		// 00yy00xx becomes 0000yyxx.
		index := v.and(nibble, v.include(v.apply(build.VPSRLW, operand.U8(2), relative), relative))
		entry := v.apply(build.VPSHUFB, index, table)
		v.include(entries, entry)
		return entry
	}
	finish = func() {
		v.returnClear(v.include(v.and(v.constant(0xCC), faults), v.and(v.constant(0x80), entries)))
	}
	return lookup, finish
}

// nextState returns a step that maps indexes below 64 through Window.Next.
func (v isa) nextState(window reg.Register) func(index reg.VecVirtual) reg.VecVirtual {
	if v == avx512 {
		table := v.load(at(window, windowNext))
		return func(index reg.VecVirtual) reg.VecVirtual { return v.apply(build.VPERMB, table, index) }
	}
	return func(index reg.VecVirtual) reg.VecVirtual {
		// A blend reads the top bit of each byte; bits 4 and 5 choose the quarter.
		half := func(offset int, upper reg.VecVirtual) reg.VecVirtual {
			a, b := v.table(at(window, offset)), v.table(at(window, offset+16))
			build.VPSHUFB(index, a, a)
			build.VPSHUFB(index, b, b)
			build.VPBLENDVB(upper, b, a, a)
			return a
		}
		bit4 := v.apply(build.VPSLLW, operand.U8(3), index)
		low, high := half(windowNext, bit4), half(windowNext+32, bit4)
		build.VPBLENDVB(v.apply(build.VPSLLW, operand.U8(2), index), high, low, low)
		return low
	}
}

func (v isa) update() {
	v.function("update", "func(next, cells, data *byte, n int, fields, window *byte) bool", "is Update for n pairs.")
	unpack := v.fields().unpacker()
	next, cells, window := param("next"), param("cells"), param("window")
	row, finish := v.windowLookup(window, windowRow)
	state := v.nextState(window)
	v.loop(param("n"), func(i reg.Register) {
		build.PREFETCHT0(element(cells, i).Offset(prefetchAhead))
		v.move(state(v.include(unpack(), row(element(cells, i)))), element(next, i))
	})
	finish()
}

func (v isa) decode() {
	v.function("decode", "func(cells, data *byte, n int, fields, window *byte) bool", "is Decode for n pairs.")
	pack, cells := v.fields().packer(), param("cells")
	value, finish := v.windowLookup(param("window"), windowValue)
	v.loop(param("n"), func(i reg.Register) { pack(value(element(cells, i))) })
	finish()
}
