package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in kernel.radix, all of 64-bit words.
const (
	radixByte      = 0
	radixBit       = 64
	radixAdvance   = 128
	radixBase      = 192
	radixBase2     = 200
	radixBase4     = 208
	radixScale     = 216
	radixDigits    = 224
	radixBits      = 232
	radixTopOffset = 240
	radixTopMask   = 248
)

// octet is the groups that a turn takes: their bits are whole bytes.
const octet = 8

// radix walks groups, one in each 64-bit lane. Their digits move in words of
// eight, from the most significant.
type radix struct {
	isa
	digits, data, tables, stride reg.Register
}

func (v isa) radix() radix {
	r := radix{isa: v, digits: param("digits"), data: param("data"), tables: param("radix"), stride: build.GP64()}
	build.MOVQ(at(r.tables, radixDigits), r.stride)
	return r
}

func (r radix) lanes() int { return int(r.isa) / 8 }

func (r radix) word(offset int) reg.GPVirtual {
	w := build.GP64()
	build.MOVQ(at(r.tables, offset), w)
	return w
}

func (r radix) repeatWord(offset int) reg.VecVirtual {
	result := r.vector()
	build.VPBROADCASTQ(at(r.tables, offset), result)
	return result
}

func (r radix) upper(a reg.VecVirtual) reg.VecVirtual {
	return r.apply(build.VPSRLQ, operand.U8(32), a)
}

// gather loads each lane from where its number says. It is faster than the instruction.
func (r radix) gather(from func(lane int) operand.Mem) reg.VecVirtual {
	result := r.vector()
	for lane := 0; lane < r.lanes(); lane += 2 {
		two := result.AsX()
		if lane > 0 {
			two = build.XMM()
		}
		build.VMOVQ(from(lane), two)
		build.VMOVHPS(from(lane+1), two, two)
		if lane > 0 && r.isa == avx512 {
			build.VINSERTI32X4(operand.U8(lane/2), two, result, result)
		} else if lane > 0 {
			build.VINSERTI128(operand.U8(1), two, result, result)
		}
	}
	return result
}

// scatter stores the lanes in order.
func (r radix) scatter(a reg.VecVirtual, to func(lane int) operand.Mem) {
	for lane := 0; lane < r.lanes(); lane += 2 {
		two := a.AsX()
		if lane > 0 {
			two = build.XMM()
			if r.isa == avx512 {
				build.VEXTRACTI32X4(operand.U8(lane/2), a, two)
			} else {
				build.VEXTRACTI128(operand.U8(1), a, two)
			}
		}
		build.VMOVQ(two, to(lane))
		build.VMOVHPS(two, to(lane+1))
	}
}

// digitWords returns the address of a word of digits in each lane's group, for lanes in order.
func (r radix) digitWords(offset reg.Register) func(lane int) operand.Mem {
	p := build.GP64()
	build.LEAQ(element(r.digits, offset), p)
	return func(lane int) operand.Mem {
		if lane%2 == 1 {
			return element(p, r.stride)
		}
		if lane > 0 {
			build.LEAQ(operand.Mem{Base: p, Index: r.stride, Scale: 2}, p)
		}
		return at(p, 0)
	}
}

// dataWord returns the address of the word that holds a group of the octet.
func (r radix) dataWord(group int) operand.Mem { return element(r.data, r.word(radixByte+8*group)) }

// octets runs body for each vector of groups, with the first's place in its octet and a prefix for labels.
func (r radix) octets(body func(first int, label string)) {
	n := param("octets")
	build.Label("octet")
	for first := 0; first < octet; first += r.lanes() {
		body(first, map[bool]string{true: "lower", false: "upper"}[first == 0])
		build.LEAQ(operand.Mem{Base: r.digits, Index: r.stride, Scale: uint8(r.lanes())}, r.digits)
	}
	build.ADDQ(at(r.tables, radixBits), r.data)
	build.DECQ(n)
	build.JNZ(operand.LabelRef("octet"))
}

