package experiment

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/internal/testkit"
)

func mixedExperiment(t testing.TB, spec string, data int64, mix Mix, passes int) Experiment {
	t.Helper()
	load, err := mix.Workload(spec, data)
	testkit.Must(t, err)
	return Experiment{Load: load, Passes: passes, Seed: 1, Precondition: true, Counting: true}
}

func TestReadsTakeTheirShareAndChangeNoErase(t *testing.T) {
	testkit.Slow(t)
	for _, spec := range []string{"uniform", "moving:1.1", "sequential", "churn"} {
		for _, size := range []int64{1536, 4096, 64 << 10} {
			s := timedChip(t, 4<<20, 2)
			writes := mustRun(t, mixedExperiment(t, spec, 2<<20, Mix{RequestBytes: size}, 100), s)
			r := mustRun(t, mixedExperiment(t, spec, 2<<20, Mix{Reads: 70, RequestBytes: size}, 100), s)
			share := float64(r.Host.BytesRead) / float64(r.Host.BytesRead+r.Host.BytesWritten)
			if !near(share, 0.7, 0.02) || r.Host.BytesWritten != r.Host.Writes*uint64(size) || r.Host.Writes != uint64(2<<20/size*100) || !reflect.DeepEqual(r.Erases, writes.Erases) {
				t.Errorf("%s in %d bytes: %+v and %+v, against %+v", spec, size, r.Host, r.Erases, writes.Erases)
			}
		}
	}
}

func TestAWorkloadsReadsTakeTimeWithNoWriteBeforeThem(t *testing.T) {
	for _, precondition := range []bool{true, false} {
		e := mixedExperiment(t, "zipf:1.2", 1<<20, Mix{Reads: 100, RequestBytes: 8192}, 3)
		e.Precondition = precondition
		r := mustRun(t, e, timedChip(t, 4<<20, 1))
		if r.Host.BytesRead != 3<<20 || *r.Timing.Read.Mean != 80 || r.Programs.Total != 0 || (r.Run.WarmUpErases > 0) != precondition {
			t.Error(r.Text())
		}
	}
}

func TestAQueueKeepsToLittlesLawUnderEveryScheduler(t *testing.T) {
	testkit.Slow(t)
	for _, buffer := range []int64{0, 64 << 10} {
		lastRead := math.Inf(1)
		for _, scheduler := range timing.Schedulers() {
			s := timedChip(t, 8<<20, 4)
			s.Timing.Scheduler = scheduler
			s.Timing.WriteBuffer = buffer
			s.QueueDepth = 16
			r := mustRun(t, mixedExperiment(t, "uniform", 4<<20, Mix{Reads: 50}, 20), s)
			reads, writes := float64(r.Host.BytesRead/blockSize), float64(r.Host.Writes)
			inFlight := (reads**r.Timing.Read.Mean + writes**r.Timing.Write.Mean) / 1e6 / *r.Timing.Seconds
			if !near(inFlight, 16, 0.005) || !near(*r.Timing.IOPS**r.Timing.Seconds, reads+writes, 1e-9) || *r.Timing.Read.Mean >= lastRead {
				t.Errorf("%v in flight:\n%s", inFlight, r.Text())
			}
			lastRead = *r.Timing.Read.Mean
		}
	}
}

func TestOneRequestAtATimeNeverWaitsForAnother(t *testing.T) {
	for _, scheduler := range timing.Schedulers() {
		s := planned(t, "imbalance", 16, blockdev.Size{Raw: 16 << 20, SparePercent: 20, EraseBlock: 128 << 10, Dies: 4}, blockdev.Policy{})
		s.Timing = preset(t, "mqsim")
		s.Timing.Scheduler = scheduler
		r := mustRun(t, mixedExperiment(t, "uniform", 4<<20, Mix{Reads: 50, RequestBytes: 31 * 512}, 20), s)
		for _, l := range []blockdev.Latency{r.Timing.Read, r.Timing.Write} {
			if *l.HostWait > 0.01**l.Mean || *l.CollectionWait == 0 || !near(*l.HostWait+*l.CollectionWait+*l.OnChip, *l.Mean, 1e-4) {
				t.Errorf("%s: %v µs is %v, %v and %v", scheduler, *l.Mean, *l.HostWait, *l.CollectionWait, *l.OnChip)
			}
		}
	}
}

func TestPoissonArrivalsComeAtTheirRateAndSayIfItIsTooHigh(t *testing.T) {
	testkit.Slow(t)
	for _, scheduler := range timing.Schedulers() {
		for rate, outruns := range map[float64]bool{3000: false, 9000: true} {
			s := timedChip(t, 4<<20, 1)
			s.Timing.Scheduler = scheduler
			s.Rate = rate
			r := mustRun(t, mixedExperiment(t, "uniform", 2<<20, Mix{Reads: 70}, 100), s)
			if warnsOf(r, "outrun") != outruns || r.Run.Steady == outruns || near(*r.Timing.IOPS, rate, 0.01) == outruns {
				t.Errorf("%s at %v a second has %v: %v", scheduler, rate, *r.Timing.IOPS, r.Warnings())
			}
		}
	}
}

