package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Constants of the trellis kernel package.
const (
	segments      = 8
	stride        = 66 * 64
	messageWords  = 65
	messageStride = 9 * 64
	maxStates     = 64
	rescaleEvery  = 4
	sampleAfter   = 1
)

const (
	laneBytes = 16
	lessThan  = 1 // a predicate of VPCMPUB
	// groups is the number of sets of registers that a search advances in turn, to hide their latency.
	groups = 2
)

// search writes the Viterbi algorithm for 32 or 64 states.
//
// Each 128-bit lane serves one segment, so no shuffle crosses a lane and both
// instruction sets run the same steps. A lane holds the metrics of 16 states;
// two or four registers, a group, hold them all.
type search struct {
	isa
	states int
}

func (v isa) lanes() int { return int(v) / laneBytes }

func (s search) registers() int { return s.states / laneBytes }

// shuffle returns a constant vector whose byte i is index(i).
func (v isa) shuffle(name string, index func(i int) int) operand.Mem {
	table := build.GLOBL(name+v.suffix(), build.RODATA|build.NOPTR)
	for offset := 0; offset < int(v); offset += 8 {
		var word uint64
		for i := range 8 {
			word |= uint64(index(offset+i)) << (8 * i)
		}
		build.DATA(offset, operand.U64(word))
	}
	return table
}

// resident keeps a constant in a register where there are enough of them.
func (v isa) resident(constant operand.Mem) operand.Op {
	if v == avx512 {
		return v.load(constant)
	}
	return constant
}

func (s search) forward() {
	name := fmt.Sprint("forward", s.states)
	evensFirst := s.shuffle(name+"EvensFirst", func(i int) int { return i%8*2 + i%laneBytes/8 })
	firstOfHalf := [groups]operand.Mem{s.shuffle(name+"Low", func(int) int { return 0 }), s.shuffle(name+"High", func(int) int { return 8 })}
	allDead := s.shuffle(name+"Dead", func(int) int { return 0xFF })
	s.function(name, "func(metrics *byte, decisions *uint64, symbols *byte, steps int, costs, patterns, limit *byte)",
		fmt.Sprintf("is forward for %d segments of %d states.", groups*s.lanes(), s.states))
	step := s.stepper(s.resident(evensFirst))
	limit, dead := s.repeatByte(at(param("limit"), 0)), s.resident(allDead)
	var metrics [groups][]reg.VecVirtual
	for g := range metrics {
		for range s.registers() {
			metrics[g] = append(metrics[g], s.constant(0))
		}
	}
	steps := param("steps")
	build.Label("loop")
	var least reg.VecVirtual
	for i := range rescaleEvery {
		step(metrics)
		switch i {
		case sampleAfter:
			least = s.least(metrics)
		case rescaleEvery - 1:
			for g, group := range metrics {
				s.rescale(group, s.apply(build.VPSHUFB, firstOfHalf[g], least), limit, dead)
			}
		}
		build.DECQ(steps)
		build.JZ(operand.LabelRef("done"))
	}
	build.JMP(operand.LabelRef("loop"))

	build.Label("done")
	out := param("metrics")
	for g, group := range metrics {
		for r, register := range group {
			for lane := range s.lanes() {
				s.storeLane(lane, register, at(out, (g*s.lanes()+lane)*maxStates+r*laneBytes))
			}
		}
	}
	leave()
}

