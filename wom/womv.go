package wom

import "math/bits"

// newWOMv builds the code in which a cell's value is its level modulo 2^k.
func newWOMv(k, levels int) *Code {
	n := 1 << k
	c := newCode(levels, func(s State) int { return s.X%n + s.Y%n*n })
	for top := n - 1; top < levels; top += n - 1 {
		c.addWrite(n*n, nil, under([]State{{top, top}}))
	}
	return c
}

// newRaw builds the one write of as many whole bits as a cell holds.
func newRaw(levels int) *Code {
	n := 1 << wholeBits(levels)
	fits := under([]State{{n - 1, n - 1}})
	c := newCode(levels, func(s State) int {
		if !fits(s) {
			return unused
		}
		return s.X + s.Y*n
	})
	c.addWrite(n*n, nil, fits)
	return c
}

func wholeBits(levels int) int { return bits.Len(uint(levels)) - 1 }
