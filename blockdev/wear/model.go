package wear

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/womfs/womfs/blockdev/nand"
)

// Model has the wear of each erase block of one chip. Draw may run beside any call
// but Erased, SetLevels and Load of the same block; all other calls must come one at a time.
type Model struct {
	params Params
	levels int     // the chip's
	scale  float64 // of the usual ratings
	// noises are by the levels of a mode, and noise is for the chip's first mode.
	noises map[int]*noise
	noise  *noise
	limit  float64
	blocks []block
}

type block struct {
	erases uint32
	wear   float64 // without the age
	// strength is the block's endurance over the chip's endurance.
	strength float64
	noise    *noise // of the block's mode
	// writes has a histogram of the differences programmed since the last erase for each write of a wordline:
	// the first, the second, and so on. Index 0 is for programs whose write is not known.
	writes [][]uint64
	rates  []float64 // by difference, after the rise of uncoded data, if errors are drawn
}

// New returns the model of a new chip, with every erase block in its first mode.
func New(params Params, g nand.Geometry) (*Model, error) {
	scale := ratingScale(params.Endurance, g.Levels)
	params, err := params.resolve(g.Levels)
	if err != nil {
		return nil, err
	}
	m := &Model{params: params, levels: g.Levels, scale: scale, noises: map[int]*noise{}, blocks: make([]block, g.Blocks)}
	err = cmp.Or(m.CheckLevels(g.Base().Levels), m.CheckLevels(g.Hot().Levels))
	if err != nil {
		return nil, err
	}
	m.noise = m.noiseOn(g.Base().Levels)
	if params.ECC > 0 {
		m.limit = rateLimit(params.ECC)
	}
	random := rand.New(rand.NewPCG(params.Seed, strengthStream))
	spread := params.Spread / 100
	variance := math.Log1p(spread * spread) // of the logarithm
	for i := range m.blocks {
		b := &m.blocks[i]
		b.strength = math.Exp(math.Sqrt(variance)*random.NormFloat64() - variance/2)
		b.noise = m.noise
		m.setWear(b, 0)
	}
	return m, nil
}

// strengthStream keeps the blocks' strengths apart from all else that the seed draws.
const strengthStream = 0x5712E2674

func (m *Model) noiseOn(levels int) *noise {
	if m.noises[levels] == nil {
		m.noises[levels] = m.newNoise(levels)
	}
	return m.noises[levels]
}

// CheckLevels returns why wear cannot be modelled on so many of the chip's levels, or nil. New has checked the levels of the geometry's modes.
func (m *Model) CheckLevels(levels int) error { return m.noiseOn(levels).unrated }

// SetLevels notes that an erased block goes on in a mode with so many levels.
func (m *Model) SetLevels(block, levels int) {
	b := &m.blocks[block]
	b.noise = m.noiseOn(levels)
	m.setWear(b, b.wear)
}

// Params returns what the model was made with, with the defaults filled in.
func (m *Model) Params() Params { return m.params }

// Limit is the error rate that a block's worst write has when the block is worn out, or 0 if there is no error correction.
func (m *Model) Limit() float64 { return m.limit }

// Wear returns a block's W, with the age.
func (m *Model) Wear(block int) float64 { return m.blocks[block].wear + m.params.Age }

// Rate returns the mean error rate of cells whose differences have a histogram, at some wear, in the chip's first mode.
func (m *Model) Rate(differences []uint64, wear float64) float64 {
	return m.RateOn(m.noise.levels, differences, wear)
}

// RateOn is Rate in a mode with so many levels.
func (m *Model) RateOn(levels int, differences []uint64, wear float64) float64 {
	return m.RateAfterRise(levels, differences, uncodedMean(levels), wear)
}

// RateAfterRise is RateOn for a wordline whose neighbours have risen by a mean of so many levels, both together.
func (m *Model) RateAfterRise(levels int, differences []uint64, rise, wear float64) float64 {
	return m.noiseOn(levels).mean(differences, rise, wear)
}

