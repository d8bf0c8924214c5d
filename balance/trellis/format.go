package trellis

import (
	"encoding/binary"

	"github.com/womfs/womfs/balance/trellis/internal/kernel"
)

const seeds = 1 << kernel.SeedBits

// convolutionalCode returns the generators for a rate, and the cells that one step labels.
func convolutionalCode(bitsPerCell float64) (generators []uint, stepCells int) {
	switch bitsPerCell {
	case 1:
		return []uint{0o43, 0o165}, 1
	case 2:
		return []uint{0o75, 0o151, 0o117}, 1
	}
	return []uint{0o57, 0o73, 0o41, 0o63}, 2
}

// scrambler holds the pseudo-random bits of each segment and seed.
type scrambler struct {
	keys    [kernel.Segments][seeds]kernel.Key
	leadIns [kernel.Segments][seeds]uint64
}

func newScrambler() *scrambler {
	s := new(scrambler)
	for k := range kernel.Segments {
		for seed := range seeds {
			state := splitMix64(seeds*k+seed) << 32
			for i := 0; i < kernel.SegmentBytes; i += 8 {
				binary.LittleEndian.PutUint64(s.keys[k][seed][i:], state.next())
			}
			s.leadIns[k][seed] = state.next()
		}
	}
	return s
}

// splitMix64 is the generator of Steele, Lea and Flood.
type splitMix64 uint64

func (s *splitMix64) next() uint64 {
	*s += 0x9E3779B97F4A7C15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}