// stepper returns a step that advances the metrics, and writes a row of decisions.
func (s search) stepper(evensFirst operand.Op) func([groups][]reg.VecVirtual) {
	decisions, symbols, costs, tables := param("decisions"), param("symbols"), param("costs"), param("patterns")
	distinct := 2 * s.registers()
	if s.states == 32 {
		// Every generator of that code has its first and last tap, so a butterfly has two labels, not four.
		distinct = 2
	}
	var patterns []operand.Op
	for p := range distinct {
		patterns = append(patterns, s.resident(at(tables, 64*p)))
	}
	gather := s.gatherer(costs)
	return func(metrics [groups][]reg.VecVirtual) {
		for g, group := range metrics {
			table, half := gather(at(symbols, g*s.lanes()*stride)), len(group)/2
			var even, odd []reg.VecVirtual
			for r := range half {
				a, b := s.apply(build.VPSHUFB, evensFirst, group[2*r]), s.apply(build.VPSHUFB, evensFirst, group[2*r+1])
				even, odd = append(even, s.apply(build.VPUNPCKLQDQ, b, a)), append(odd, s.apply(build.VPUNPCKHQDQ, b, a))
			}
			var evenCost, oddCost reg.VecVirtual
			for r, into := range group {
				if 2*r < distinct {
					evenCost, oddCost = s.apply(build.VPSHUFB, patterns[2*r], table), s.apply(build.VPSHUFB, patterns[2*r+1], table)
				} else {
					evenCost, oddCost = oddCost, evenCost
				}
				fromEven, fromOdd := s.apply(build.VPADDUSB, evenCost, even[r%half]), s.apply(build.VPADDUSB, oddCost, odd[r%half])
				build.VPMINUB(fromEven, fromOdd, into)
				s.storeEqual(into, fromOdd, at(decisions, (g*len(group)+r)*int(s.isa)/8))
			}
		}
		build.INCQ(symbols)
		build.ADDQ(operand.U8(segments*s.states/8), decisions)
	}
}

// gatherer returns a step that fills each lane with the costs for its segment's symbol.
func (v isa) gatherer(costs reg.Register) func(symbol operand.Mem) reg.VecVirtual {
	masks := map[int]reg.OpmaskVirtual{}
	for lane := 1; v == avx512 && lane < v.lanes(); lane++ {
		bits := build.GP32()
		build.MOVL(operand.U32(0xF<<(4*lane)), bits)
		masks[lane] = build.K()
		build.KMOVW(bits, masks[lane])
	}
	return func(symbol operand.Mem) reg.VecVirtual {
		var table reg.VecVirtual
		for lane := range v.lanes() {
			index := build.GP64()
			build.MOVBQZX(symbol.Offset(lane*stride), index)
			row := operand.Mem{Base: costs, Index: index, Scale: 8}
			switch {
			case lane == 0:
				table = v.table(row)
			case v == avx512:
				build.VBROADCASTI32X4(row, masks[lane], table)
			default:
				build.VINSERTI128(operand.U8(1), row, table, table)
			}
		}
		return table
	}
}

// storeEqual writes a bit for each byte in which two vectors agree.
func (v isa) storeEqual(a, b reg.VecVirtual, to operand.Mem) {
	if v == avx512 {
		equal := build.K()
		build.VPCMPEQB(a, b, equal)
		build.KMOVQ(equal, to)
		return
	}
	equal := build.GP32()
	build.VPMOVMSKB(v.apply(build.VPCMPEQB, a, b), equal)
	build.MOVL(equal, to)
}

func (v isa) storeLane(lane int, from reg.VecVirtual, to operand.Mem) {
	if v == avx512 {
		build.VEXTRACTI32X4(operand.U8(lane), from, to)
	} else {
		build.VEXTRACTI128(operand.U8(lane), from, to)
	}
}

// least returns the lowest metric of each segment: the first group's in byte 0 of its lane, the second's in byte 8.
func (s search) least(metrics [groups][]reg.VecVirtual) reg.VecVirtual {
	var least [groups]reg.VecVirtual
	for g, group := range metrics {
		least[g] = group[0]
		for _, register := range group[1:] {
			least[g] = s.apply(build.VPMINUB, register, least[g])
		}
	}
	both := s.apply(build.VPMINUB, s.apply(build.VPUNPCKLQDQ, least[1], least[0]), s.apply(build.VPUNPCKHQDQ, least[1], least[0]))
	for shift := 32; shift >= 8; shift /= 2 {
		build.VPMINUB(s.apply(build.VPSRLQ, operand.U8(shift), both), both, both)
	}
	return both
}

// rescale subtracts least from the live metrics of a group, and holds them to the limit.
func (s search) rescale(group []reg.VecVirtual, least, limit reg.VecVirtual, dead operand.Op) {
	for _, register := range group {
		lowered := s.apply(build.VPSUBB, least, register)
		if s.isa == avx512 {
			live := build.K()
			build.VPCMPUB(operand.U8(lessThan), dead, register, live)
			build.VPMINUB(limit, lowered, live, register)
		} else {
			build.VPOR(s.apply(build.VPMINUB, limit, lowered), s.apply(build.VPCMPEQB, dead, register), register)
		}
	}
}
