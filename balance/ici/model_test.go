package ici

import (
	"math"
	"testing"
)

func TestValidate(t *testing.T) {
	for _, m := range []Model{
		{}, {-1, 0, 0}, {31, 1, 0}, {math.NaN(), 1, 0}, {math.Inf(1), 1, 0}, {4, -1, 0}, {4, 4.1, 0}, {4, math.NaN(), 0},
		{4, 1, -0.1}, {4, 1, 1.1}, {4, 1, math.NaN()},
	} {
		if m.Validate() == nil {
			t.Errorf("%+v is valid", m)
		}
	}
}

func TestExtremeModelsGiveUsableFigures(t *testing.T) {
	for _, m := range []Model{DefaultModel(), {1e-9, 0, 0}, {1e-9, 1e-9, 0}, {maxSigmas, 0, 0}, {maxSigmas, maxSigmas, 0}} {
		if err := m.Validate(); err != nil {
			t.Fatal(err)
		}
		for _, levels := range []int{2, 32} {
			least, most := m.BER(levels, 0), m.BER(levels, levels-1)
			factors := m.Improvement(levels, 0) + m.ClosedFormImprovement(levels, 0)
			if ok := 0 < least && least <= most && most < 1 && factors < math.Inf(1); !ok {
				t.Errorf("%+v at %d levels: rates from %g to %g, factors adding to %g", m, levels, least, most, factors)
			}
		}
	}
}

func TestClosedFormFollowsTheImprovement(t *testing.T) {
	m := DefaultModel()
	for levels := 2; levels <= 32; levels++ {
		for d := range levels {
			if exact, closed := m.Improvement(levels, d), m.ClosedFormImprovement(levels, d); math.Abs(closed/exact-1) > 0.06 {
				t.Errorf("q=%d d=%d: improvement %g, closed form %g", levels, d, exact, closed)
			}
		}
	}
}
