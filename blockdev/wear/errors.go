package wear

import (
	"math"
	"math/rand/v2"

	"github.com/womfs/womfs/internal/packed"
)

// Reader draws the errors of reads. Each goroutine needs its own Reader.
type Reader struct {
	model  *Model
	source rand.PCG
	random *rand.Rand
	// rates is room for the error rates of one wordline. A slice would break the promise that a Reader is comparable.
	rates [16]float64
}

// NewReader returns a reader of a model that draws errors.
func (m *Model) NewReader() *Reader {
	r := &Reader{model: m}
	r.random = rand.New(&r.source)
	return r
}

// Draw reads the cells of a wordline, whose levels are at most spread apart, in an
// erase block. It returns how many cells are wrong, and whether some codeword has more wrong cells
// than can be corrected. The same seed and number of the read give the same errors.
//
// If misread is not nil, it is filled with the cells as they were read: each wrong cell is a level off.
func (r *Reader) Draw(read uint64, block int, cells []byte, spread int, misread []byte) (wrong int, uncorrectable bool) {
	return r.DrawAfterRise(read, block, cells, spread, r.model.blocks[block].noise.uncodedRise, misread)
}

// DrawAfterRise is Draw for a wordline whose neighbours have risen by a mean of so many levels, both together.
func (r *Reader) DrawAfterRise(read uint64, block int, cells []byte, spread int, rise float64, misread []byte) (wrong int, uncorrectable bool) {
	m := r.model
	r.source.Seed(m.params.Seed^0x9E3779B97F4A7C15*read, read)
	levels := m.blocks[block].noise.levels
	line := packed.Of(cells, levels)
	copy(misread, cells)

	// Errors are drawn at the highest rate that a cell here can have, gap by gap, and
	// each error is then kept in proportion to the rate that its cell does have.
	rates := r.ratesOf(block, rise)
	highest := rates[min(spread, len(rates)-1)]
	meanGap := -1 / math.Log1p(-highest)
	count, codeword, inCodeword := line.Len(), 0, 0
	for i := -1; ; {
		gap := r.random.ExpFloat64() * meanGap
		if !(gap < float64(count-1-i)) {
			return wrong, uncorrectable
		}
		i += 1 + int(gap)
		luck := r.source.Uint64()
		rate := rates[min(difference(line, min(i, count-2)), len(rates)-1)]
		threshold := uint64(rate / highest * (1 << 32))
		// The processor cannot predict whether an error is kept, so kept is worked out without a branch.
		kept := int((luck>>32 - threshold) >> 63)
		if i/CodewordCells != codeword {
			codeword, inCodeword = i/CodewordCells, 0
		}
		wrong += kept
		inCodeword += kept
		uncorrectable = uncorrectable || inCodeword > m.params.ECC
		if misread != nil && kept == 1 {
			packed.Of(misread, levels).Move(i, errorStep(line.Level(i), levels, luck&1 == 0))
		}
	}
}

// ratesOf returns a wordline's error rates, by difference.
func (r *Reader) ratesOf(block int, rise float64) []float64 {
	b := &r.model.blocks[block]
	if b.noise.model.Bitline == 0 {
		return b.rates
	}
	return b.noise.appendRates(r.rates[:0], rise, r.model.Wear(block)/b.strength)
}

// errorStep is one level up or down, or the only way that a level can go.
func errorStep(level, levels int, up bool) int {
	if level == 0 || up && level < levels-1 {
		return 1
	}
	return -1
}

// difference returns how many levels cell i is from the next cell.
func difference(line packed.Wordline, i int) int {
	d := line.Level(i) - line.Level(i+1)
	return d ^ d>>63 - d>>63 // max would compile to a branch
}
