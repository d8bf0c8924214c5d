//go:build !purego

package kernel

import "github.com/womfs/womfs/internal/simd"

// Each method does the work of the pure Go loop that it is named for, and reports whether it did.

// pick returns the version of a kernel for the code's instruction set.
func pick[F any](c *Code, avx2, avx512 F) F {
	if c.isa == simd.AVX512 {
		return avx512
	}
	return avx2
}

func whole(n int) int { return (n + widest - 1) &^ (widest - 1) }

func (c *Code) splitVector(w *Workspace, cells []byte) bool {
	if c.isa == simd.PureGo {
		return false
	}
	copy(w.packed[:], cells) // whole vectors would pass the end of cells
	pick(c, splitAVX2, splitAVX512)(&c.flatSteps(w)[0], &w.packed[0], whole(c.Cells()), c.cellFields.Tables())
	return true
}

func (c *Code) joinVector(w *Workspace, cells []byte) bool {
	if c.isa == simd.PureGo {
		return false
	}
	pick(c, joinAVX2, joinAVX512)(&w.packed[0], &c.flatSteps(w)[0], whole(c.Cells()), c.cellFields.Tables())
	copy(cells, w.packed[:])
	return true
}

func (c *Code) translateVector(steps, cells []byte, table *Nibbles) (done, small bool) {
	if c.isa == simd.PureGo {
		return false, false
	}
	n := len(steps)
	if &steps[0] == &cells[0] { // a last vector that overlapped would be mapped twice
		n = whole(n)
		clear(steps[len(steps):n])
	}
	return true, pick(c, translateAVX2, translateAVX512)(&steps[0], &cells[:n][0], n, &table[0][0])
}

// scrambleVector writes all but the first and last word of the message.
func (c *Code) scrambleVector(message *[messageStride]byte, data *[SegmentBytes]byte, key *Key) bool {
	if c.isa == simd.PureGo {
		return false
	}
	pick(c, scrambleAVX2, scrambleAVX512)(&message[8], &data[0], &key[0], SegmentBytes-8, 64-c.headerBits())
	return true
}

func (c *Code) searchVector(w *Workspace, window *Window) (done bool, failed uint) {
	if c.isa == simd.PureGo {
		return false, 0
	}
	forward, traceBack := pick(c, forward32AVX2, forward32AVX512), pick(c, traceBack32AVX2, traceBack32AVX512)
	if c.memory == maxMemory {
		forward, traceBack = pick(c, forward64AVX2, forward64AVX512), pick(c, traceBack64AVX2, traceBack64AVX512)
	}
	divideAVX2(&w.messages[0][0], &c.divisor)
	for k := range Segments {
		pick(c, setSymbolsAVX2, setSymbolsAVX512)(&w.symbols[k][0], &c.flatSegment(w, k)[0], &w.messages[k][0], whole(c.steps), c.messageFields.Tables())
	}
	for k := 0; k < Segments; k += pick(c, 4, 8) {
		forward(&w.metrics[k][0], &w.decisions[k<<c.memory/64], &w.symbols[k][0], c.steps, &window.costs[0][0], &c.patterns[0][0], &window.limit)
	}
	for k := range Segments {
		failed |= c.chooseEnd(w, k)
	}
	if failed == 0 {
		traceBack(&w.path[0][0], &w.decisions[0], c.steps, &w.ends)
	}
	return true, failed
}

// setLevelsVector spills into the next segment, so the segments must come in order.
func (c *Code) setLevelsVector(w *Workspace, window *Window, k int) bool {
	if c.isa == simd.PureGo {
		return false
	}
	pick(c, setLevelsAVX2, setLevelsAVX512)(&c.flatSegment(w, k)[0], &w.path[k][0], &w.symbols[k][0], whole(c.steps), &c.pathLabels[0][0], &window.levels[0])
	return true
}

func (c *Code) syndromesVector(w *Workspace, k int) bool {
	if c.isa == simd.PureGo {
		return false
	}
	pick(c, syndromesAVX2, syndromesAVX512)(&w.messages[k][0], &c.flatSegment(w, k)[0], whole(c.steps), c.messageFields.Tables(), &c.taps[0][0])
	return true
}

func (c *Code) unscrambleVector(data *[SegmentBytes]byte, message *[messageStride]byte, key *Key) bool {
	if c.isa == simd.PureGo {
		return false
	}
	pick(c, unscrambleAVX2, unscrambleAVX512)(&data[0], &message[0], &key[0], SegmentBytes, c.headerBits())
	return true
}
