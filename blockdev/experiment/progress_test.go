package experiment

import (
	"slices"
	"sync"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

func TestProgressNamesEachPhaseAndKnowsAboutHowMuchIsLeft(t *testing.T) {
	testkit.Slow(t)
	steady, worn := newExperiment(t, "uniform", 8<<20, 0), newExperiment(t, "uniform", 1<<20, 0)
	worn.UntilWorn = true
	size := blockdev.Size{Raw: 32 << 20, SparePercent: 10, EraseBlock: 256 << 10}
	for _, c := range []struct {
		e      *Experiment
		rows   []*Row
		phases []string
	}{
		{steady, []*Row{{Setup: planned(t, "raw", 16, size, blockdev.Policy{})}, {Setup: planned(t, "womv", 16, size, blockdev.Policy{})}},
			[]string{"filling the chip", "warming up", "measuring", "reading back"}},
		{worn, []*Row{{Setup: wearingChip(t, "raw", 16, 4<<20, wear.Params{Endurance: 100, Age: 40, ECC: wear.DefaultECC})}},
			[]string{"filling the chip", "measuring", "reading back"}},
	} {
		var mu sync.Mutex
		var reports []Progress
		c.e.Progress = func(p Progress) {
			mu.Lock()
			defer mu.Unlock()
			reports = append(reports, p)
		}
		testkit.Must(t, c.e.Compare(c.rows))
		var phases []string
		var all, written int64
		for _, p := range reports {
			all += p.Written
		}
		for _, p := range reports {
			written += p.Written
			if p.Spec == "raw" {
				phases = append(phases, p.Phase)
			}
			if !near(float64(written+p.Left), float64(all), 0.35) {
				t.Errorf("%+v after %d bytes of %d", p, written, all)
			}
		}
		if !slices.Equal(slices.Compact(phases), c.phases) {
			t.Errorf("the phases are %q", phases)
		}
	}
}
