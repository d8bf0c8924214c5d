package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is a vector width in bytes. Its methods hide where AVX2 and AVX-512
// differ, so that each kernel is written once.
type isa int

const (
	avx2   isa = 32
	avx512 isa = 64
)

// prefetchAhead is how far ahead the kernels that first touch a wordline ask for
// it. The processor's own prefetch stops at each of the pages that one spans.
const prefetchAhead = 2048

// op2 is an instruction with two sources and a destination.
type op2 func(...operand.Op)

func (v isa) suffix() string {
	if v == avx512 {
		return "AVX512"
	}
	return "AVX2"
}

func (v isa) function(name, signature, doc string) {
	build.TEXT(name+v.suffix(), build.NOSPLIT, signature)
	build.Pragma("noescape")
	build.Doc(name + v.suffix() + " " + doc)
}

func param(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func at(base reg.Register, offset int) operand.Mem { return operand.Mem{Base: base, Disp: offset} }

func (v isa) vector() reg.VecVirtual {
	if v == avx512 {
		return build.ZMM()
	}
	return build.YMM()
}

// apply runs an instruction into a new register. As everywhere in Go assembly,
// the sources come in the reverse of Intel's order.
func (v isa) apply(instruction op2, a, b operand.Op) reg.VecVirtual {
	result := v.vector()
	instruction(a, b, result)
	return result
}

func (v isa) move(from, to operand.Op) {
	if v == avx512 {
		build.VMOVDQU64(from, to)
	} else {
		build.VMOVDQU(from, to)
	}
}

func (v isa) load(from operand.Op) reg.VecVirtual {
	result := v.vector()
	v.move(from, result)
	return result
}

func (v isa) and(a, b operand.Op) reg.VecVirtual {
	if v == avx512 {
		return v.apply(build.VPANDD, a, b)
	}
	result := v.vector()
	build.VPAND(a, b, result)
	return result
}

func (v isa) xor(a, b operand.Op) reg.VecVirtual {
	if v == avx512 {
		return v.apply(build.VPXORD, a, b)
	}
	result := v.vector()
	build.VPXOR(a, b, result)
	return result
}

// include sets in sum the bits of a.
func (v isa) include(sum reg.VecVirtual, a operand.Op) reg.VecVirtual {
	if v == avx512 {
		build.VPORD(a, sum, sum)
	} else {
		build.VPOR(a, sum, sum)
	}
	return sum
}

// repeat fills a vector with the low 32 bits of a register.
func (v isa) repeat(r reg.GPVirtual) reg.VecVirtual {
	result := v.vector()
	build.VMOVD(r.As32(), result.AsX())
	build.VPBROADCASTD(result.AsX(), result)
	return result
}

// repeatTimes fills a vector with r × factor, in 32-bit lanes.
func (v isa) repeatTimes(r reg.GPVirtual, factor uint32) reg.VecVirtual {
	product := build.GP64()
	build.IMUL3L(operand.U32(factor), r.As32(), product.As32())
	return v.repeat(product)
}

func (v isa) constant(b byte) reg.VecVirtual {
	r := build.GP64()
	build.MOVL(operand.U32(uint32(b)*0x01010101), r.As32())
	return v.repeat(r)
}

func (v isa) repeatByte(from operand.Mem) reg.VecVirtual {
	result := v.vector()
	build.VPBROADCASTB(from, result)
	return result
}

// table repeats 16 bytes in every 128-bit lane, for VPSHUFB.
func (v isa) table(from operand.Mem) reg.VecVirtual {
	result := v.vector()
	if v == avx512 {
		build.VBROADCASTI32X4(from, result)
	} else {
		build.VBROADCASTI128(from, result)
	}
	return result
}

// fold combines the 128-bit lanes of a vector into its lowest.
func (v isa) fold(instruction op2, a reg.VecVirtual) {
	upper := v.vector()
	if v == avx512 {
		build.VEXTRACTI64X4(operand.U8(1), a, upper.AsY())
		instruction(upper.AsY(), a.AsY(), a.AsY())
		build.VEXTRACTI32X4(operand.U8(1), a.AsY(), upper.AsX())
	} else {
		build.VEXTRACTI128(operand.U8(1), a, upper.AsX())
	}
	instruction(upper.AsX(), a.AsX(), a.AsX())
}

// loop runs body for each vector of n bytes, n above zero. Where n is no whole
// number of vectors, the last one overlaps the one before.
func (v isa) loop(n reg.Register, body func(index reg.Register)) {
	index, last := build.GP64(), build.GP64()
	build.XORQ(index, index)
	build.LEAQ(at(n, -int(v)), last)
	build.Label("loop")
	body(index)
	build.ADDQ(operand.U8(v), index)
	build.CMPQ(index, last)
	build.JLE(operand.LabelRef("loop"))
	build.CMPQ(index, n)
	build.MOVQ(last, index)
	build.JL(operand.LabelRef("loop"))
}

func element(base, index reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: 1}
}

// returnClear returns whether no bit of faults is set.
func (v isa) returnClear(faults reg.VecVirtual) {
	if v == avx512 {
		mask := build.K()
		build.VPTESTMB(faults, faults, mask)
		build.KORTESTQ(mask, mask)
	} else {
		build.VPTEST(faults, faults)
	}
	ok := build.GP8()
	build.SETEQ(ok)
	build.Store(ok, build.ReturnIndex(0))
	leave()
}

func leave() {
	build.VZEROUPPER()
	build.RET()
}
