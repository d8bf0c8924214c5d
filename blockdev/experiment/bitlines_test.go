package experiment

import (
	"strings"
	"testing"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

func runWorkload(t *testing.T, e Experiment, spec string, data int64, s Setup) *Result {
	t.Helper()
	var err error
	e.Load, err = Workload(spec, data)
	testkit.Must(t, err)
	r, err := e.Run(s)
	testkit.Must(t, err)
	return r
}

func TestALimitOfFiveKeepsMostOfTheGain(t *testing.T) {
	testkit.Slow(t)
	e := Experiment{Counting: true, Precondition: true}
	size := blockdev.Size{Raw: 256 << 20, SparePercent: 10}
	for workload, least := range map[string]float64{"uniform": 4.6, "zipf:1.2": 3.7} {
		s := planned(t, "trellis", 16, size, blockdev.Policy{BitlineLimit: 5, Separate: workload != "uniform"})
		const uncodedBits = 4 // with no relocation
		if got := *runWorkload(t, e, workload, 71<<20, s).BitsPerCellErase / uncodedBits; got < least {
			t.Errorf("%s: an erase reduction of %.2f, want %v", workload, got, least)
		}
	}
	twoModes := func(limit int) float64 {
		s := planned(t, "raw+trellis", 16, size, blockdev.Policy{BitlineLimit: limit, Separate: true})
		return *runWorkload(t, e, "zipf:1.2", s.Capacity*3/4, s).BitsPerCellErase
	}
	if kept := twoModes(5) / twoModes(0); kept < 0.75 {
		t.Errorf("two modes keep %.2f of their erase reduction", kept)
	}
}

func TestUnderALimitCountingErasesAsCellsDo(t *testing.T) {
	testkit.Slow(t)
	for _, spec := range []string{"imbalance", "trellis", "womv", "raw+trellis"} {
		limit := map[bool]int{true: 9, false: 5}[spec == "womv"]
		s := planned(t, spec, 16, blockdev.Size{Raw: 8 << 20, SparePercent: 20, EraseBlock: 128 << 10}, blockdev.Policy{BitlineLimit: limit, Separate: true})
		erases := func(counting bool) float64 {
			r := runWorkload(t, Experiment{Counting: counting, Passes: int(300 << 20 / s.Capacity)}, "zipf:0.9", s.Capacity*3/4, s)
			return float64(r.Erases.Total)
		}
		if counted, withCells := erases(true), erases(false); !near(counted, withCells, 0.03) {
			t.Errorf("%s: %v erases, and with cells %v", spec, counted, withCells)
		}
	}
}

func lifeAtShare(t *testing.T, spec string, levels, limit int, share float64, counting bool) *Result {
	t.Helper()
	s := wearingChip(t, spec, levels, 2<<20, wear.Params{Endurance: 40, ECC: wear.DefaultECC, Law: wear.Erases})
	s.Policy.BitlineLimit = limit
	model := ici.DefaultModel()
	model.Bitline = share
	return runWorkload(t, Experiment{UntilWorn: true, Counting: counting, Model: model}, "uniform", s.Capacity/2, s)
}

func TestUncodedDataWearsOutAtItsEnduranceAtAnyShare(t *testing.T) {
	testkit.Slow(t)
	for _, levels := range []int{4, 12, 16, 32} {
		for _, share := range []float64{0.5, 1} {
			for _, counting := range []bool{true, false} {
				if r := lifeAtShare(t, "raw", levels, 0, share, counting); r.Erases.Max < 39 || r.Erases.Max > 40 || r.Erases.Mean < 36 {
					t.Errorf("%d levels, a share of %v, counting %t: blocks took up to %d erases, and a mean of %.1f", levels, share, counting, r.Erases.Max, r.Erases.Mean)
				}
			}
		}
	}
}

func TestABlockIsJudgedByItsWorstWordline(t *testing.T) {
	testkit.Slow(t)
	life := func(spec string, limit int, share float64, counting bool) float64 {
		return float64(*lifeAtShare(t, spec, 16, limit, share, counting).Lifetime.BytesWritten)
	}
	alone, free, limited := life("imbalance", 0, 0, true), life("imbalance", 0, 1, true), life("imbalance", 5, 1, true)
	if free > alone/4 || limited < 2*free || limited > alone {
		t.Errorf("a life of %g without the bitlines, %g with them, and %g under a limit", alone, free, limited)
	}
	for _, limit := range []int{0, 14} {
		warnings := strings.Join(lifeAtShare(t, "imbalance", 16, limit, 1, true).Warnings(), "\n")
		if strings.Count(warnings, "--bitline-limit") != 2 || strings.Contains(warnings, "raise --endurance") {
			t.Error(warnings)
		}
	}
	if withCells := life("imbalance", 5, 1, false); !near(limited, withCells, 0.03) {
		t.Errorf("a life of %g, and with cells %g", limited, withCells)
	}
}

func TestABlockThatItsRiseHasWornOutForTheHotModeStaysOut(t *testing.T) {
	testkit.Slow(t)
	s := wearingChip(t, "raw+trellis", 16, 8<<20, wear.Params{Endurance: 300, ECC: wear.DefaultECC})
	hotShare := func(share float64) float64 {
		model := ici.DefaultModel()
		model.Bitline = share
		return *runWorkload(t, Experiment{UntilWorn: true, Counting: true, Model: model}, "zipf:1.2", s.Capacity/2, s).Hot.WriteShare
	}
	if without, with := hotShare(0), hotShare(1); with > without/2 {
		t.Errorf("%.2f of the writes were coded, and %.2f without the bitlines", with, without)
	}
}

func TestEveryKindOfChipRunsWithAShareForTheBitlines(t *testing.T) {
	model := ici.DefaultModel()
	model.Bitline = 0.5
	for _, spec := range []string{"raw", "imbalance", "raw+trellis", "raw+pslc"} {
		for _, params := range []wear.Params{{Errors: true, ECC: 500}, {Errors: true, ECC: 500, Endurance: 50}, {ECC: 100, Endurance: 50}} {
			s := wearingChip(t, spec, 16, 1<<20, params)
			s.Policy.StepDown = params.Endurance > 0 && spec != "raw" && spec != "raw+pslc"
			r := runWorkload(t, Experiment{Passes: 40, Model: model}, "zipf:1.2", s.Capacity/2, s)
			if r.Erases.Total == 0 || r.ICI.MeanBER == nil {
				t.Errorf("%s with %+v: %s", spec, params, r.Summary())
			}
		}
	}
}
