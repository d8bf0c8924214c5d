package wear

import (
	"math"
	"math/bits"
)

// Ratings are the cycles that uncoded random data takes on 2, 4, 8, 16 and 32 levels. A zero is left to the default.
type Ratings struct{ SLC, MLC, TLC, QLC, PLC int }

func (r Ratings) list() []int { return []int{r.SLC, r.MLC, r.TLC, r.QLC, r.PLC} }

// of returns 0 if no cell type has so many levels.
func (r Ratings) of(levels int) int {
	for i, cycles := range r.list() {
		if levels == 2<<i {
			return cycles
		}
	}
	return 0
}

// UsualEndurance is what [Rated] stands for on a chip of so many levels, or 0 if no cell type has so many levels.
// The ratings are the tops of the usual ranges, and PLC's is a guess. One Micron QLC part is reported to take 60,000 cycles
// as SLC beside 900 as QLC, and FEMU assumes a ratio of 30.
func UsualEndurance(levels int) int { return Ratings{60000, 10000, 3000, 1000, 300}.of(levels) }

func usual(levels int) float64 { return float64(UsualEndurance(levels)) }

// UsualRating is [UsualEndurance] for any number of levels. Levels between two cell types get a rating between the two types' ratings.
func UsualRating(levels int) float64 { return between(levels, usual) }

// ratingScale is what an endurance makes of the usual ratings.
func ratingScale(endurance, levels int) float64 {
	if endurance == Rated {
		return 1
	}
	return float64(endurance) / UsualRating(levels)
}

// between gives any levels a value, from the values of the cell types on either side, along a straight line in logarithms.
func between(levels int, ofType func(levels int) float64) float64 {
	below := 1 << (bits.Len(uint(levels)) - 1)
	if below == levels {
		return ofType(levels)
	}
	share := math.Log2(float64(levels) / float64(below))
	return math.Pow(ofType(below), 1-share) * math.Pow(ofType(2*below), share)
}

// Rating returns the cycles that uncoded random data takes on so many of the chip's levels.
func (m *Model) Rating(levels int) float64 {
	if levels == m.levels {
		return float64(m.params.Endurance)
	}
	return between(levels, func(levels int) float64 {
		own := m.params.Ratings.of(levels)
		if own != 0 {
			return float64(own)
		}
		return m.scale * usual(levels)
	})
}
