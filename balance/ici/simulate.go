package ici

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// Confidence is the least probability that a simulation's interval holds the true rate.
const Confidence = 0.99

// windowPulses is about how many pulses take a cell from erased to its top
// level. The paper asks only that they be many. With this many, their variance,
// which [Model.BER] leaves out, adds about 1% to the default model's rate.
const windowPulses = 256

// Disturbance is what programming a neighbour does to a cell.
type Disturbance struct {
	BER float64
	// ShiftMean and ShiftVariance describe the cell's voltage shift, in σ and σ².
	ShiftMean, ShiftVariance float64
}

// Simulation is the result of [Model.Simulate].
type Simulation struct {
	// Pulses is how many the neighbour took in each trial.
	Pulses int
	// Crossings is how many trials left the cell past its upper reference.
	Crossings int
	Measured  Disturbance
	// Low and High bound the rate, as a Clopper-Pearson interval at [Confidence].
	Low, High float64
	// Predicted has the moments of the Irwin-Hall distribution, and the rate for
	// a Gaussian shift with those moments.
	Predicted Disturbance
}

// Simulate estimates [Model.BER] by Monte Carlo. In each trial a cell draws its
// Gaussian noise, and a neighbour climbs difference levels further by pulses
// of uniformly random size, each of which couples into the cell. The same seed
// gives the same result.
//
// Like the formula, it charges both references of a level with the rate at
// which cells cross the upper one. That is a worst case: the shift is upward.
func (m Model) Simulate(levels, difference, trials int, seed uint64) (Simulation, error) {
	switch err := m.Validate(); {
	case err != nil:
		return Simulation{}, err
	case levels < 2:
		return Simulation{}, fmt.Errorf("a cell cannot have %d levels; use 2 or more", levels)
	case difference < 0 || difference >= levels:
		return Simulation{}, fmt.Errorf("cells of %d levels cannot differ by %d; use 0 to %d", levels, difference, levels-1)
	case trials < 1:
		return Simulation{}, fmt.Errorf("cannot simulate %d trials; use 1 or more", trials)
	}
	perLevel := max(1, windowPulses/(levels-1))
	step := 2 * m.shift(levels, 1) / float64(perLevel) // α·ΔVpp/σ
	s := Simulation{Pulses: perLevel * difference}
	mean, variance := float64(s.Pulses)*step/2, float64(s.Pulses)*step*step/12
	s.Predicted = Disturbance{references(levels) * tail((m.Margin-mean)/math.Sqrt(1+variance)), mean, variance}

	random := rand.New(rand.NewPCG(seed, 0))
	var sum, squares float64
	for range trials {
		var shift float64
		for range s.Pulses {
			shift += step * random.Float64()
		}
		if random.NormFloat64()+shift > m.Margin {
			s.Crossings++
		}
		sum += shift
		squares += shift * shift
	}
	n := float64(trials)
	s.Measured = Disturbance{references(levels) * float64(s.Crossings) / n, sum / n, squares/n - sum/n*(sum/n)}
	low, high := clopperPearson(float64(s.Crossings), n)
	s.Low, s.High = references(levels)*low, references(levels)*high
	return s, nil
}

// clopperPearson stays valid for the handful of hits that a rare error gives, and for none.
func clopperPearson(hits, trials float64) (low, high float64) {
	const eachSide = (1 - Confidence) / 2
	low, high = 0, 1
	if hits > 0 {
		low = distuv.Beta{Alpha: hits, Beta: trials - hits + 1}.Quantile(eachSide)
	}
	if hits < trials {
		high = distuv.Beta{Alpha: hits + 1, Beta: trials - hits}.Quantile(1 - eachSide)
	}
	return low, high
}