// unpackRadix divides by multiplying. A group's number plus a half, over
// base^digits, is a 64-bit fraction, and each product of that with the base has
// the next digit for its whole part. The half is at least 64 of the fraction's
// last place, which covers all the rounding.
func (v isa) unpackRadix() {
	v.function("unpackRadix", "func(digits, data *byte, octets int, radix *uint64)", "writes the digits of 8 × octets groups, and up to 7 bytes more.")
	r := v.radix()
	base, scale, bits := r.repeatWord(radixBase), r.repeatWord(radixScale), r.repeatWord(radixBits)
	upperScale, one := r.upper(scale), v.apply(build.VPSRLQ, operand.U8(56), v.constant(1))
	up := v.apply(build.VPSUBQ, bits, v.apply(build.VPSRLQ, operand.U8(56), v.constant(63)))
	r.octets(func(first int, label string) {
		number := r.gather(func(lane int) operand.Mem { return r.dataWord(first + lane) })
		build.VPSRLVQ(at(r.tables, radixBit+8*first), number, number)
		build.VPADDQ(number, number, number)
		build.VPSLLVQ(up, v.include(number, one), number)
		top := r.upper(number)
		low := v.apply(build.VPMULUDQ, upperScale, top)
		build.VPADDQ(r.upper(v.apply(build.VPMULUDQ, scale, top)), low, low)
		build.VPADDQ(r.upper(v.apply(build.VPMULUDQ, upperScale, number)), low, low)
		high := r.upper(low)

		left, word := r.word(radixDigits), v.vector()
		build.Label(label + "_word")
		v.move(v.xor(one, one), word)
		build.Label(label + "_digit")
		build.VPMULUDQ(base, low, low)
		build.VPMULUDQ(base, high, high)
		build.VPADDQ(r.upper(low), high, high)
		build.VPSLLQ(operand.U8(8), word, word)
		v.include(word, r.upper(high))
		build.DECQ(left)
		build.TESTQ(operand.U32(7), left)
		build.JNZ(operand.LabelRef(label + "_digit"))
		r.scatter(word, r.digitWords(left))
		build.TESTQ(left, left)
		build.JNZ(operand.LabelRef(label + "_word"))
	})
	leave()
}

// joiner returns a step that appends a word of digits to each number.
func (r radix) joiner() func(number, word reg.VecVirtual) {
	base, base2, base4 := r.vector(), r.vector(), r.repeatWord(radixBase4)
	build.VPBROADCASTW(at(r.tables, radixBase), base)
	build.VPBROADCASTD(at(r.tables, radixBase2), base2)
	all := r.constant(0xFF)
	low8, low16, low32 := r.apply(build.VPSRLW, operand.U8(8), all), r.apply(build.VPSRLD, operand.U8(16), all), r.upper(all)
	return func(number, word reg.VecVirtual) {
		twos := r.apply(build.VPADDW, r.and(low8, word), r.apply(build.VPMULLW, base, r.apply(build.VPSRLW, operand.U8(8), word)))
		fours := r.apply(build.VPADDD, r.and(low16, twos), r.apply(build.VPMULLD, base2, r.apply(build.VPSRLD, operand.U8(16), twos)))
		for _, four := range []reg.VecVirtual{r.upper(fours), r.and(low32, fours)} {
			high := r.apply(build.VPSLLQ, operand.U8(32), r.apply(build.VPMULUDQ, base4, r.upper(number)))
			build.VPADDQ(high, r.apply(build.VPADDQ, four, r.apply(build.VPMULUDQ, base4, number)), number)
		}
	}
}

func (v isa) packRadix() {
	v.function("packRadix", "func(digits, data *byte, octets int, radix *uint64) bool", "packs 8 × octets groups, and reports whether each number fitted.")
	r := v.radix()
	join, seen, scratch, carry := r.joiner(), v.constant(0), build.AllocLocal(int(v)), build.GP64()
	build.XORQ(carry, carry)
	r.octets(func(first int, label string) {
		offset, number, mask := r.word(radixTopOffset), v.xor(seen, seen), r.repeatWord(radixTopMask)
		build.Label(label + "_word")
		join(number, v.and(mask, r.gather(r.digitWords(offset))))
		v.move(v.constant(0xFF), mask)
		build.SUBQ(operand.U8(8), offset)
		build.JGE(operand.LabelRef(label + "_word"))
		v.include(seen, number)
		v.move(v.apply(build.VPSLLVQ, at(r.tables, radixBit+8*first), number), scratch)
		// Two groups can share a byte, so each store takes along what the last left in it.
		for lane := range r.lanes() {
			build.ORQ(scratch.Offset(8*lane), carry)
			build.MOVQ(carry, r.dataWord(first+lane))
			build.MOVQ(at(r.tables, radixAdvance+8*(first+lane)), reg.RCX)
			build.SHRQ(reg.CL, carry)
		}
	})
	v.returnClear(v.apply(build.VPSRLVQ, r.repeatWord(radixBits), seen))
}
