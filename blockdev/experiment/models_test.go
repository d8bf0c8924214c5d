package experiment

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

func preset(t testing.TB, name string) timing.Params {
	t.Helper()
	p, err := timing.Preset(name)
	testkit.Must(t, err)
	return p
}

func near(got, want, within float64) bool { return math.Abs(got/want-1) <= within }

func TestTheModelsChangeNoCountedFigure(t *testing.T) {
	e, s := *newExperiment(t, "zipf:1.1", 1<<20, 40), planned(t, "imbalance", 16, blockdev.Size{Usable: 1 << 20, SparePercent: 20, EraseBlock: 128 << 10}, blockdev.Policy{})
	e.Precondition = false
	plain := mustRun(t, e, s)
	s.Timing, s.QueueDepth, s.Wear = preset(t, "qlc"), 8, wear.Params{Endurance: wear.Rated, ECC: wear.DefaultECC, Errors: true}
	s.Timing.Pulses, s.Timing.WriteBuffer = true, 1<<20
	watched := mustRun(t, e, s)
	if again := mustRun(t, e, s); !reflect.DeepEqual(again, watched) || *watched.Errors.CellErrors == 0 || *watched.Errors.CellsRead != 256*21846 {
		t.Errorf("the same seed gave %s and %s", watched.Text(), again.Text())
	}
	watched.Timing, watched.Wear, watched.Errors = plain.Timing, plain.Wear, plain.Errors
	if !reflect.DeepEqual(watched.Stats, plain.Stats) {
		t.Errorf("%s\n%s", watched.Text(), plain.Text())
	}
}

func TestLittlesLawHoldsAndTheDiesAccountForTheirTime(t *testing.T) {
	for _, c := range []struct{ dies, depth int }{{1, 1}, {1, 7}, {4, 3}, {4, 64}} {
		e := *newExperiment(t, "uniform", 8<<20, 40)
		s := planned(t, "imbalance", 16, blockdev.Size{Usable: 8 << 20, SparePercent: 20, EraseBlock: 256 << 10, Channels: c.dies}, blockdev.Policy{})
		e.Counting, s.Timing, s.QueueDepth = true, preset(t, "femu"), c.depth
		r := mustRun(t, e, s)
		times, p, dieTime := r.Timing, r.Programs, *r.Timing.Seconds*1e6*float64(c.dies)
		if inFlight := *times.IOPS * *times.Write.Mean / 1e6; !near(inFlight, float64(c.depth), 0.005) {
			t.Errorf("%+v: %.3f requests in flight", c, inFlight)
		}
		const scale = 21846.0 / 8192
		if p.Relocated == 0 || !near(*times.Busy.Program*dieTime, float64(p.Total)*200*scale, 1e-4) || !near(*times.Busy.Erase*dieTime, float64(r.Erases.Total)*2000, 1e-4) ||
			!near(*times.Busy.Read*dieTime, float64(p.InPlace+p.Reused+p.Relocated)*40*scale, 1e-4) {
			t.Errorf("%+v: %s", c, r.Text())
		}
	}
}

func TestThroughputIsInProportionToTheDies(t *testing.T) {
	for _, dies := range []int{1, 2, 8} {
		e, s := *newExperiment(t, "sequential", 16<<20, 20), planned(t, "raw", 16, blockdev.Size{Raw: 32 << 20, SparePercent: 10, EraseBlock: 256 << 10, Dies: dies}, blockdev.Policy{})
		e.Counting, s.Timing, s.QueueDepth = true, preset(t, "femu"), 256
		if got, want := *mustRun(t, e, s).Timing.IOPS, float64(dies)/(200e-6+2000e-6/64); !near(got, want, 0.01) {
			t.Errorf("%d dies: %.0f writes a second, want %.0f", dies, got, want)
		}
	}
}

func TestRequestsArriveAtATracesTimes(t *testing.T) {
	// Ticks of 100 ns. The read is of a block that the trace never writes.
	load := mustTrace(t, "1000,h,0,Write,0,4096,1\n1500,h,0,Write,4096,8192,1\n21000,h,0,Read,409600,4096,1\n")
	var log strings.Builder
	s := newSetup(t, "raw", 16, 8<<20, blockdev.Policy{})
	s.Timing, s.TraceArrivals = preset(t, "femu"), true
	r := mustRun(t, Experiment{Load: load, Passes: 2, LatencyLog: &log}, s)
	const want = "0, 200000, 1, 4096, 0\n0, 550000, 1, 8192, 0\n2, 40000, 0, 4096, 0\n3, 200000, 1, 4096, 0\n3, 550000, 1, 8192, 0\n5, 40000, 0, 4096, 0\n"
	if log.String() != want || *r.Timing.Seconds != 0.00504 || strings.Contains(fmt.Sprint(r.Warnings()), "outrun") {
		t.Errorf("%v s, and the log is\n%s", *r.Timing.Seconds, &log)
	}
	s.Timing = preset(t, "qlc")
	if r := mustRun(t, Experiment{Load: load, Passes: 50}, s); !strings.Contains(fmt.Sprint(r.Warnings()), "outrun") {
		t.Error(r.Warnings())
	}
}

