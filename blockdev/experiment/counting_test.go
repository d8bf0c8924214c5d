package experiment

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

// madeUpTrace has unaligned requests of all sizes and kinds, in bursts, with a hot part.
func madeUpTrace(t testing.TB, seed uint64, requests int, span int64) *Load {
	t.Helper()
	random, text, now := rand.New(rand.NewPCG(seed, 0)), []byte("fio version 3 iolog\n0 f add\n"), 0
	for range requests {
		action := []string{"write", "write", "write", "write", "read", "read", "trim"}[random.IntN(7)]
		now += random.IntN(2) * random.IntN(200_000)
		text = fmt.Appendf(text, "%d f %s %d %d\n", now, action, 512*random.Int64N(1+random.Int64N(span/512)), 512*(1+random.Int64N(1<<random.IntN(10))))
	}
	return mustTrace(t, string(text))
}

func mustTrace(t testing.TB, text string) *Load {
	t.Helper()
	load, err := ReadTrace(TraceSource{Paths: []string{"-"}, Stdin: strings.NewReader(text)})
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, load.Close()) })
	return load
}

func mustRun(t testing.TB, e Experiment, s Setup) *Result {
	t.Helper()
	r, err := e.Run(s)
	testkit.Must(t, err)
	return r
}

func TestCountingGivesTheFiguresOfAFullRun(t *testing.T) {
	seeds := uint64(20)
	if testing.Short() {
		seeds = 2
	}
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 1))
		e := *newExperiment(t, []string{"uniform", "zipf:1.1", "churn", "sequential", "uniform"}[seed%5], 2<<20, 25)
		e.Precondition = seed == 4 || seed == 5
		if seed%5 == 4 {
			e.Load = madeUpTrace(t, seed, 200, 2<<20)
		}
		policy := blockdev.Policy{GC: blockdev.GCs()[seed%4], NoReuse: random.IntN(3) == 0, WearGap: random.IntN(3)}
		size := blockdev.Size{Usable: e.Load.DataBytes(), SparePercent: 15, EraseBlock: 128 << 10, Dies: 1 + random.IntN(3)}
		s := planned(t, []string{"raw", "imbalance", "stack"}[seed%3], 16, size, policy)
		s.Timing, s.QueueDepth = preset(t, "mqsim"), 1+random.IntN(4)
		full := mustRun(t, e, s)
		e.Counting = true
		counted := mustRun(t, e, s)
		full.Erases.MeanWordlineSpread = nil
		for what, pair := range map[string][2]reflect.Value{
			"programs": {reflect.ValueOf(full.Programs), reflect.ValueOf(counted.Programs)},
			"erases":   {reflect.ValueOf(full.Erases), reflect.ValueOf(counted.Erases)},
			"host":     {reflect.ValueOf(full.Host), reflect.ValueOf(counted.Host)},
			"timing":   {reflect.ValueOf(full.Timing), reflect.ValueOf(counted.Timing)},
			"method":   {reflect.ValueOf(full.Run), reflect.ValueOf(counted.Run)},
			"blocks":   {reflect.ValueOf(full.BlockErases), reflect.ValueOf(counted.BlockErases)},
		} {
			if full.Erases.Total == 0 || !reflect.DeepEqual(pair[0].Interface(), pair[1].Interface()) {
				t.Errorf("seed %d, %s: %+v with cells, %+v without", seed, what, pair[0], pair[1])
			}
		}
	}
}

func TestCountingIsWithinHalfAPercentForATrellisCode(t *testing.T) {
	testkit.Slow(t)
	e, s := *newExperiment(t, "uniform", 1<<20, 400), planned(t, "trellis", 16, blockdev.Size{Usable: 1 << 20, SparePercent: 25, EraseBlock: 128 << 10}, blockdev.Policy{})
	e.Precondition = false
	full := mustRun(t, e, s)
	e.Counting = true
	if counted := mustRun(t, e, s); math.Abs(float64(counted.Erases.Total)/float64(full.Erases.Total)-1) > 0.005 {
		t.Errorf("%d erases with cells, %d without", full.Erases.Total, counted.Erases.Total)
	}
}

