package kernel

import (
	"encoding/binary"
	"math/bits"
)

// Key is what scrambles the data of a segment.
type Key [SegmentBytes]byte

// Load reads the old cells, two a byte, and reports whether none is above the window. Nil is an erased wordline.
func (c *Code) Load(w *Workspace, window *Window, cells []byte) bool {
	if cells == nil {
		clear(c.flatSteps(w))
		return true
	}
	return c.gather(w, cells, &window.places)
}

// SetMessage gives segment k its message. Every Search needs all of them anew.
func (c *Code) SetMessage(w *Workspace, k int, leadIn uint64, seed int, data []byte, key *Key) {
	message, plain, shift := &w.messages[k], (*[SegmentBytes]byte)(data), c.headerBits()
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(plain[i:]) ^ binary.LittleEndian.Uint64(key[i:]) }
	binary.LittleEndian.PutUint64(message[:], leadIn&(1<<c.leadInBits()-1)|uint64(seed)<<c.leadInBits()|word(0)<<shift)
	if !c.scrambleVector(message, plain, key) {
		for i := 8; i < SegmentBytes; i += 8 {
			binary.LittleEndian.PutUint64(message[i:], word(i-8)>>(64-shift)|word(i)<<shift)
		}
	}
	binary.LittleEndian.PutUint64(message[SegmentBytes:], word(SegmentBytes-8)>>(64-shift))
}

// Search finds in each segment the cheapest labels that hold its message and
// lower no cell. It returns a bit for each segment that has none; Store needs that to be zero.
func (c *Code) Search(w *Workspace, window *Window) (failed uint) {
	if done, failed := c.searchVector(w, window); done {
		return failed
	}
	for k := range Segments {
		c.divide(&w.messages[k])
		c.setSymbols(w.symbols[k][:c.steps], c.flatSegment(w, k), w.messages[k][:])
	}
	for first := 0; first < Segments; first += lanes {
		c.forward(w, window, first)
		for k := first; k < first+lanes; k++ {
			failed |= c.chooseEnd(w, k)
			c.traceBack(w, k)
		}
	}
	return failed
}

// Store writes the cells that Search found, two a byte.
func (c *Code) Store(w *Workspace, window *Window, cells []byte) {
	for k := range Segments {
		if c.setLevelsVector(w, window, k) {
			continue
		}
		levels := c.flatSegment(w, k)
		for t := range levels {
			levels[t] = window.levels[(c.pathLabels.of(w.path[k][t/2]>>(t%2))^w.symbols[k][t])&0x0F]
		}
	}
	c.scatter(w, cells)
}

// divide turns a message into offsets: labels with y0 = 0 that decode to it. That is each stream over g0.
func (c *Code) divide(message *[messageStride]byte) {
	var carry uint64
	for i := range messageWords {
		word := message[8*i:]
		_, quotient := multiply(binary.LittleEndian.Uint64(word)^carry, c.divisor[1])
		carry, _ = multiply(quotient, c.divisor[0])
		binary.LittleEndian.PutUint64(word, quotient)
	}
}

// multiply returns the carry-less product.
func multiply(a, b uint64) (high, low uint64) {
	for ; b != 0; b &= b - 1 {
		shift := bits.TrailingZeros64(b)
		high, low = high^a>>1>>(63-shift), low^a<<shift
	}
	return high, low
}

func (c *Code) setSymbols(symbols, places, offsets []byte) {
	mask := byte(1)<<c.streams - 1
	for t := range symbols {
		bit := uint(t * c.streams)
		symbols[t] = places[t]<<4 | byte(binary.LittleEndian.Uint16(offsets[bit/8:])>>(bit%8))&mask<<1
	}
}