func TestArrivalsNeedUsableTimes(t *testing.T) {
	s := newSetup(t, "raw", 16, 8<<20, blockdev.Policy{})
	s.Timing, s.TraceArrivals = preset(t, "femu"), true
	for words, load := range map[string]*Load{
		"a workload has no times": newExperiment(t, "uniform", 1<<20, 1).Load,
		"backwards":               mustTrace(t, "9,h,0,Write,0,4096,1\n3,h,0,Write,0,4096,1\n"),
		"the same time":           mustTrace(t, "3,h,0,Write,0,4096,1\n3,h,0,Write,0,4096,1\n"),
		"no time":                 mustTrace(t, "fio version 2 iolog\nf add\nf write 0 4096\nf write 0 4096\n"),
		"100 years":               mustTrace(t, "1,h,0,Write,0,4096,1\n3000000000000000,h,0,Write,0,4096,1\n"),
	} {
		if _, err := (&Experiment{Load: load, Passes: 20}).Run(s); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q, got %v", words, err)
		}
	}
}

func lifetime(t *testing.T, spec string, law wear.Law, endurance int) *Result {
	t.Helper()
	e, s := *newExperiment(t, "uniform", 512<<10, 0), planned(t, spec, 16, blockdev.Size{Raw: 2 << 20, SparePercent: 20, EraseBlock: 64 << 10}, blockdev.Policy{})
	e.UntilWorn, s.Wear = true, wear.Params{Endurance: endurance, Law: law, ECC: wear.DefaultECC}
	r := mustRun(t, e, s)
	if *r.Lifetime.BytesWritten != (r.Programs.Total-r.Programs.Relocated)*blockSize || *r.Wear.RetiredBlocks == 0 || len(r.Warnings()) > 0 {
		t.Errorf("%s%v", r.Text(), r.Warnings())
	}
	return r
}

func TestLifetimeIsInProportionToTheEndurance(t *testing.T) {
	testkit.Slow(t)
	for _, spec := range []string{"raw", "imbalance"} {
		short, long := lifetime(t, spec, wear.Charge, 50), lifetime(t, spec, wear.Charge, 200)
		if got := *long.Lifetime.DriveWrites / *short.Lifetime.DriveWrites; !near(got, 4, 0.03) {
			t.Errorf("%s: four times the endurance lasts %.2f times as long", spec, got)
		}
	}
}

func TestBlocksAreRetiredAtTheWearThatTheirCodeAllows(t *testing.T) {
	testkit.Slow(t)
	for spec, want := range map[string]float64{"raw": 1, "imbalance": 1.83, "womv": 1.52} {
		if r := lifetime(t, spec, wear.Erases, 40); math.Abs(*r.Wear.Max-40*want) > 1 || *r.Wear.Max != float64(r.Erases.Max) {
			t.Errorf("%s: a wear of %v after %d erases", spec, *r.Wear.Max, r.Erases.Max)
		}
	}
}

func TestAChipThatWearsOutDuringARunSaysSo(t *testing.T) {
	for precondition, words := range map[bool]string{true: "during the warm-up", false: "wore out after"} {
		e, s := *newExperiment(t, "uniform", 1<<20, 1000), newSetup(t, "raw", 16, 8<<20, blockdev.Policy{})
		e.Precondition, s.Wear = precondition, wear.Params{Endurance: 1000, Age: 999, ECC: wear.DefaultECC, Errors: true}
		if r := mustRun(t, e, s); r.Run.Steady || !strings.Contains(fmt.Sprint(r.Warnings()), words) || r.Lifetime.BytesWritten == nil {
			t.Errorf("%s%v", r.Text(), r.Warnings())
		}
	}
}

func TestAResultSaysWhatItsModelledFiguresLeaveOut(t *testing.T) {
	size := blockdev.Size{Raw: 4 << 20, SparePercent: 10, EraseBlock: 64 << 10}
	weekly := mustTrace(t, "1,h,0,Write,0,65536,1\n6000000000000,h,0,Read,409600,4096,1\n")
	worn := wear.Params{Endurance: 20, ECC: wear.DefaultECC}
	for words, c := range map[string]struct {
		e    Experiment
		wear wear.Params
	}{
		"does not scale":  {Experiment{Load: newExperiment(t, "hotcold:99/5", 3<<20, 0).Load, UntilWorn: true, Precondition: true}, worn},
		"have no cells":   {Experiment{Load: weekly, Passes: 3}, wear.Params{Errors: true}},
		"had not settled": {Experiment{Load: weekly}, wear.Params{}}, // before the clock runs out
		"":                {Experiment{Load: weekly, UntilWorn: true}, worn},
	} {
		s := planned(t, "raw", 16, size, blockdev.Policy{})
		s.Wear, s.Timing, s.TraceArrivals = c.wear, preset(t, "femu"), c.e.Load == weekly
		if got := strings.Join(mustRun(t, c.e, s).Warnings(), "; "); !strings.Contains(got, words) || strings.Contains(got, "outrun") {
			t.Errorf("want %q, got %q", words, got)
		}
	}
}
