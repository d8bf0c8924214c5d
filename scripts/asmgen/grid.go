package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in kernel.Grid, and in each of its tables.
const (
	tableLength = 256
	tableSize   = tableLength + 8

	gridValue      = 0
	gridRow        = tableSize
	gridNext       = 2 * tableSize
	gridMultiples  = 3 * tableSize
	gridOrigin     = gridMultiples + 16
	gridLast       = gridOrigin + 1
	gridNextOrigin = gridOrigin + 2
)

// lookup returns a step that maps bytes through a table of up to 256.
func (v isa) lookup(table operand.Mem, label string) func(index reg.VecVirtual) reg.VecVirtual {
	if v == avx512 {
		var quarters [4]reg.VecVirtual
		for i := range quarters {
			quarters[i] = v.load(table.Offset(64 * i))
		}
		return func(index reg.VecVirtual) reg.VecVirtual {
			upper, low, high := build.K(), v.load(index), v.load(index)
			build.VPMOVB2M(index, upper)
			build.VPERMI2B(quarters[1], quarters[0], low)
			build.VPERMI2B(quarters[3], quarters[2], high)
			build.VMOVDQU8(high, upper, low)
			return low
		}
	}
	sixteen, bias := v.constant(16), v.constant(0x70)
	return func(index reg.VecVirtual) reg.VecVirtual {
		result, line := v.vector(), build.GP64()
		build.VPXOR(result, result, result)
		build.XORQ(line, line)
		build.Label(label)
		// The bias sets the top bit of an index outside these 16, for which a shuffle gives zero.
		entries := v.table(element(table.Base, line).Offset(table.Disp))
		v.include(result, v.apply(build.VPSHUFB, v.apply(build.VPADDUSB, bias, index), entries))
		build.VPSUBB(sixteen, index, index)
		build.ADDQ(operand.U8(16), line)
		build.CMPQ(line, table.Offset(tableLength))
		build.JL(operand.LabelRef(label))
		return result
	}
}

// gridIndex returns a step that gives a vector of pairs their indexes in the
// grid. It keeps in farthest how far the levels are above the origin.
func (l layout) gridIndex(grid reg.Register, farthest reg.VecVirtual) func(operand.Mem) reg.VecVirtual {
	origin := l.repeatByte(at(grid, gridOrigin))
	relative := func(levels reg.VecVirtual) reg.VecVirtual {
		build.VPSUBB(origin, levels, levels)
		build.VPMAXUB(levels, farthest, farthest)
		return levels
	}
	if l.pairBytes == narrow {
		nibble, multiples := l.constant(0x0F), l.table(at(grid, gridMultiples))
		return func(pairs operand.Mem) reg.VecVirtual {
			states := l.load(pairs)
			x, y := relative(l.and(nibble, states)), relative(l.and(nibble, l.apply(build.VPSRLW, operand.U8(4), states)))
			return l.apply(build.VPADDB, x, l.apply(build.VPSHUFB, y, multiples))
		}
	}
	weights := l.vector()
	build.VPBROADCASTW(at(grid, gridMultiples), weights) // 0 and the side
	l.include(weights, l.apply(build.VPSRLW, operand.U8(8), l.constant(1)))
	return func(pairs operand.Mem) reg.VecVirtual {
		a := l.apply(build.VPMADDUBSW, weights, relative(l.load(pairs)))
		b := l.apply(build.VPMADDUBSW, weights, relative(l.load(pairs.Offset(int(l.isa)))))
		if l.isa == avx512 {
			build.VPMOVWB(a, a.AsY())
			build.VPMOVWB(b, b.AsY())
			build.VINSERTI64X4(operand.U8(1), b.AsY(), a, a)
		} else {
			build.VPACKUSWB(b, a, a)
			build.VPERMQ(operand.U8(0xD8), a, a)
		}
		return a
	}
}

// gridLookup returns a step that maps pairs through a table of the grid, and a
// step that returns whether all were in it.
func (l layout) gridLookup(grid reg.Register, offset int) (lookup func(operand.Mem) reg.VecVirtual, finish func()) {
	farthest, largest := l.constant(0), l.constant(0)
	index, table := l.gridIndex(grid, farthest), l.lookup(at(grid, offset), "state")
	lookup = func(pairs operand.Mem) reg.VecVirtual {
		build.PREFETCHT0(pairs.Offset(prefetchAhead))
		if l.pairBytes == wide {
			build.PREFETCHT0(pairs.Offset(prefetchAhead + int(l.isa)))
		}
		entry := table(index(pairs))
		build.VPMAXUB(entry, largest, largest)
		return entry
	}
	finish = func() {
		outside := l.apply(build.VPSUBUSB, l.repeatByte(at(grid, gridLast)), farthest)
		l.returnClear(l.include(outside, l.apply(build.VPSUBUSB, l.constant(0xFE), largest)))
	}
	return lookup, finish
}

// stateWriter returns a step that stores states of a nibble a cell as pairs.
func (l layout) stateWriter(grid reg.Register) func(states reg.VecVirtual, to operand.Mem) {
	if l.pairBytes == narrow {
		return func(states reg.VecVirtual, to operand.Mem) { l.move(states, to) }
	}
	nibble, origin := l.constant(0x0F), l.repeatByte(at(grid, gridNextOrigin))
	return func(states reg.VecVirtual, to operand.Mem) {
		upper := l.vector()
		halves := []reg.Register{states.AsX(), upper.AsX()}
		if l.isa == avx512 {
			halves = []reg.Register{states.AsY(), upper.AsY()}
			build.VEXTRACTI64X4(operand.U8(1), states, halves[1])
		} else {
			build.VEXTRACTI128(operand.U8(1), states, halves[1])
		}
		for i, half := range halves {
			words := l.vector()
			build.VPMOVZXBW(half, words)
			levels := l.and(nibble, l.include(words, l.apply(build.VPSLLW, operand.U8(4), words)))
			l.move(l.apply(build.VPADDB, origin, levels), to.Offset(i*int(l.isa)))
		}
	}
}

func (l layout) follow() {
	l.function("follow", "func(next, cells, digits *byte, n int, grid *byte) bool", "is Follow for n pairs, at least one vector.")
	next, cells, digits, grid := param("next"), param("cells"), param("digits"), param("grid")
	row, finish := l.gridLookup(grid, gridRow)
	state, write := l.lookup(at(grid, gridNext), "next"), l.stateWriter(grid)
	l.loop(param("n"), func(i reg.Register) {
		write(state(l.apply(build.VPADDB, element(digits, i), row(l.pair(cells, i)))), l.pair(next, i))
	})
	finish()
}

func (l layout) values() {
	l.function("values", "func(digits, cells *byte, n int, grid *byte) bool", "is Values for n pairs, at least one vector.")
	digits, cells := param("digits"), param("cells")
	value, finish := l.gridLookup(param("grid"), gridValue)
	l.loop(param("n"), func(i reg.Register) { l.move(value(l.pair(cells, i)), element(digits, i)) })
	finish()
}
