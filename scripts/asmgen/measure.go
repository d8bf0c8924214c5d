package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// countedAtOnce is the bins that a pass fills: one for each bit of a byte.
	countedAtOnce = 8
	// planes is the bits of the counters that stay in vectors. A turn adds 2^planes vectors to them.
	planes = 4
)

func (l layout) span() {
	l.function("span", "func(cells *byte, n int) (low, high int)", "returns the lowest and highest level in n bytes, at least one vector.")
	cells, nibble := param("cells"), l.constant(0x0F)
	// Whole bytes sort by their high nibble, so only x needs a mask.
	lowX, lowY, highX, highY := l.constant(0xFF), l.constant(0xFF), l.constant(0), l.constant(0)
	l.loop(param("n"), func(i reg.Register) {
		y := l.load(element(cells, i))
		build.VPMINUB(y, lowY, lowY)
		build.VPMAXUB(y, highY, highY)
		if l.pairBytes == narrow {
			x := l.and(nibble, y)
			build.VPMINUB(x, lowX, lowX)
			build.VPMAXUB(x, highX, highX)
		}
	})
	extreme := func(pick op2, x, y reg.VecVirtual, result string) {
		if l.pairBytes == narrow {
			pick(l.and(nibble, l.apply(build.VPSRLW, operand.U8(4), y)), x, y)
		}
		l.fold(pick, y)
		for shift := 8; shift > 0; shift /= 2 {
			build.VPSRLDQ(operand.U8(shift), y.AsX(), x.AsX())
			pick(x.AsX(), y.AsX(), y.AsX())
		}
		level := build.GP64()
		build.VPEXTRB(operand.U8(0), y.AsX(), level.As32())
		build.Store(level, build.Return(result))
	}
	extreme(build.VPMINUB, lowX, lowY, "low")
	extreme(build.VPMAXUB, highX, highY, "high")
	leave()
}

// binner returns a step that turns two vectors of levels into the bit of the bin that each difference has, if any.
func (l layout) binner(bins operand.Mem) func(a operand.Op, b reg.VecVirtual) reg.VecVirtual {
	if l.isa == avx512 {
		table := l.load(bins)
		return func(a operand.Op, b reg.VecVirtual) reg.VecVirtual {
			return l.apply(build.VPERMB, table, l.apply(build.VPSUBB, a, b))
		}
	}
	distance := func(a operand.Op, b reg.VecVirtual) reg.VecVirtual {
		difference := l.apply(build.VPSUBB, a, b)
		build.VPABSB(difference, difference)
		return difference
	}
	low := l.table(bins)
	if l.pairBytes == narrow {
		return func(a operand.Op, b reg.VecVirtual) reg.VecVirtual {
			return l.apply(build.VPSHUFB, distance(a, b), low)
		}
	}
	high, bias, flip := l.table(bins.Offset(16)), l.constant(0x70), l.constant(0x80)
	return func(a operand.Op, b reg.VecVirtual) reg.VecVirtual {
		// The bias sets the top bit from 16 up, for which a shuffle gives zero.
		index := l.apply(build.VPADDB, bias, distance(a, b))
		return l.include(l.apply(build.VPSHUFB, index, low), l.apply(build.VPSHUFB, l.xor(flip, index), high))
	}
}

// neighbours returns a step that gives the next vector of bins, and the bytes of cells that those so far cover.
// With near, each byte has four bins for the cells of a pair and four for those across pairs.
func (l layout) neighbours(cells, bins reg.Register, near bool) (next func() reg.VecVirtual, covered *int) {
	within, nibble := l.binner(at(bins, 0)), l.constant(0x0F)
	across := within
	if near {
		across = l.binner(at(bins, 64))
	}
	var held reg.VecVirtual
	covered = new(int)
	return func() (result reg.VecVirtual) {
		result, held = held, nil
		if result != nil {
			return result
		}
		here := at(cells, *covered)
		*covered += int(l.isa)
		levels := l.load(here)
		if l.pairBytes == wide {
			return within(here.Offset(1), levels)
		}
		y := l.and(nibble, l.apply(build.VPSRLW, operand.U8(4), levels))
		a, b := within(l.and(nibble, levels), y), across(l.and(here.Offset(1), nibble), y)
		if near {
			return l.include(a, b)
		}
		held = b
		return a
	}, covered
}

// addBits adds a and b to sum, each bit by itself, and returns the carries.
func (v isa) addBits(sum, a, b reg.VecVirtual) reg.VecVirtual {
	if v == avx512 {
		build.VPTERNLOGD(operand.U8(0x96), a, b, sum) // the XOR of all three
		build.VPTERNLOGD(operand.U8(0xB2), b, sum, a) // the majority of a, b and what sum was
		return a
	}
	either := v.xor(a, b)
	carries := v.include(v.and(a, b), v.and(either, sum))
	build.VPXOR(either, sum, sum)
	return carries
}

// tally adds to each total how many bytes have its bit set. It uses up bits.
func (v isa) tally(totals []reg.GPVirtual, bits reg.VecVirtual) {
	for bin := len(totals) - 1; bin >= 0; bin-- {
		set := build.GP64()
		if v == avx512 {
			mask := build.K()
			build.VPMOVB2M(bits, mask)
			build.KMOVQ(mask, set)
		} else {
			build.VPMOVMSKB(bits, set.As32())
		}
		build.POPCNTQ(set, set)
		build.ADDQ(set, totals[bin])
		build.VPADDB(bits, bits, bits)
	}
}

// count is a positional population count, by carry-save adders (Klarqvist, Muła and Lemire, 2021).
func (l layout) count(name string, near bool) {
	l.function(name, "func(cells *byte, turns int, last, bins *byte, counts *[8]uint32)",
		"counts neighbours into bins, 16 vectors of them a turn. The final turn reads from last, and each reads one byte more.")
	cells, turns, last := param("cells"), param("turns"), param("last")
	next, covered := l.neighbours(cells, param("bins"), near)
	totals, sums := make([]reg.GPVirtual, countedAtOnce), make([]reg.VecVirtual, planes)
	for bin := range totals {
		totals[bin] = build.GP64()
		build.XORQ(totals[bin], totals[bin])
	}
	for plane := range sums {
		sums[plane] = l.constant(0)
	}
	var carries func(plane int) reg.VecVirtual
	carries = func(plane int) reg.VecVirtual {
		if plane == 0 {
			return l.addBits(sums[0], next(), next())
		}
		return l.addBits(sums[plane], carries(plane-1), carries(plane-1))
	}
	build.Label("turn")
	build.CMPQ(turns, operand.U8(1))
	build.JNE(operand.LabelRef("add"))
	build.MOVQ(last, cells)
	build.Label("add")
	l.tally(totals, carries(planes-1))
	build.ADDQ(operand.U32(*covered), cells)
	build.DECQ(turns)
	build.JNZ(operand.LabelRef("turn"))
	for plane := planes - 1; plane >= 0; plane-- {
		for _, total := range totals {
			build.ADDQ(total, total)
		}
		l.tally(totals, sums[plane])
	}
	counts := param("counts")
	for bin, total := range totals {
		build.MOVL(total.As32(), at(counts, 4*bin))
	}
	leave()
}
