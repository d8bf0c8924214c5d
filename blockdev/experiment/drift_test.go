package experiment

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

// madeUpState has a hundred marks of equal passes, and shape sets each mark by how far into the run the mark is.
func madeUpState(shape func(m *stateMark, progress, noise float64)) *slowState {
	random, state := rand.New(rand.NewPCG(1, 2)), &slowState{hotCreep: traceCreep, marks: []stateMark{{}}}
	for i := range 100 {
		m := stateMark{stateTotals: state.last().stateTotals}
		m.programs += 10_000
		m.hotPrograms += 5000
		m.erases += 1000
		shape(&m, float64(i)/100, random.NormFloat64())
		state.marks = append(state.marks, m)
	}
	return state
}

func TestEachSlowStateIsWatchedAndChanceIsNoDrift(t *testing.T) {
	for want, shape := range map[string]func(m *stateMark, progress, noise float64){
		"": func(m *stateMark, _, noise float64) {
			m.hotPrograms += uint64(500 + 100*noise)
			m.hotData = 0.3 + 0.03*noise
			m.dieGap = 0.2 + 0.05*noise
		},
		"share of the writes":  func(m *stateMark, progress, noise float64) { m.hotPrograms += uint64(100 + 200*progress + 20*noise) },
		"data in the hot mode": func(m *stateMark, progress, noise float64) { m.hotData = 0.3 - 0.02*progress + 0.002*noise },
		"between the dies":     func(m *stateMark, progress, noise float64) { m.dieGap = 0.2*progress + 0.02*noise },
		"sorted": func(m *stateMark, progress, _ float64) {
			m.resting = 0.1 * progress
			m.erases -= uint64(20 * progress)
		},
	} {
		if got := madeUpState(shape).drift(); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// cacheOnTwoDies erases at a level rate for tens of cycles, until one die starts to keep more of the data.
func cacheOnTwoDies(t *testing.T) (Experiment, Setup) {
	t.Helper()
	s := planned(t, "raw+trellis", 16, blockdev.Size{Raw: 8 << 20, SparePercent: 10, EraseBlock: 64 << 10, Channels: 2}, blockdev.Policy{Admit: blockdev.AdmitAll})
	e := *newExperiment(t, "hotcold:95/5", s.Capacity*3/10, 0)
	e.Load.AddCold(s.Capacity * 3 / 10)
	e.Counting = true
	return e, s
}

func TestARunOutlastsALevelStartAndGivesTheSameFiguresIfItIsRepeated(t *testing.T) {
	testkit.Slow(t)
	e, s := cacheOnTwoDies(t)
	r := runKeptAndRestarted(t, e, s, 28, 2)
	// The level rate at the start gives 9.6 bits a cell an erase, and tens of thousands of passes give 7.3.
	if !near(*r.BitsPerCellErase, 7.3, 0.05) {
		t.Errorf("%.2f bits a cell an erase: %+v", *r.BitsPerCellErase, r.Run)
	}
}

func TestAnOrdinaryLoadIsNotWarmedUpForADrift(t *testing.T) {
	testkit.Slow(t)
	for _, code := range []string{"raw", "imbalance", "raw+trellis"} {
		for _, load := range []string{"uniform", "zipf:1.2", "sequential"} {
			s := planned(t, code, 16, blockdev.Size{Raw: 32 << 20, SparePercent: 10, EraseBlock: 128 << 10}, blockdev.Policy{})
			e := *newExperiment(t, load, s.Capacity*3/4, 0)
			e.Counting = true
			if r := mustRun(t, e, s); !r.Run.Steady || r.Run.WarmUpErases > 3*maxCycles*uint64(s.Geometry.Blocks) {
				t.Errorf("%s under %s: %+v", code, load, r.Run)
			}
		}
	}
}

func TestAChipThatRelocatesNothingIsNotWatchedForLonger(t *testing.T) {
	e, s := cacheOnTwoDies(t)
	e.Load = newExperiment(t, "uniform", s.Capacity/20, 0).Load
	if r := mustRun(t, e, s); !r.Run.Steady || r.Programs.Relocated > 0 || r.Run.WarmUpErases > maxCycles*uint64(s.Geometry.Blocks) {
		t.Errorf("%+v: %+v", r.Run, r.Programs)
	}
}