func TestTheDefaultIsWithinTwoPercentOfARunTenTimesAsLong(t *testing.T) {
	loads := map[string]*Load{
		"a cold and a warm part": mustTrace(t, "1,h,0,Write,0,8388608,1\n2,h,0,Write,0,2097152,1\n"),
		"one block":              mustTrace(t, "1,h,0,Write,0,4096,1\n"),
		"mixed":                  madeUpTrace(t, 1, 1000, 8<<20),
	}
	for _, spec := range []string{"uniform", "zipf:1.2", "hotcold:80/20", "sequential", "churn"} {
		loads[spec] = newExperiment(t, spec, 8<<20, 0).Load
	}
	codes := []string{"imbalance", "raw", "trellis", "trellis:bits=1"}
	if testing.Short() {
		codes = codes[:1]
	}
	for name, load := range loads {
		for _, spec := range codes {
			e := Experiment{Load: load, Seed: 1, Precondition: true, Counting: true}
			s := planned(t, spec, 16, blockdev.Size{Usable: load.DataBytes(), SparePercent: 15, EraseBlock: 256 << 10}, blockdev.Policy{})
			r := mustRun(t, e, s)
			e.Passes = 10 * r.Run.Passes
			long := float64(mustRun(t, e, s).Erases.Total) / 10
			if math.Abs(float64(r.Erases.Total)/long-1) > 0.02 || !r.settled || *r.BitsPerCellErase > 1.01*s.Code.BitsPerCell()*float64(s.Code.Writes()) {
				t.Errorf("%s, %s: %d erases %v in %d passes, and %.1f in the long run; %v", name, spec, r.Erases.Total, r.Run.ErasesInterval, r.Run.Passes, long, r.Warnings())
			}
		}
	}
}

func TestTheIntervalHoldsTheLongRunRate(t *testing.T) {
	testkit.Slow(t)
	const seeds = 100
	e, s := *newExperiment(t, "zipf:0.8", 4<<20, 40), planned(t, "raw", 16, blockdev.Size{Usable: 4 << 20, SparePercent: 20, EraseBlock: 64 << 10}, blockdev.Policy{})
	e.Counting = true
	var results []*Result
	var mean float64
	for e.Seed = range uint64(seeds) {
		results = append(results, mustRun(t, e, s))
		mean += float64(results[e.Seed].Erases.Total) / seeds
	}
	held := 0
	for _, r := range results {
		if i := r.Run.ErasesInterval; i[0] <= mean && mean <= i[1] {
			held++
		}
	}
	if held < 88 { // three deviations under 95
		t.Errorf("%d of %d intervals hold %.0f", held, seeds, mean)
	}
}

func TestGivenPassesAreObeyedWithAWarningIfTooFew(t *testing.T) {
	load := mustTrace(t, "1,h,0,Write,0,33554432,1\n2,h,0,Write,0,8388608,1\n")
	for passes, few := range map[int]bool{1: true, 4: true, 17: true, 72: false} {
		r := mustRun(t, Experiment{Load: load, Passes: passes, Precondition: true, Counting: true}, newSetup(t, "imbalance", 16, 100<<20, blockdev.Policy{}))
		if r.Run.Passes != passes || r.Run.Steady == few || strings.Contains(fmt.Sprint(r.Warnings()), "too few") != few {
			t.Errorf("%d passes: %+v, %v", passes, r.Run, r.Warnings())
		}
	}
}

// runKeptAndRestarted measures a row twice in two rounds: once keeping its chip between the rounds, and once starting again. Both must give the same result.
func runKeptAndRestarted(t *testing.T, e Experiment, s Setup, firstPasses, growth int) *Result {
	t.Helper()
	var results [2]*Result
	for i, keep := range []bool{true, false} {
		c := &contender{Row: &Row{Setup: s}, experiment: &e, task: e.newTask(new(atomic.Int64), s)}
		testkit.Must(t, c.advance(firstPasses, keep))
		testkit.Must(t, c.advance(growth*c.passes, keep))
		testkit.Must(t, c.finish())
		results[i] = c.Result
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("%+v\n%+v", results[0].Run, results[1].Run)
	}
	return results[0]
}

