package experiment

import (
	"errors"
	"math"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

func wearingChip(t *testing.T, spec string, levels int, raw int64, params wear.Params) Setup {
	t.Helper()
	s := planned(t, spec, levels, blockdev.Size{Raw: raw, SparePercent: 20, EraseBlock: 64 << 10}, blockdev.Policy{})
	s.Wear = params
	return s
}

func TestACodeWearsOutWithItsWorstWrite(t *testing.T) {
	for spec, want := range map[string][3]float64{"raw": {5.09e-4, 5.57e-3, 1}, "womv": {1.1e-4, 2.4e-3, 1.52}, "imbalance": {3.9e-5, 1.4e-3, 1.83}} {
		s := wearingChip(t, spec, 16, 2<<20, wear.Params{Endurance: 1000, ECC: wear.DefaultECC})
		model, err := wear.New(s.Wear, s.Geometry)
		testkit.Must(t, err)
		c, err := sampleWear(model, s)
		testkit.Must(t, err)
		if got := [3]float64{c.rate(0, nil), c.rate(1000, nil), c.last().to / 1000}; !near(got[0], want[0], 0.04) || !near(got[1], want[1], 0.04) || !near(got[2], want[2], 0.005) {
			t.Errorf("%s: %.4g, want %v", spec, got, want)
		}
	}
}

func TestLifetimeGainIsForEachCell(t *testing.T) {
	testkit.Slow(t)
	params := wear.Params{Endurance: 20, ECC: wear.DefaultECC}
	rows := []*Row{
		{Setup: wearingChip(t, "raw", 16, 2<<20, params)},
		{Setup: wearingChip(t, "raw", 16, 6<<20, params)},
		{Setup: wearingChip(t, "raw", 4, 2<<20, params)}, // twice the cells, with half the bits
	}
	e := newExperiment(t, "sequential", 512<<10, 0)
	e.UntilWorn = true
	testkit.Must(t, e.Compare(rows))
	for i, want := range []float64{1, 1, 0.5} {
		r := rows[i].Result
		if got := *rows[i].LifetimeGain(rows[0]); !near(got, want, 0.04) {
			t.Errorf("row %d gains %v, want %v", i, got, want)
		}
		if got := *r.BitsPerCellErase / r.Code.BitsPerCell; got > 1 || got < 0.99 {
			t.Errorf("row %d has %v of its code's bits a cell an erase", i, got)
		}
	}
}

func TestAChipThatIsWornOutFromTheStartHasNoLifetime(t *testing.T) {
	e := newExperiment(t, "uniform", 256<<10, 0)
	e.UntilWorn = true
	for _, c := range []struct {
		spec    string
		ecc     int
		age     float64
		refused bool
	}{
		{"raw", 12, 0, true}, {"raw", 14, 0, false}, {"imbalance", 12, 0, false}, {"imbalance", 3, 0, true},
		{"raw", 40, 41, true}, {"womv", 40, 59, false}, {"womv", 40, 62, true},
	} {
		err := e.Fits(wearingChip(t, c.spec, 16, 2<<20, wear.Params{Endurance: 40, ECC: c.ecc, Age: c.age}))
		if errors.Is(err, ErrNoLifetime) != c.refused {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestALifetimeSaysIfItIsOnlyTheEndOfOneOrTooShortToTell(t *testing.T) {
	e := *newExperiment(t, "uniform", 256<<10, 0)
	e.UntilWorn = true
	for age, warned := range map[float64]bool{0: false, 25: true} {
		r := mustRun(t, e, wearingChip(t, "raw", 16, 1<<20, wear.Params{Endurance: 30, ECC: wear.DefaultECC, Age: age}))
		if warnsOf(r, "what was left") != warned || warnsOf(r, "one cycle more") != warned || math.Abs(*r.Wear.Max-30) > 1 {
			t.Errorf("an age of %v: %v", age, r.Warnings())
		}
	}
}

func TestErrorsOnAChipThatTheRunWearsAreNotSteady(t *testing.T) {
	testkit.Slow(t)
	for endurance, steady := range map[int]bool{100: false, 10000: true} {
		r := mustRun(t, *newExperiment(t, "sequential", 4<<20, 0), wearingChip(t, "raw", 16, 8<<20, wear.Params{Endurance: endurance, ECC: wear.DefaultECC, Errors: true}))
		if r.Run.Steady != steady || warnsOf(r, "depend on its length") == steady {
			t.Errorf("an endurance of %d: %v", endurance, r.Warnings())
		}
	}
}

func TestNoGainIsGivenOverAChipThatIsWornOutFromTheStart(t *testing.T) {
	for words, params := range map[string]wear.Params{
		"raise --ecc": {Endurance: 3, ECC: 12},
		"--age is 4":  {Endurance: 3, ECC: wear.DefaultECC, Age: 4},
	} {
		rows := []*Row{{Setup: wearingChip(t, "raw", 16, 1<<20, params)}, {Setup: wearingChip(t, "womv", 16, 1<<20, params)}}
		testkit.Must(t, newExperiment(t, "uniform", 256<<10, 0).Compare(rows))
		if rows[1].Result.Lifetime.BytesWritten == nil || rows[1].LifetimeGain(rows[0]) != nil || rows[0].LifetimeGain(rows[1]) != nil || !warnsOf(rows[0].Result, words) {
			t.Errorf("%+v: %v", params, rows[0].Result.Warnings())
		}
	}
}

func TestAChipFarPastItsLifeGivesUncorrectableReads(t *testing.T) {
	s := wearingChip(t, "raw", 16, 1<<20, wear.Params{Endurance: 1000, Age: 5000, ECC: wear.DefaultECC, Errors: true})
	if r := mustRun(t, *newExperiment(t, "uniform", 256<<10, 0), s); r.Run.Steady || *r.Errors.UncorrectableReads == 0 {
		t.Errorf("%s%v", r.Text(), r.Warnings())
	}
}
