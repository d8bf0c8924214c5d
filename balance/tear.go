package balance

import (
	"math/bits"
	"slices"
)

// lineBytes is the smallest run of cells that a power cut leaves from one write.
const lineBytes = 64

// TearSafe reports whether each pair decodes alone, so that a rewrite cut
// short leaves every bit as it was or as it was meant to be.
func (c *Codec) TearSafe() bool { return c.packing.digitBits > 0 }

// Check reports whether the given write can have left every pair of cells.
// For a balanced code that includes the bound on the wordline's imbalance.
func (c *Codec) Check(cells []byte, write int) bool {
	return write >= 1 && write <= c.Writes() && c.writesOf(cells)&(1<<write) != 0
}

// Torn tells a rewrite cut short from damage, on a wordline that had taken at
// least since writes. It reports whether some whole line of cells can come from
// a write other than the recorded one. That is true of every tear, and of some
// damage, above all in constant data and in codes that leave unchanged pairs alone.
//
// If strict, it also wants several pairs of that line that the recorded
// write cannot leave, from a write at most one later. That misses some tears.
func (c *Codec) Torn(cells []byte, since, recorded int, strict bool) bool {
	const several = 8
	others := (^uint32(0) << since) &^ (1 << recorded)
	if strict {
		others &= 4<<recorded - 1
	}
	for line := range slices.Chunk(cells, lineBytes) {
		if c.writesOf(line)&others == 0 {
			continue
		}
		mismatches := 0
		for pair := range slices.Chunk(line, c.layout.pairBytes()) {
			if !c.Check(pair, recorded) {
				mismatches++
			}
		}
		if !strict || mismatches >= several {
			return true
		}
	}
	return false
}

// Mend finishes a rewrite that was cut short, on a wordline that had taken at
// least since writes. It fills next with cells that hold the same values and
// all belong to one write, and returns that write.
func (c *Codec) Mend(next, cells []byte, since int) (write int, err error) {
	for pair := range c.packing.pairs {
		writes := c.regions[c.layout.state(cells, pair)] >> since << since
		if writes == 0 {
			return 0, ErrState
		}
		write = max(write, bits.TrailingZeros32(writes))
	}
	lifted := make([]int, c.layout.states())
	for state, writes := range c.regions {
		lifted[state] = state
		if writes != 0 && writes < 1<<write {
			lifted[state], _ = c.update(state, write, int(c.values[state]))
		}
	}
	for pair := range c.packing.pairs {
		c.layout.setState(next, pair, lifted[c.layout.state(cells, pair)])
	}
	if !c.Check(next, write) {
		return 0, ErrState
	}
	return write, nil
}

// writesOf returns the set of writes that can leave all the pairs of cells.
func (c *Codec) writesOf(cells []byte) uint32 {
	writes := ^uint32(0)
	for pair := range len(cells) / c.layout.pairBytes() {
		writes &= c.regions[c.layout.state(cells, pair)]
	}
	return writes
}
