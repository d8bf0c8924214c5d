package wear

import (
	"errors"
	"math/bits"

	"github.com/womfs/womfs/blockdev/nand"
)

// Model has the wear of each erase block of one chip. Draw may run beside any call
// but Erased and Load of the same block; the others must come one at a time.
type Model struct {
	params Params
	noise  noise
	limit  float64
	blocks []block
}

type block struct {
	erases uint32
	wear   float64 // without the age
	// writes has a histogram of the differences programmed since the last erase for each write of a wordline:
	// the first, the second, and so on. Index 0 is for programs whose write is not known.
	writes [][]uint64
	rates  []float64 // by difference, if errors are drawn
}

// New returns the model of a new chip.
func New(params Params, g nand.Geometry) (*Model, error) {
	if g.Base() != g {
		return nil, errors.New("wear and errors are modelled only for one mode on all of a chip's levels; drop --endurance and --errors, or use another code")
	}
	params, err := params.resolve(g.Levels)
	if err != nil {
		return nil, err
	}
	m := &Model{params: params, blocks: make([]block, g.Blocks)}
	m.noise, err = newNoise(params, g.Levels)
	if err != nil {
		return nil, err
	}
	if params.ECC > 0 {
		m.limit = rateLimit(params.ECC)
	}
	for i := range m.blocks {
		m.setWear(&m.blocks[i], 0)
	}
	return m, nil
}

// Params returns what the model was made with, with the defaults filled in.
func (m *Model) Params() Params { return m.params }

// Limit is the error rate of its worst write at which a block is worn out, or 0 if there is no error correction.
func (m *Model) Limit() float64 { return m.limit }

// Wear returns a block's W, with the age.
func (m *Model) Wear(block int) float64 { return m.blocks[block].wear + m.params.Age }

// Rate returns the mean error rate of cells whose differences have a histogram, at some wear.
func (m *Model) Rate(differences []uint64, wear float64) float64 {
	return m.noise.mean(differences, wear)
}

// Lifespan returns the wear at which such cells are worn out.
func (m *Model) Lifespan(differences []uint64) float64 {
	return crossing(1e6*float64(m.params.Endurance), func(wear float64) bool { return m.Rate(differences, wear) >= m.limit })
}

// Programmed is [Model.ProgrammedAs] for a caller that does not tell writes apart. All of them are judged as one.
func (m *Model) Programmed(block int, differences []uint32) { m.ProgrammedAs(block, 0, differences) }

// ProgrammedAs notes the differences between neighbouring cells that a program left
// in an erase block. write counts its wordline's programs since the erase, from 1.
func (m *Model) ProgrammedAs(block, write int, differences []uint32) {
	sum := m.differences(block, write)
	for difference, count := range differences {
		sum[difference] += uint64(count)
	}
}

// differences returns the histogram of one write of an erase block.
func (m *Model) differences(block, write int) []uint64 {
	b := &m.blocks[block]
	for len(b.writes) <= write {
		b.writes = append(b.writes, make([]uint64, m.noise.levels))
	}
	return b.writes[write]
}

func (b *block) forgetWrites() {
	for _, differences := range b.writes {
		clear(differences)
	}
}

// worstWrite returns the write of an erase block that has the highest error rate at some wear.
func (m *Model) worstWrite(block int, wear float64) (worst int, highest float64) {
	for write, differences := range m.blocks[block].writes {
		if rate := m.Rate(differences, wear); rate > highest {
			worst, highest = write, rate
		}
	}
	return worst, highest
}

// Worn reports whether one more erase would wear a block out. meanLevel is called if the law needs it.
func (m *Model) Worn(block int, meanLevel func() float64) bool {
	if m.params.Endurance == 0 || m.limit == 0 {
		return false
	}
	past := func(cost float64) bool {
		_, rate := m.worstWrite(block, m.Wear(block)+cost)
		return rate >= m.limit
	}
	// Reading the levels takes a while, and only matters near the end.
	return past(m.cost(func() float64 { return float64(m.noise.levels - 1) })) && past(m.cost(meanLevel))
}

// Erased notes that a block is about to be erased.
func (m *Model) Erased(block int, meanLevel func() float64) {
	b := &m.blocks[block]
	b.erases++
	m.setWear(b, b.wear+m.cost(meanLevel))
	b.forgetWrites()
}

func (m *Model) cost(meanLevel func() float64) float64 {
	if m.params.Law == Erases || m.params.Endurance == 0 {
		return 1
	}
	uncodedTop := 1<<(bits.Len(uint(m.noise.levels))-1) - 1
	return meanLevel() / (float64(uncodedTop) / 2)
}

func (m *Model) setWear(b *block, wear float64) {
	b.wear = wear
	if !m.params.Errors {
		return
	}
	b.rates = b.rates[:0]
	for difference := range m.noise.levels {
		b.rates = append(b.rates, m.noise.rate(difference, wear+m.params.Age))
	}
}