func TestIdleWorkTakesCollectionOutOfARequestsWay(t *testing.T) {
	testkit.Slow(t)
	const erase, program = 2000, 200 // µs
	for _, scheduler := range timing.Schedulers() {
		s := timedChip(t, 4<<20, 1)
		s.Timing.Scheduler = scheduler
		s.Rate = 20
		e := mixedExperiment(t, "uniform", 3<<20, Mix{}, 10)
		busy := mustRun(t, e, s)
		s.Policy.IdleWork = time.Millisecond
		idle := mustRun(t, e, s)
		e.Counting = false
		cells := mustRun(t, e, s)
		if idle.Programs.Idle != idle.Programs.Relocated || idle.Erases.Idle != idle.Erases.Total || !near(float64(idle.Erases.Total), 1.15*float64(busy.Erases.Total), 0.13) {
			t.Errorf("%s: %+v and %+v, against %+v", scheduler, idle.Programs, idle.Erases, busy.Erases)
		}
		// Two more writes can come while one waits for an erase.
		if *idle.Timing.Write.Max > erase+3*program || *busy.Timing.Write.Max < 2*erase || !reflect.DeepEqual(cells.Timing, idle.Timing) {
			t.Errorf("%s: the longest write takes %v µs, against %v", scheduler, *idle.Timing.Write.Max, *busy.Timing.Write.Max)
		}
		s.Policy.IdleWork = time.Second
		e.Counting = true
		never := mustRun(t, e, s)
		if never.Programs.Idle+never.Erases.Idle > 0 {
			t.Errorf("%s: with no gap long enough, %+v", scheduler, never.Programs)
		}
	}
}

// The trace writes every fourth block, which closing its gaps would spread over the dies.
func TestByAddressATracesBlocksKeepTheirOwnNumbers(t *testing.T) {
	var text strings.Builder
	text.WriteString("fio version 3 iolog\n0 f add\n")
	for block := range 512 {
		fmt.Fprintf(&text, "%d f write %d 4096\n", block, (4*block+block/256*100_000)*blockSize)
	}
	for placement, want := range map[blockdev.Placement]float64{blockdev.ByTurn: 20000, blockdev.ByAddress: 5000} {
		s := timedChip(t, 16<<20, 4)
		s.Policy.Placement = placement
		s.QueueDepth = 16
		r := mustRun(t, Experiment{Load: mustTrace(t, text.String()), Passes: 1, Counting: true}, s)
		if !near(*r.Timing.IOPS, want, 0.001) {
			t.Errorf("by %s: %v writes a second", placement, *r.Timing.IOPS)
		}
	}
}

func TestIdleWorkStartsNoSoonerThanTheTrimThatMadeIt(t *testing.T) {
	const second = 1_000_000
	idleErases := func(trimAt int) uint64 {
		trace := fmt.Sprintf("fio version 3 iolog\n0 f add\n0 f write 0 3145728\n%d f trim 0 3145728\n%d f write 0 4096\n", trimAt, 100*second)
		s := timedChip(t, 4<<20, 1)
		s.TraceArrivals = true
		s.Policy.IdleWork = time.Second
		s.Geometry.Blocks = 53 // so few that the pool is short
		s.Capacity = 3 << 20
		return mustRun(t, Experiment{Load: mustTrace(t, trace), Passes: 1, Counting: true}, s).Erases.Idle
	}
	early, late := idleErases(50*second), idleErases(100*second-1)
	if early == 0 || late > 1 || late == early {
		t.Errorf("%d erases in 50 s, and %d in 1 µs", early, late)
	}
}

func TestATraceThatCrowdsADieSaysSoAndDataPastTheLastRequestIsCold(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for stride, crowds := range map[int]bool{1: false, 2: true} {
		text := "fio version 3 iolog\n0 f add\n"
		for range 1000 {
			text += fmt.Sprintf("1 f write %d 4096\n", stride*random.IntN(600)*blockSize)
		}
		s := timedChip(t, 4<<20, 2)
		s.Policy.Placement = blockdev.ByAddress
		r := mustRun(t, Experiment{Load: mustTrace(t, text), Passes: 5, Counting: true}, s)
		if warnsOf(r, "its share of the data") != crowds {
			t.Errorf("a stride of %d: %v", stride, r.Warnings())
		}
	}
	run := mustRun(t, mixedExperiment(t, "uniform", 2<<20, Mix{RequestBytes: 768 << 10}, 1), timedChip(t, 4<<20, 1)).Run
	if run.DataBytes != 2<<20 || run.ColdBytes != 512<<10 {
		t.Errorf("%+v", run)
	}
}
