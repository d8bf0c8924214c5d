package wear

import (
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mathext"

	"github.com/womfs/womfs/balance/ici"
)

// mostFailures is how often a codeword may fail: JEDEC's client UBER of 1e-15, for each of its 8,192 bits.
const mostFailures = 8192e-15

// noise gives the error rates of one cell type as it wears.
type noise struct {
	model  ici.Model
	levels int
	// growth is k/endurance: what a unit of wear adds to the variance.
	growth float64
	// cycle is the wear of one cycle of uncoded random data.
	cycle float64
	// unrated says why no wear suits the cell type, or is nil.
	unrated error
	// uncoded is the histogram of the differences of uncoded random data.
	uncoded []uint64
	// uncodedRise is the rise that a program of uncoded random data causes beside the preceding wordline.
	uncodedRise float64
	// denser, unless nil, is the noise of the next cell type up, or of the chip's own levels. Uncoded data never reads worse than under the denser noise.
	denser *noise
}

// newNoise returns the noise of a mode on so many of the chip's levels.
func (m *Model) newNoise(levels int) *noise {
	p := m.params
	n := &noise{model: p.Model.InMode(m.levels, levels), levels: levels, cycle: 1, uncodedRise: uncodedMean(levels)}
	if p.Endurance == 0 {
		return n
	}
	endurance := m.Rating(levels)
	if p.Pseudo == Damage {
		n.cycle = float64(p.Endurance) / endurance
		endurance = float64(p.Endurance)
	}
	n.uncoded = make([]uint64, 1<<(bits.Len(uint(levels))-1))
	for x := range n.uncoded {
		for y := range n.uncoded {
			n.uncoded[max(x-y, y-x)]++
		}
	}
	limit := rateLimit(DefaultECC)
	fresh := n.mean(n.uncoded, n.uncodedRise, 0)
	if fresh >= limit {
		n.unrated = fmt.Errorf("at v = %g and s = %g a new chip has an error rate of %.2e on %d levels, and is past the %.2e at which endurance is rated; raise v or lower s",
			p.Model.Margin, p.Model.Shift, fresh, levels, limit)
		return n
	}
	n.growth = 1 // for now, so that the search is for k itself
	k := crossing(1e6, func(k float64) bool { return n.mean(n.uncoded, n.uncodedRise, k) >= limit })
	n.growth = k / endurance
	denser := min(1<<bits.Len(uint(levels)), m.levels)
	if denser > levels && m.Rating(levels) >= m.Rating(denser) { // a lower rating asks for fewer levels to read worse
		n.denser = m.noiseOn(denser)
	}
	return n
}

// uncodedMean is the mean level of uncoded random data, which uses a power of two of the levels.
func uncodedMean(levels int) float64 { return float64(int(1)<<(bits.Len(uint(levels))-1)-1) / 2 }

// worn returns the model at some wear.
func (n *noise) worn(wear float64) ici.Model {
	sigma := math.Sqrt(1 + n.growth*wear)
	return ici.Model{Margin: n.model.Margin / sigma, Shift: n.model.Shift / sigma, Bitline: n.model.Bitline}
}

// appendRates appends p for each Δ.
func (n *noise) appendRates(rates []float64, rise, wear float64) []float64 {
	model, relief := n.worn(wear), n.relief(wear)
	for difference := range n.levels {
		rates = append(rates, relief*model.BERAfterRise(n.levels, difference, rise))
	}
	return rates
}

// mean is the rate over a histogram of differences, or 0 if the histogram is empty.
func (n *noise) mean(differences []uint64, rise, wear float64) float64 {
	return n.relief(wear) * n.formulaMean(differences, rise, wear)
}

func (n *noise) formulaMean(differences []uint64, rise, wear float64) float64 {
	model := n.worn(wear)
	var errors, cells float64
	for difference, count := range differences {
		if count > 0 {
			errors += float64(model.BERAfterRise(n.levels, difference, rise) * float64(count))
			cells += float64(count)
		}
	}
	return errors / max(cells, 1)
}

// relief scales a mode's rates down to the denser mode's rates, where the formula gives more. The noise of a mode
// has to grow far to use up the mode's wide margins by its rating, and from about that wear the mode would read worse than the denser mode.
func (n *noise) relief(wear float64) float64 {
	if n.denser == nil {
		return 1
	}
	own, denser := n.formulaMean(n.uncoded, n.uncodedRise, wear), n.denser.mean(n.denser.uncoded, n.denser.uncodedRise, wear)
	if own <= denser {
		return 1
	}
	return denser / own
}

// rateLimit is the error rate at which a codeword has more than ecc wrong cells as often as mostFailures allows.
func rateLimit(ecc int) float64 {
	return crossing(1, func(p float64) bool {
		return mathext.RegIncBeta(float64(ecc+1), float64(CodewordCells-ecc), p) >= mostFailures // the binomial tail
	})
}

// crossing finds where a test that is false at 0 turns true.
func crossing(high float64, past func(float64) bool) float64 {
	low := 0.0
	for range 100 {
		middle := (low + high) / 2
		if past(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
