package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in kernel.Fields.
const (
	fieldsSpread  = 0
	fieldsAlign   = 64
	fieldsCompact = 128
	fieldsBits    = 192
)

// fields walks the packed values in a kernel's data argument.
type fields struct {
	isa
	data, tables reg.Register
	bits         reg.GPVirtual
	used         reg.OpmaskVirtual // AVX-512: the bytes of data that one vector covers
}

func (v isa) fields() fields {
	f := fields{isa: v, data: param("data"), tables: param("fields"), bits: build.GP64()}
	build.MOVQ(at(f.tables, fieldsBits), f.bits)
	if v == avx512 {
		f.used = build.K()
		build.KMOVQ(ones(f.scaled(0, 8)), f.used)
	}
	return f
}

// scaled returns base + factor × bits.
func (f fields) scaled(base, factor int) reg.GPVirtual {
	r := build.GP64()
	build.IMUL3Q(operand.I32(factor), f.bits, r)
	build.ADDQ(operand.I32(base), r)
	return r
}

// power returns 2 to the n.
func power(n reg.GPVirtual) reg.GPVirtual {
	r := build.GP64()
	build.XORQ(r, r)
	build.BTSQ(n, r)
	return r
}

// ones returns a mask of the low n bits.
func ones(n reg.GPVirtual) reg.GPVirtual {
	r := power(n)
	build.DECQ(r)
	return r
}

func shiftCount(n reg.GPVirtual) reg.VecVirtual {
	count := build.XMM()
	build.VMOVQ(n, count)
	return count
}

func (f fields) advance() {
	build.LEAQ(operand.Mem{Base: f.data, Index: f.bits, Scale: uint8(f.isa / 8)}, f.data)
}

func (f fields) upperHalf() operand.Mem { return operand.Mem{Base: f.data, Index: f.bits, Scale: 2} }

// unpacker returns a step that reads the next vector of values, a byte for each.
func (f fields) unpacker() func() reg.VecVirtual {
	spread, align := f.load(at(f.tables, fieldsSpread)), f.load(at(f.tables, fieldsAlign))
	down, width := shiftCount(f.scaled(16, -2)), shiftCount(f.bits)
	lowValue := f.repeatTimes(ones(f.bits), 0x00010001)
	return func() reg.VecVirtual {
		lanes := f.vector()
		if f.isa == avx512 {
			build.VMOVDQU8_Z(at(f.data, 0), f.used, lanes)
			build.VPERMB(lanes, spread, lanes)
		} else {
			build.VMOVDQU(at(f.data, 0), lanes.AsX())
			build.VINSERTI128(operand.U8(1), f.upperHalf(), lanes, lanes)
			build.VPSHUFB(spread, lanes, lanes)
		}
		f.advance()
		build.VPMULLW(align, lanes, lanes)
		build.VPSRLW(down, lanes, lanes)
		second := f.apply(build.VPSLLW, operand.U8(8), f.apply(build.VPSRLW, width, lanes))
		return f.include(second, f.and(lowValue, lanes))
	}
}

// packer returns a step that writes a vector of values. It joins them two by
// two into 16, 32 and 64 bits, then closes the gaps.
func (f fields) packer() func(values reg.VecVirtual) {
	weights := func(second reg.GPVirtual, factor uint32) reg.VecVirtual {
		r := power(second)
		build.INCQ(r)
		return f.repeatTimes(r, factor)
	}
	byteWeights, wordWeights := weights(f.scaled(8, 1), 0x00010001), weights(f.scaled(16, 2), 1)
	compact, up := f.load(at(f.tables, fieldsCompact)), shiftCount(f.scaled(0, 4))
	lowHalf := f.apply(build.VPSRLQ, operand.U8(32), f.constant(0xFF))
	return func(values reg.VecVirtual) {
		build.VPMADDUBSW(byteWeights, values, values)
		build.VPMADDWD(wordWeights, values, values)
		packed := f.apply(build.VPSLLQ, up, f.apply(build.VPSRLQ, operand.U8(32), values))
		f.include(packed, f.and(lowHalf, values))
		if f.isa == avx512 {
			build.VPERMB(packed, compact, packed)
			build.VMOVDQU8(packed, f.used, at(f.data, 0))
		} else {
			build.VPSHUFB(compact, packed, packed)
			build.VMOVDQU(packed.AsX(), at(f.data, 0))
			build.VEXTRACTI128(operand.U8(1), packed, f.upperHalf())
		}
		f.advance()
	}
}

func (v isa) unpackFields() {
	v.function("unpackFields", "func(digits, data *byte, n int, fields *byte)", "gives each of n packed values a byte.")
	unpack, digits := v.fields().unpacker(), param("digits")
	v.loop(param("n"), func(i reg.Register) { v.move(unpack(), element(digits, i)) })
	leave()
}

func (v isa) packFields() {
	v.function("packFields", "func(digits, data *byte, n int, fields *byte)", "packs n values of a byte each.")
	pack, digits := v.fields().packer(), param("digits")
	v.loop(param("n"), func(i reg.Register) { pack(v.load(element(digits, i))) })
	leave()
}