// Lifespan returns the wear at which cells with a histogram of differences are worn out, in a block of the mean endurance.
func (m *Model) Lifespan(differences []uint64) float64 {
	return m.LifespanOn(m.noise.levels, differences)
}

// LifespanOn is Lifespan in a mode with so many levels.
func (m *Model) LifespanOn(levels int, differences []uint64) float64 {
	return m.LifespanAfterRise(levels, differences, uncodedMean(levels))
}

// LifespanAfterRise is LifespanOn for a wordline that has suffered a rise.
func (m *Model) LifespanAfterRise(levels int, differences []uint64, rise float64) float64 {
	longest := 1e6 * max(float64(m.params.Endurance), m.Rating(levels))
	return crossing(longest, func(wear float64) bool { return m.RateAfterRise(levels, differences, rise, wear) >= m.limit })
}

// Programmed is [Model.ProgrammedAs] for a caller that does not tell writes apart. All a block's programs are then judged together.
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
		b.writes = append(b.writes, make([]uint64, m.levels))
	}
	return b.writes[write]
}

func (b *block) forgetWrites() {
	for _, differences := range b.writes {
		clear(differences)
	}
}

// worstWrite returns the write of an erase block that has the highest error rate at some rise and wear.
func (b *block) worstWrite(rise, wear float64) (worst int, highest float64) {
	for write, differences := range b.writes {
		rate := b.noise.mean(differences, rise, wear/b.strength)
		if rate > highest {
			worst, highest = write, rate
		}
	}
	return worst, highest
}

// Watched reports whether the model knows of any program in a block since its last erase. Worn has nothing else to go by.
func (m *Model) Watched(block int) bool {
	return slices.ContainsFunc(m.blocks[block].writes, func(differences []uint64) bool { return slices.Max(differences) > 0 })
}

// Worn reports whether one more erase would wear a block out, if the block's cells stay as they have been. meanLevel is called if the law needs the mean level.
func (m *Model) Worn(block int, meanLevel func() float64) bool {
	return m.WornAfterRise(block, m.blocks[block].noise.uncodedRise, meanLevel)
}

// WornAfterRise is Worn for a block whose worst wordline has suffered a rise.
func (m *Model) WornAfterRise(block int, rise float64, meanLevel func() float64) bool {
	return m.wornAfterErase(block, meanLevel, func(wear float64) bool {
		_, rate := m.blocks[block].worstWrite(rise, wear)
		return rate >= m.limit
	})
}

// WornFor is Worn for other cells, of which LifespanOn has given the lifespan.
func (m *Model) WornFor(block int, lifespan float64, meanLevel func() float64) bool {
	return m.wornAfterErase(block, meanLevel, func(wear float64) bool { return wear/m.blocks[block].strength >= lifespan })
}

func (m *Model) wornAfterErase(block int, meanLevel func() float64, past func(wear float64) bool) bool {
	if m.params.Endurance == 0 || m.limit == 0 {
		return false
	}
	b := &m.blocks[block]
	topLevel := func() float64 { return float64(b.noise.levels - 1) }
	// Reading the levels takes a while, and only matters near the end.
	return past(m.Wear(block)+m.cost(b, topLevel)) && past(m.Wear(block)+m.cost(b, meanLevel))
}

// Erased notes that a block is about to be erased.
func (m *Model) Erased(block int, meanLevel func() float64) {
	b := &m.blocks[block]
	b.erases++
	m.setWear(b, b.wear+m.cost(b, meanLevel))
	b.forgetWrites()
}

// cost is what the erase of a block adds to its wear.
func (m *Model) cost(b *block, meanLevel func() float64) float64 {
	if m.params.Law == Erases || m.params.Endurance == 0 {
		return b.noise.cycle
	}
	return b.noise.cycle * meanLevel() / uncodedMean(b.noise.levels)
}

func (m *Model) setWear(b *block, wear float64) {
	b.wear = wear
	if !m.params.Errors {
		return
	}
	b.rates = b.noise.appendRates(b.rates[:0], b.noise.uncodedRise, (wear+m.params.Age)/b.strength)
}
