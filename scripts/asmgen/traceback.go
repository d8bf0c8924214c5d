package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// traceBack follows all the segments at once in general registers, two instructions deep a step.
func (s search) traceBack() {
	name, size := fmt.Sprint("traceBack", s.states), s.states/8
	// A group wrote two bytes for each of its segments, a register at a time.
	bySegment := s.shuffle(name+"BySegment", func(i int) int {
		groupBytes := s.lanes() * size
		lane, r := i%groupBytes/size, i%size/2
		return i/groupBytes*groupBytes + 2*(r*s.lanes()+lane) + i%2
	})
	s.function(name, "func(path *byte, decisions *uint64, steps int, ends *[8]uint64)", fmt.Sprintf("is traceBack for all segments, of %d states.", s.states))
	path, decisions, steps, order := param("path"), param("decisions"), param("steps"), s.load(bySegment)
	row := build.GP64()
	build.IMUL3Q(operand.U32(segments*size), steps, row)
	build.ADDQ(decisions, row)
	build.Label("sort")
	bits := s.load(at(decisions, 0))
	if s.isa == avx512 {
		s.move(s.apply(build.VPERMB, bits, order), at(decisions, 0))
	} else {
		s.move(s.apply(build.VPSHUFB, order, bits), at(decisions, 0))
	}
	build.ADDQ(operand.U8(s.isa), decisions)
	build.CMPQ(decisions, row)
	build.JL(operand.LabelRef("sort"))

	ends := param("ends")
	var states [segments]reg.GPVirtual
	for k := range states {
		states[k] = build.GP64()
		build.MOVQ(at(ends, 8*k), states[k])
	}
	step := func() {
		build.SUBQ(operand.U8(segments*size), row)
		for k, state := range states {
			// A bit test takes its index modulo the width, so the newer bits need no mask.
			bits := build.GP64()
			if s.states == 32 {
				build.MOVL(at(row, k*size), bits.As32())
				build.BTL(state.As32(), bits.As32())
			} else {
				build.MOVQ(at(row, k*size), bits)
				build.BTQ(state, bits)
			}
			build.ADCQ(state, state)
		}
	}
	// From here steps counts pairs of steps. The last pair may lack its second.
	build.INCQ(steps)
	build.SHRQ(operand.U8(1), steps)
	build.JCC(operand.LabelRef("first"))
	build.Label("second")
	step()
	build.Label("first")
	step()
	for k, state := range states {
		build.MOVB(state.As8(), element(path, steps).Offset(k*stride/2-1))
	}
	build.DECQ(steps)
	build.JNZ(operand.LabelRef("second"))
	leave()
}
