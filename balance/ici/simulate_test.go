package ici

import (
	"math"
	"testing"
)

func mustSimulate(t *testing.T, m Model, levels, difference, trials int, seed uint64) Simulation {
	t.Helper()
	s, err := m.Simulate(levels, difference, trials, seed)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSimulationAgreesWithTheFormulas(t *testing.T) {
	for _, run := range []struct {
		model                      Model
		levels, difference, trials int
	}{
		{DefaultModel(), 8, 0, 5_000_000},
		{DefaultModel(), 8, 3, 1_000_000},
		{DefaultModel(), 8, 7, 200_000},
		{Model{Margin: 2.5, Shift: 2}, 32, 10, 100_000},
		{Model{Margin: 2, Shift: 1}, 2, 1, 50_000},
	} {
		s := mustSimulate(t, run.model, run.levels, run.difference, run.trials, 1)
		formula := run.model.BER(run.levels, run.difference)
		if min(formula, s.Predicted.BER) < s.Low || max(formula, s.Predicted.BER) > s.High || s.High > 3*s.Low {
			t.Errorf("%+v: the formula gives %g, the simulation %+v", run, formula, s)
		}
		if s.Predicted.BER > 1.015*formula {
			t.Errorf("%+v: the pulses' variance takes the rate from %g to %g", run, formula, s.Predicted.BER)
		}
		// Four standard errors of a sample's mean and variance.
		n, variance := float64(run.trials), s.Predicted.ShiftVariance
		if math.Abs(s.Measured.ShiftMean-run.model.shift(run.levels, run.difference)) > 4*math.Sqrt(variance/n) ||
			math.Abs(s.Measured.ShiftVariance-variance) > 4*variance*math.Sqrt(2/n) {
			t.Errorf("%+v: measured %+v, predicted %+v", run, s.Measured, s.Predicted)
		}
	}
}

func TestIntervalCoversTheRate(t *testing.T) {
	const runs = 500
	misses := 0
	for seed := range uint64(runs) {
		if s := mustSimulate(t, Model{Margin: 2, Shift: 1}, 32, 1, 2000, seed); s.Predicted.BER < s.Low || s.Predicted.BER > s.High {
			misses++
		}
	}
	if misses > 2*(1-Confidence)*runs {
		t.Errorf("%d of %d intervals miss the rate", misses, runs)
	}
}

func TestIntervalAtTheExtremes(t *testing.T) {
	edge := math.Pow((1-Confidence)/2, 1.0/100)
	if low, high := clopperPearson(0, 100); low != 0 || math.Abs(high-(1-edge)) > 1e-9 {
		t.Errorf("no hits: %g to %g", low, high)
	}
	if low, high := clopperPearson(100, 100); high != 1 || math.Abs(low-edge) > 1e-9 {
		t.Errorf("all hits: %g to %g", low, high)
	}
}

func TestTheSeedDecidesTheResult(t *testing.T) {
	run := func(seed uint64) Simulation { return mustSimulate(t, DefaultModel(), 8, 3, 100, seed) }
	if first, again, other := run(1), run(1), run(2); first != again || first == other {
		t.Errorf("seeds 1, 1 and 2 give %+v, %+v and %+v", first, again, other)
	}
}

func TestSimulateRefuses(t *testing.T) {
	for _, call := range [][3]int{{1, 0, 10}, {8, -1, 10}, {8, 8, 10}, {8, 3, 0}} {
		if _, err := DefaultModel().Simulate(call[0], call[1], call[2], 1); err == nil {
			t.Errorf("levels, difference, trials = %v passed", call)
		}
	}
	if _, err := (Model{}).Simulate(8, 3, 10, 1); err == nil {
		t.Error("the zero model passed")
	}
}