func TestARowThatStartsAgainGivesTheSameFigures(t *testing.T) {
	e, s := *newExperiment(t, "zipf:1.2", 8<<20, 0), newSetup(t, "raw", 16, 32<<20, blockdev.Policy{})
	e.Counting = true
	runKeptAndRestarted(t, e, s, 20, 4)
}

func TestColdDataThatSlowlyGoesStaleIsWaitedFor(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct{ code, load string }{{"raw", "hotcold:99.9/1"}, {"raw", "zipf:2"}, {"imbalance", "hotcold:99/1"}} {
		e, s := *newExperiment(t, c.load, 2<<20, 0), planned(t, c.code, 16, blockdev.Size{Usable: 2 << 20, SparePercent: 20, EraseBlock: 64 << 10}, blockdev.Policy{GC: blockdev.Greedy})
		e.Counting = true
		r := mustRun(t, e, s)
		e.Passes = 10 * r.Run.Passes
		if long := mustRun(t, e, s); r.Run.Steady && !near(*r.BitsPerCellErase, *long.BitsPerCellErase, 0.02) || !r.Run.Steady && len(r.Warnings()) == 0 {
			t.Errorf("%+v: %+v gives %.3f, and %.3f in the long run", c, r.Run, *r.BitsPerCellErase, *long.BitsPerCellErase)
		}
	}
}

func TestEraseBlocksOfTwoSizesCompareByTheirCells(t *testing.T) {
	var rows []*Row
	for _, bytes := range []int64{64 << 10, 512 << 10} {
		rows = append(rows, &Row{Setup: planned(t, "raw", 16, blockdev.Size{Raw: 16 << 20, SparePercent: 10, EraseBlock: bytes}, blockdev.Policy{})})
	}
	e := newExperiment(t, "sequential", 4<<20, 40)
	e.Counting = true
	testkit.Must(t, e.Compare(rows))
	if !near(*rows[1].EraseReduction(rows[0]), 1, 0.01) {
		t.Errorf("a reduction of %v", *rows[1].EraseReduction(rows[0]))
	}
}

func TestATraceSaysWhenLoopingMakesItsResult(t *testing.T) {
	const once = "1,h,0,Write,0,1048576,1\n"
	for _, c := range []struct {
		times  int
		e      Experiment
		share  float64
		warned bool
	}{
		{1, Experiment{Precondition: true}, 0, true},
		{1, Experiment{Precondition: true, Passes: 1}, 0, true},
		{1, Experiment{Passes: 2}, 0, true},
		{1, Experiment{Passes: 1}, 0, false},
		{4, Experiment{Precondition: true}, 0.75, true},
		{4, Experiment{Passes: 1}, 0.75, false},
		{8, Experiment{Precondition: true}, 0.875, false},
	} {
		c.e.Load, c.e.Counting = mustTrace(t, strings.Repeat(once, c.times)), true
		r := mustRun(t, c.e, newSetup(t, "raw", 16, 8<<20, blockdev.Policy{}))
		if *r.Run.OverwriteShare != c.share || warnsOf(r, "looping") != c.warned {
			t.Errorf("%+v: a share of %v; %v", c, *r.Run.OverwriteShare, r.Warnings())
		}
		if c.warned && !warnsOf(r, fmt.Sprintf("%d times as long", 8/c.times)) {
			t.Errorf("%+v: the remedy is wrong in %v", c, r.Warnings())
		}
	}
}

func TestWearLevellingIsWaitedFor(t *testing.T) {
	testkit.Slow(t)
	e := *newExperiment(t, "hotcold:99.99999/10", 5<<20, 0)
	e.Counting = true
	s := planned(t, "raw", 16, blockdev.Size{Raw: 8 << 20, SparePercent: 10, EraseBlock: 64 << 10}, blockdev.Policy{WearGap: 60})
	r := mustRun(t, e, s)
	e.Passes = 10 * r.Run.Passes
	long := float64(mustRun(t, e, s).Erases.Total) / 10
	if i := r.Run.ErasesInterval; !r.Run.Steady || r.Programs.Relocated == 0 || long < i[0] || long > i[1] {
		t.Errorf("%d relocations, and %v erases against %v in the long run", r.Programs.Relocated, *i, long)
	}
}
