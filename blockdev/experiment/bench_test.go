package experiment

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

// BenchmarkRun reports the rate of a whole uniform run, with its set-up, warm-up
// and read-back, as a share of the rate of bare writes to the same device.
func BenchmarkRun(b *testing.B) {
	const data = 288 << 20
	setup := newSetup(b, "imbalance", 16, 1<<30, blockdev.Policy{})
	var writes uint64
	for b.Loop() {
		r := mustRun(b, *newExperiment(b, "uniform", data, 20), setup)
		writes += (r.Run.WarmUpBytes + r.Host.BytesWritten) / blockSize
	}
	device := newDevice(b, setup)
	random, noise := rand.New(rand.NewPCG(1, 1)), newCells(nil, 0, 1).noise
	var start time.Time
	for range 2 { // the first round is the warm-up
		start = time.Now()
		for range writes / 2 {
			if _, err := device.WriteAt(noise[random.IntN(8*blockSize):][:blockSize], random.Int64N(data/blockSize)*blockSize); err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(2*float64(time.Since(start))/float64(b.Elapsed()), "x-blockdev")
}

// started returns a session that is ready to measure.
func started(b *testing.B, e Experiment, s Setup) *session {
	b.Helper()
	run, err := e.begin(s, e.newTask(new(atomic.Int64), s))
	b.Cleanup(func() { testkit.Must(b, run.close()) })
	testkit.Must(b, err)
	return run
}

// timeRatio runs two jobs by turns, and returns the median of the first job's time over the second job's.
func timeRatio(over, under func()) float64 {
	seconds := func(job func()) float64 {
		start := time.Now()
		job()
		return time.Since(start).Seconds()
	}
	ratios := make([]float64, 15)
	for i := range ratios {
		ratios[i] = seconds(over) / seconds(under)
	}
	slices.Sort(ratios)
	return ratios[len(ratios)/2]
}

// BenchmarkWriteRate sets the rate of measured writes without cells, and with a model on, against the rate of a plain run.
func BenchmarkWriteRate(b *testing.B) {
	for _, spec := range []string{"raw", "imbalance"} {
		e, s := *newExperiment(b, "uniform", 72<<20, 1), newSetup(b, spec, 16, 256<<20, blockdev.Policy{})
		passes := func(run *session) func() { return func() { testkit.Must(b, run.measure(run.log.passes+3)) } }
		for name, change := range map[string]func(*Experiment, *Setup){
			"counting": func(e *Experiment, _ *Setup) { e.Counting = true },
			"timing":   func(_ *Experiment, s *Setup) { s.Timing = preset(b, "mqsim") },
			"pulses":   func(_ *Experiment, s *Setup) { s.Timing = preset(b, "mqsim"); s.Timing.Pulses = true },
			"wear":     func(_ *Experiment, s *Setup) { s.Wear = wear.Params{Endurance: wear.Rated, ECC: wear.DefaultECC} },
		} {
			b.Run(spec+"/"+name, func(b *testing.B) {
				changed, setup := e, s
				change(&changed, &setup)
				plain, other := passes(started(b, e, s)), passes(started(b, changed, setup))
				for b.Loop() {
					b.ReportMetric(timeRatio(plain, other), "x-plain")
				}
			})
		}
	}
}

// BenchmarkSchedulers sets the rate of counted requests, of which 70% are reads, under each scheduler against the rate in order of arrival.
func BenchmarkSchedulers(b *testing.B) {
	e := mixedExperiment(b, "uniform", 160<<20, Mix{Reads: 70}, 1)
	for _, dies := range []int{1, 8} {
		passes := func(scheduler timing.Scheduler) func() {
			s := planned(b, "raw", 16, blockdev.Size{Raw: 256 << 20, SparePercent: 10, Channels: dies}, blockdev.Policy{})
			s.Timing = preset(b, "mqsim")
			s.Timing.Scheduler = scheduler
			s.QueueDepth = 16
			run := started(b, e, s)
			return func() { testkit.Must(b, run.measure(run.log.passes+2)) }
		}
		for _, scheduler := range timing.Schedulers()[1:] {
			b.Run(fmt.Sprintf("%d-dies/%s", dies, scheduler), func(b *testing.B) {
				arrival, other := passes(timing.Arrival), passes(scheduler)
				for b.Loop() {
					b.ReportMetric(timeRatio(arrival, other), "x-arrival")
				}
			})
		}
	}
}

// BenchmarkCodes sets the time of the same measured writes with other codes against the time with the default code.
// The data fills each device, so that no code gains by having more room.
func BenchmarkCodes(b *testing.B) {
	e := *newExperiment(b, "uniform", 72<<20, 1)
	passes := func(spec string, levels int) func() {
		run := started(b, e, planned(b, spec, levels, blockdev.Size{Usable: e.Load.DataBytes(), SparePercent: 20}, blockdev.Policy{}))
		return func() { testkit.Must(b, run.measure(run.log.passes+2)) }
	}
	standard := passes("imbalance", 16)
	others := map[string]func(){"womv": passes("womv", 16), "32-levels": passes("imbalance", 32), "a=4": passes("imbalance:a=4", 16)}
	for b.Loop() {
		for name, other := range others {
			b.ReportMetric(timeRatio(other, standard), name+"/default")
		}
	}
}

// BenchmarkTwoModes sets the time of a counted write, and the memory for each wordline, against the time and memory of raw.
func BenchmarkTwoModes(b *testing.B) {
	for _, c := range []struct {
		spec, workload string
		fill           int64
		flag           string
	}{
		{"raw+trellis", "zipf:1.2", 75, ""}, {"raw+trellis", "uniform", 25, ""}, {"raw+trellis", "uniform", 50, ""}, {"raw+trellis", "uniform", 90, ""},
		{"raw+trellis", "sequential", 75, ""}, {"raw+trellis", "zipf:1.2", 75, "separate"}, {"raw", "uniform", 90, "separate"}, {"raw+pslc", "zipf:1.2", 75, ""},
		{"raw+trellis", "hotcold:80/20", 75, "hints"},
	} {
		b.Run(fmt.Sprintf("%s/%s/%d/%s", c.spec, c.workload, c.fill, c.flag), func(b *testing.B) {
			e := *newExperiment(b, c.workload, c.fill*460<<20/100, 1)
			e.Counting = true
			e.Load.requests.Start(e.Seed, workload.WarmUp) // builds the workload's tables, so that their memory counts for neither code
			start := func(spec string, policy blockdev.Policy) (pass func(), bytesAWordline float64) {
				s := newSetup(b, spec, 16, 512<<20, policy)
				before := heapBytes()
				run := started(b, e, s)
				return func() { testkit.Must(b, run.measure(run.log.passes+3)) }, (heapBytes() - before) / (512 << 20 / blockSize)
			}
			raw, rawBytes := start("raw", blockdev.Policy{})
			other, otherBytes := start(c.spec, blockdev.Policy{Separate: c.flag == "separate", Hints: c.flag == "hints"})
			for b.Loop() {
				b.ReportMetric(timeRatio(other, raw), "x-raw")
			}
			b.ReportMetric(otherBytes-rawBytes, "more-B/wordline")
		})
	}
}

func heapBytes() float64 {
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	return float64(memory.HeapAlloc)
}

// BenchmarkCountingAtScale reports the memory and the time of a counted write on a chip of 1 and of 100 GiB,
// beside the time of one dependent load from a table as large.
func BenchmarkCountingAtScale(b *testing.B) {
	for name, raw := range map[string]int64{"1G": 1 << 30, "100G": 100 << 30} {
		b.Run(name, func(b *testing.B) {
			before := heapBytes()
			e, s := *newExperiment(b, "uniform", raw*9/32, 1), newSetup(b, "imbalance", 16, raw, blockdev.Policy{})
			e.Counting, e.Precondition = true, false
			run := started(b, e, s)
			testkit.Must(b, run.fill())
			testkit.Must(b, run.measure(10))
			used := heapBytes() - before
			for b.Loop() {
				testkit.Must(b, run.measure(run.log.passes+1))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(int64(b.N)*e.Load.DataBytes()/blockSize), "ns/write")
			b.ReportMetric(used/float64(s.Geometry.Blocks*s.Geometry.Wordlines()), "B/wordline")
			b.ReportMetric(dependentLoad(int(used)), "ns/load")
		})
	}
}

func dependentLoad(bytes int) (nanoseconds float64) {
	const loads = 2_000_000
	next, random := make([]int32, bytes/4), rand.New(rand.NewPCG(1, 1))
	for i := 1; i < len(next); i++ { // one cycle through all the entries
		j := random.IntN(i)
		next[i], next[j] = next[j], int32(i)
	}
	at, start := int32(0), time.Now()
	for range loads {
		at = next[at]
	}
	runtime.KeepAlive(at)
	return float64(time.Since(start)) / loads
}

// BenchmarkReadWithErrors sets the time of a read that draws errors against the time of a plain read, on a new chip and at the end of its life.
func BenchmarkReadWithErrors(b *testing.B) {
	for name, c := range map[string]struct {
		spec string
		age  float64
	}{"raw/new": {"raw", 0}, "raw/worn": {"raw", 990}, "imbalance/new": {"imbalance", 0}, "imbalance/worn": {"imbalance", 1840}, "trellis/worn": {"trellis", 1800}} {
		b.Run(name, func(b *testing.B) {
			e, s := *newExperiment(b, "sequential", 72<<20, 3), newSetup(b, c.spec, 16, 256<<20, blockdev.Policy{})
			e.Precondition, s.Wear = false, wear.Params{Endurance: 1000, Age: c.age, ECC: wear.DefaultECC, Errors: true}
			run, random := started(b, e, s), rand.New(rand.NewPCG(1, 1))
			testkit.Must(b, run.measure(3))
			reads := func(h host) func() {
				return func() {
					for range 20000 {
						_, _ = run.cells.ReadFor(h.request, run.cells.buffer[:blockSize], random.Int64N(72<<8)*blockSize) // a few may be uncorrectable
					}
				}
			}
			for b.Loop() {
				b.ReportMetric(timeRatio(reads(run.host), reads(host{})), "x-plain")
			}
		})
	}
}
