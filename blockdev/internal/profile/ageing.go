package profile

import (
	"math"
	"math/bits"

	"github.com/womfs/womfs/blockdev/wear"
)

// RoundRise gives the rise that an erase block is judged by, in steps of a fifteenth of what uncoded random data causes: half a level, on 16 levels.
// The worst of hundreds of uncoded wordlines is a little above their mean by chance, and must not cost uncoded data its rated endurance.
func RoundRise(rise float64, levels int) float64 {
	const steps = 2 * 15
	top := float64(int(1)<<(bits.Len(uint(levels))-1) - 1)
	return math.Round(rise*steps/top) * top / steps
}

// Ageing is what a wear model makes of a profile. It is not safe for concurrent use.
type Ageing struct {
	*Profile
	model *wear.Model
	// lifespans has, for each rise that has been asked for, the Lifespan by writes.
	lifespans map[float64][]float64
}

// Under returns the profile's ageing under a model.
func (p *Profile) Under(model *wear.Model) *Ageing {
	return &Ageing{Profile: p, model: model, lifespans: map[float64][]float64{}}
}

// LeastRise is what the first write of a wordline does to the preceding wordline, which no placement avoids.
func (a *Ageing) LeastRise() float64 { return a.MeanLevel(1) }

// Lifespan is the wear at which the worst of so many first writes is worn out, on a wordline that suffers a rise.
func (a *Ageing) Lifespan(writes int, rise float64) float64 {
	rise = RoundRise(rise, a.levels)
	if a.lifespans[rise] == nil {
		shortest := math.Inf(1)
		for _, w := range a.writes {
			shortest = min(shortest, a.model.LifespanAfterRise(a.levels, w.differences, rise))
			a.lifespans[rise] = append(a.lifespans[rise], shortest)
		}
	}
	return a.lifespans[rise][writes]
}

// Rate is the error rate of the worst write at some rise and wear.
func (a *Ageing) Rate(rise, wear float64) (highest float64) {
	for _, w := range a.writes {
		highest = max(highest, a.model.RateAfterRise(a.levels, w.differences, RoundRise(rise, a.levels), wear))
	}
	return highest
}
