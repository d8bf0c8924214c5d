package main

import (
	"hash/crc32"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (v isa) rises() {
	v.function("rises", "func(cells, next *byte, n int, limits *byte) bool", "is Rises for n bytes, at least one vector.")
	cells, next, limits := param("cells"), param("next"), param("limits")
	masks := []reg.VecVirtual{v.repeatByte(at(limits, 0)), v.repeatByte(at(limits, 2))}
	highest, faults := []reg.VecVirtual{v.constant(0), v.constant(0)}, v.constant(0)
	v.loop(param("n"), func(i reg.Register) {
		build.PREFETCHT0(element(cells, i).Offset(prefetchAhead)) // a first write has not read them
		before, after := v.load(element(cells, i)), v.load(element(next, i))
		var falls [2]reg.VecVirtual
		for c, mask := range masks {
			level := v.and(mask, after)
			build.VPMAXUB(level, highest[c], highest[c])
			// A saturating subtraction leaves zero unless the cell falls.
			falls[c] = v.apply(build.VPSUBUSB, level, v.and(mask, before))
		}
		v.include(faults, v.include(falls[0], falls[1])) // so that a turn waits for the last only once
	})
	for c, level := range highest {
		v.include(faults, v.apply(build.VPSUBUSB, v.repeatByte(at(limits, 2*c+1)), level))
	}
	v.returnClear(faults)
}

func (v isa) largestRise() {
	v.function("largestRise", "func(cells, next *byte, n int, limits *byte, rises *[2][16]byte)", "leaves the largest rise of each of a byte's cells, still in its place, among rises.")
	cells, next, limits := param("cells"), param("next"), param("limits")
	masks := []reg.VecVirtual{v.repeatByte(at(limits, 0)), v.repeatByte(at(limits, 2))}
	largest := []reg.VecVirtual{v.constant(0), v.constant(0)}
	v.loop(param("n"), func(i reg.Register) {
		before, after := v.load(element(cells, i)), v.load(element(next, i))
		for c, mask := range masks {
			build.VPMAXUB(v.apply(build.VPSUBUSB, v.and(mask, before), v.and(mask, after)), largest[c], largest[c])
		}
	})
	rises := param("rises")
	for c, rise := range largest {
		v.fold(build.VPMAXUB, rise)
		build.VMOVDQU(rise.AsX(), at(rises, 16*c))
	}
	leave()
}

func (v isa) totalRise() {
	v.function("totalRise", "func(cells, next *byte, n int, limits *byte, sums *[2][2]uint64)", "adds up the rises of each of a byte's cells, still in its place, over n bytes of whole vectors.")
	cells, next, limits := param("cells"), param("next"), param("limits")
	masks := []reg.VecVirtual{v.repeatByte(at(limits, 0)), v.repeatByte(at(limits, 2))}
	totals := []reg.VecVirtual{v.constant(0), v.constant(0)}
	v.loop(param("n"), func(i reg.Register) {
		build.PREFETCHT0(element(cells, i).Offset(prefetchAhead)) // a first write has not read them
		before, after := v.load(element(cells, i)), v.load(element(next, i))
		for c, mask := range masks {
			rises := v.vector()
			build.VPSADBW(v.and(mask, before), v.and(mask, after), rises)
			build.VPADDQ(rises, totals[c], totals[c])
		}
	})
	sums := param("sums")
	for c, total := range totals {
		v.fold(build.VPADDQ, total)
		build.VMOVDQU(total.AsX(), at(sums, 16*c))
	}
	leave()
}

func (v isa) copyPairs() {
	v.function("copyPairs", "func(dst, src *byte, n int)", "is CopyPairs for n bytes, at least one vector.")
	dst, src := param("dst"), param("src")
	v.loop(param("n"), func(i reg.Register) { v.move(v.load(element(src, i)), element(dst, i)) })
	leave()
}

// foldFactor is x^n modulo the Castagnoli polynomial, bit-reflected, as a carry-less multiply takes it.
func foldFactor(n int) uint64 {
	remainder := uint32(1) << 31
	for range n {
		remainder = remainder>>1 ^ remainder&1*crc32.Castagnoli
	}
	return uint64(remainder) << 1
}

// checksum folds the message onto its last 64 bytes with carry-less multiplies,
// which keeps its remainder, and gives those bytes to the CRC32 instruction.
func checksum() {
	const v = avx512
	v.function("checksum", "func(p *byte, n int) uint32", "returns the CRC-32C of n bytes, a multiple of 64 and at least 256.")
	p, n, scratch := param("p"), param("n"), build.AllocLocal(64)
	folder := func(distance int) func(sum reg.VecVirtual, onto operand.Op) {
		for i, exponent := range []int{8*distance + 32, 8*distance - 32} {
			r := build.GP64()
			build.MOVQ(operand.U64(foldFactor(exponent)), r)
			build.MOVQ(r, scratch.Offset(8*i))
		}
		factors := v.table(scratch)
		return func(sum reg.VecVirtual, onto operand.Op) {
			upper := v.vector()
			build.VPCLMULQDQ(operand.U8(0x11), factors, sum, upper)
			build.VPCLMULQDQ(operand.U8(0x00), factors, sum, sum)
			build.VPTERNLOGD(operand.U8(0x96), onto, upper, sum) // the XOR of all three
		}
	}
	foldFar, foldNear := folder(256), folder(64)
	while := func(label string, step int, body func()) {
		build.Label(label)
		build.CMPQ(n, operand.U32(step))
		build.JL(operand.LabelRef(label + "_done"))
		body()
		build.ADDQ(operand.U32(step), p)
		build.SUBQ(operand.U32(step), n)
		build.JMP(operand.LabelRef(label))
		build.Label(label + "_done")
	}

	var sums [4]reg.VecVirtual
	for i := range sums {
		sums[i] = v.load(at(p, 64*i))
	}
	crc, initial := build.GP64(), v.vector()
	build.MOVL(operand.U32(0xFFFFFFFF), crc.As32())
	build.VMOVD(crc.As32(), initial.AsX())
	build.VPXORD(initial, sums[0], sums[0])
	build.ADDQ(operand.U32(256), p)
	build.SUBQ(operand.U32(256), n)
	while("far", 256, func() {
		for i, sum := range sums {
			build.PREFETCHT0(at(p, 64*i+prefetchAhead))
			foldFar(sum, at(p, 64*i))
		}
	})
	for _, sum := range sums[1:] {
		foldNear(sums[0], sum)
	}
	while("near", 64, func() { foldNear(sums[0], at(p, 0)) })

	v.move(sums[0], scratch)
	build.XORQ(crc, crc)
	for i := range 8 {
		build.CRC32Q(scratch.Offset(8*i), crc)
	}
	build.NOTL(crc.As32())
	build.Store(crc.As32(), build.ReturnIndex(0))
	leave()
}
