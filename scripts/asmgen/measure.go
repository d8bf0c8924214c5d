package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const countedAtOnce = 3

func (v isa) span() {
	v.function("span", "func(cells *byte, n int) (low, high int)", "returns the lowest and highest level of n pairs.")
	cells, nibble := param("cells"), v.constant(0x0F)
	// Whole bytes sort by their high nibble, so only x needs a mask.
	lowX, lowY, highX, highY := v.constant(0xFF), v.constant(0xFF), v.constant(0), v.constant(0)
	v.loop(param("n"), func(i reg.Register) {
		pairs := v.load(element(cells, i))
		x := v.and(nibble, pairs)
		build.VPMINUB(x, lowX, lowX)
		build.VPMINUB(pairs, lowY, lowY)
		build.VPMAXUB(x, highX, highX)
		build.VPMAXUB(pairs, highY, highY)
	})
	extreme := func(pick op2, x, y reg.VecVirtual, result string) {
		pick(v.and(nibble, v.apply(build.VPSRLW, operand.U8(4), y)), x, x)
		v.fold(pick, x)
		for shift := 8; shift > 0; shift /= 2 {
			build.VPSRLDQ(operand.U8(shift), x.AsX(), y.AsX())
			pick(y.AsX(), x.AsX(), x.AsX())
		}
		level := build.GP64()
		build.VPEXTRB(operand.U8(0), x.AsX(), level.As32())
		build.Store(level, build.Return(result))
	}
	extreme(build.VPMINUB, lowX, lowY, "low")
	extreme(build.VPMAXUB, highX, highY, "high")
	leave()
}

func (v isa) count() {
	v.function("count", "func(cells *byte, n, first int, counts *[3]uint32)",
		"counts the neighbours that differ by first, first+1 and first+2. It reads n+1 pairs.")
	cells, nibble, one := param("cells"), v.constant(0x0F), v.constant(1)
	var bins, sums [countedAtOnce]reg.VecVirtual
	first := build.GP64()
	build.Load(build.Param("first"), first)
	for b := range bins {
		bins[b], sums[b] = v.repeatTimes(first, 0x01010101), v.constant(0)
		build.INCQ(first)
	}
	v.loop(param("n"), func(i reg.Register) {
		pairs := v.load(element(cells, i))
		y := v.and(nibble, v.apply(build.VPSRLW, operand.U8(4), pairs))
		for _, x := range []reg.VecVirtual{v.and(nibble, pairs), v.and(element(cells, i).Offset(1), nibble)} {
			build.VPSUBB(y, x, x)
			build.VPABSB(x, x)
			for b, sum := range sums {
				if v == avx512 {
					equal := build.K()
					build.VPCMPEQB(bins[b], x, equal)
					build.VPADDB(one, sum, equal, sum)
				} else {
					build.VPSUBB(v.apply(build.VPCMPEQB, bins[b], x), sum, sum)
				}
			}
		}
	})
	counts, zero := param("counts"), v.constant(0)
	for b, sum := range sums {
		build.VPSADBW(zero, sum, sum)
		v.fold(build.VPADDQ, sum)
		upper := build.XMM()
		build.VPSRLDQ(operand.U8(8), sum.AsX(), upper)
		build.VPADDQ(upper, sum.AsX(), sum.AsX())
		build.VMOVD(sum.AsX(), at(counts, 4*b))
	}
	leave()
}
