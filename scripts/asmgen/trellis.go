package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The loops of the trellis codes around the search. Those that pack or unpack take
// n rounded up to whole vectors, for which a kernel.Workspace has room.

const maxTaps = 7

// nibbles returns a step that maps bytes through a kernel.Nibbles.
func (v isa) nibbles(tables reg.Register) func(reg.VecVirtual) reg.VecVirtual {
	low, high, nibble := v.table(at(tables, 0)), v.table(at(tables, 16)), v.constant(0x0F)
	return func(b reg.VecVirtual) reg.VecVirtual {
		upper := v.and(nibble, v.apply(build.VPSRLW, operand.U8(4), b))
		return v.xor(v.apply(build.VPSHUFB, v.and(nibble, b), low), v.apply(build.VPSHUFB, upper, high))
	}
}

func (v isa) splitCells() {
	v.function("split", "func(steps, data *byte, n int, fields *byte)", "gives each of n cells a byte.")
	unpack, steps := v.fields().unpacker(), param("steps")
	v.loop(param("n"), func(i reg.Register) { v.move(unpack(), element(steps, i)) })
	leave()
}

func (v isa) joinCells() {
	v.function("join", "func(data, steps *byte, n int, fields *byte)", "packs n cells two a byte.")
	pack, steps := v.fields().packer(), param("steps")
	v.loop(param("n"), func(i reg.Register) { pack(v.load(element(steps, i))) })
	leave()
}

func (v isa) translate() {
	v.function("translate", "func(steps, cells *byte, n int, table *byte) bool", "maps n bytes, and reports whether the results are below 16.")
	steps, cells, lookup, seen := param("steps"), param("cells"), v.nibbles(param("table")), v.constant(0)
	v.loop(param("n"), func(i reg.Register) {
		build.PREFETCHT0(element(cells, i).Offset(prefetchAhead))
		mapped := lookup(v.load(element(cells, i)))
		v.include(seen, mapped)
		v.move(mapped, element(steps, i))
	})
	v.returnClear(v.and(v.constant(0xF0), seen))
}

func (v isa) setSymbols() {
	v.function("setSymbols", "func(symbols, places, data *byte, n int, fields *byte)", "is setSymbols for n steps.")
	offsets, symbols, places := v.fields().unpacker(), param("symbols"), param("places")
	v.loop(param("n"), func(i reg.Register) {
		o := offsets()
		v.move(v.include(v.apply(build.VPADDB, o, o), v.apply(build.VPSLLW, operand.U8(4), v.load(element(places, i)))), element(symbols, i))
	})
	leave()
}

func (v isa) setLevels() {
	v.function("setLevels", "func(steps, path, symbols *byte, n int, labels, levels *byte)", "is setLevels for n steps.")
	steps, path, symbols := param("steps"), param("path"), param("symbols")
	label, levels, nibble := v.nibbles(param("labels")), v.table(at(param("levels"), 0)), v.constant(0x0F)
	v.loop(param("n"), func(i reg.Register) {
		branches := v.vector()
		build.VPMOVZXBW(at(path, 0), branches)
		build.ADDQ(operand.U8(v/2), path)
		// The second step's branch is one bit further up. A branch's top bit is never read.
		v.include(branches, v.apply(build.VPSLLW, operand.U8(7), branches))
		labels := v.and(nibble, v.xor(element(symbols, i), label(branches)))
		v.move(v.apply(build.VPSHUFB, labels, levels), element(steps, i))
	})
	leave()
}

func (v isa) syndromes() {
	v.function("syndromes", "func(data, labels *byte, n int, fields, taps *byte)", "is syndromes for n steps. It reads the six labels before them.")
	pack, labels, tables := v.fields().packer(), param("labels"), param("taps")
	var taps [maxTaps]reg.VecVirtual
	for back := range taps {
		taps[back] = v.table(at(tables, 16*back))
	}
	v.loop(param("n"), func(i reg.Register) {
		sum := v.apply(build.VPSHUFB, element(labels, i), taps[0])
		for back := 1; back < maxTaps; back++ {
			sum = v.xor(sum, v.apply(build.VPSHUFB, element(labels, i).Offset(-back), taps[back]))
		}
		pack(sum)
	})
	leave()
}

// shifter returns a step that gives the 64-bit words which start shift bits into low, and go on into high.
func (v isa) shifter() func(low, high reg.VecVirtual) reg.VecVirtual {
	shift, rest := build.GP64(), build.GP64()
	build.Load(build.Param("shift"), shift)
	build.MOVQ(operand.U32(64), rest)
	build.SUBQ(shift, rest)
	down, up := shiftCount(shift), shiftCount(rest)
	return func(low, high reg.VecVirtual) reg.VecVirtual {
		return v.include(v.apply(build.VPSRLQ, down, low), v.apply(build.VPSLLQ, up, high))
	}
}

func (v isa) scramble() {
	v.function("scramble", "func(message, data, key *byte, n, shift int)", "writes n bytes of data XOR key, from shift bits in.")
	message, data, key, shifted := param("message"), param("data"), param("key"), v.shifter()
	v.loop(param("n"), func(i reg.Register) {
		words := func(offset int) reg.VecVirtual {
			return v.xor(element(key, i).Offset(offset), v.load(element(data, i).Offset(offset)))
		}
		v.move(shifted(words(0), words(8)), element(message, i))
	})
	leave()
}

func (v isa) unscramble() {
	v.function("unscramble", "func(data, message, key *byte, n, shift int)", "is unscramble for n bytes.")
	data, message, key, shifted := param("data"), param("message"), param("key"), v.shifter()
	v.loop(param("n"), func(i reg.Register) {
		words := shifted(v.load(element(message, i)), v.load(element(message, i).Offset(8)))
		v.move(v.xor(element(key, i), words), element(data, i))
	})
	leave()
}

// divide serves both instruction sets. Each word waits for the one before, so it takes the segments in turn.
func divide() {
	avx2.function("divide", "func(messages *byte, divisor *[2]uint64)", "is divide for all segments.")
	messages, divisor, words := param("messages"), build.XMM(), build.GP64()
	build.VMOVDQU(at(param("divisor"), 0), divisor)
	var products [segments]reg.VecVirtual // the carry is the high half
	for k := range products {
		products[k] = build.XMM()
		build.VPXOR(products[k], products[k], products[k])
	}
	build.MOVQ(operand.U32(messageWords), words)
	build.Label("word")
	for k, product := range products {
		word, x := at(messages, k*messageStride), build.XMM()
		build.VMOVDDUP(word, x)
		build.VPXOR(product, x, x)
		build.VPCLMULQDQ(operand.U8(0x11), divisor, x, x)
		build.VMOVQ(x, word)
		build.VPCLMULQDQ(operand.U8(0x00), divisor, x, product)
	}
	build.ADDQ(operand.U8(8), messages)
	build.DECQ(words)
	build.JNZ(operand.LabelRef("word"))
	leave()
}
