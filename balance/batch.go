package balance

import (
	"math/bits"

	"github.com/womfs/womfs/balance/internal/kernel"
)

// The codes with no kernel of their own go a batch of pairs at a time, in two
// steps: between data and digits, and between digits and cells. Where no grid
// fits, the second is a plain loop. Both functions return the pairs that are
// done, and stop before a batch that has a fault.

func (c *Codec) encodeBatches(next, cells, data []byte, write int) (done int) {
	var batch kernel.Batch
	for {
		rest := data[c.packing.bit(done)/8:]
		n := c.digits.Pairs(c.isa, rest)
		if n == 0 {
			return done
		}
		c.digits.Unpack(c.isa, &batch, rest, n)
		at := done * c.layout.pairBytes()
		if !kernel.Follow(c.isa, c.generations[write-1].grid, next[at:], cells[at:], batch[:n]) &&
			!follow(c.layout, c.generations[write].next, int(c.packing.alphabet), next[at:], cells[at:], batch[:n]) {
			return done
		}
		done += n
	}
}

func (c *Codec) decodeBatches(data, cells []byte) (done int) {
	var batch kernel.Batch
	writes := c.likelyWrites(cells)
	for {
		rest := data[c.packing.bit(done)/8:]
		n := c.digits.Pairs(c.isa, rest)
		if n == 0 {
			return done
		}
		from := cells[done*c.layout.pairBytes():]
		for writes != 0 && !kernel.Values(c.isa, c.generations[bits.TrailingZeros32(writes)].grid, batch[:n], from) {
			writes &= writes - 1
		}
		if writes == 0 && !lookUp(c.layout, c.values, batch[:n], from) || !c.digits.Pack(c.isa, rest, &batch, n) {
			return done
		}
		done += n
	}
}

// likelyWrites narrows down which write left a wordline, by its first and last pair.
func (c *Codec) likelyWrites(cells []byte) uint32 {
	return c.regions[c.layout.state(cells, 0)] & c.regions[c.layout.state(cells, c.packing.pairs-1)]
}

// follow is kernel.Follow by a generation's whole table.
func follow(l layout, table []uint16, alphabet int, next, cells, digits []byte) bool {
	var seen uint16
	for i, value := range digits {
		state := table[l.state(cells, i)*alphabet+int(value)]
		l.setState(next, i, int(state))
		seen |= state
	}
	return seen&unused == 0
}

// lookUp is kernel.Values by the code's whole table.
func lookUp(l layout, values []uint16, digits, cells []byte) bool {
	var seen uint16
	for i := range digits {
		value := values[l.state(cells, i)]
		digits[i], seen = byte(value), seen|value
	}
	return seen&unused == 0
}
