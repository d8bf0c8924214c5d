package experiment

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newSetup(t testing.TB, spec string, levels int, raw int64, policy blockdev.Policy) Setup {
	t.Helper()
	code, err := blockdev.NewCode(spec, "frontier", levels)
	must(t, err)
	geometry, capacity, err := blockdev.Plan(code, blockdev.Size{Raw: raw, SparePercent: 10})
	must(t, err)
	return Setup{Code: code, Geometry: geometry, Capacity: capacity, Policy: policy}
}

func newExperiment(t testing.TB, spec string, data int64, passes int) *Experiment {
	t.Helper()
	load, err := Workload(spec, data)
	must(t, err)
	return &Experiment{Load: load, Passes: passes, Seed: 1, Model: ici.DefaultModel(), Precondition: true}
}

func newDevice(t testing.TB, s Setup) *blockdev.Device {
	t.Helper()
	chip, err := nand.NewInMemory(s.Geometry)
	must(t, err)
	device, err := blockdev.New(chip, blockdev.Config{Code: s.Code, Capacity: s.Capacity})
	must(t, err)
	t.Cleanup(func() { must(t, device.Close()) })
	return device
}

func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow")
	}
}

func TestEraseReductionAtThreeQuartersFull(t *testing.T) {
	slow(t)
	for _, c := range []struct {
		levels  int
		raw     int64
		limit   float64
		targets [4]float64
	}{{16, 256 << 20, 3.375, [4]float64{3.15, 2.8, 3.3, 3.1}}, {8, 192 << 20, 2, [4]float64{1.8, 1.65, 1.95, 1.75}}} {
		for i, spec := range []string{"uniform", "zipf:1.2", "sequential", "churn"} {
			raw := &Row{Setup: newSetup(t, "raw", c.levels, c.raw, blockdev.Policy{})}
			coded := &Row{Setup: newSetup(t, "imbalance", c.levels, c.raw, blockdev.Policy{})}
			must(t, newExperiment(t, spec, 72<<20, 20).Compare([]*Row{raw, coded}))
			if got := *coded.EraseReduction(raw); got < c.targets[i] || got > c.limit*1.01 || len(coded.Result.Warnings()) > 0 {
				t.Errorf("%d levels, %s: %.3f, want %.2f to %.3f; %v", c.levels, spec, got, c.targets[i], c.limit, coded.Result.Warnings())
			}
		}
	}
}

func TestFIFOAgreesWithTheory(t *testing.T) {
	slow(t)
	const raw = 1 << 30
	for _, u := range []float64{0.5, 0.8} {
		delta := 0.0
		for range 1000 {
			delta = math.Exp(-(1 - delta) / u)
		}
		r, err := newExperiment(t, "uniform", int64(u*raw), 2).Run(newSetup(t, "raw", 16, raw, blockdev.Policy{GC: blockdev.FIFO}))
		must(t, err)
		if got, want := *r.WriteAmplification, 1/(1-delta); math.Abs(got/want-1) > 0.03 {
			t.Errorf("u = %v: write amplification %.3f, and theory gives %.3f", u, got, want)
		}
	}
}

func TestSequentialErasesDoNotDependOnThePasses(t *testing.T) {
	slow(t)
	for _, passes := range []int{2, 5, 13} {
		r, err := newExperiment(t, "sequential", 36<<20, passes).Run(newSetup(t, "imbalance", 16, 128<<20, blockdev.Policy{}))
		must(t, err)
		if want := float64(passes) * (36 << 20) / blockSize / 9 / 96; math.Abs(float64(r.Erases.Total)-want) > 1.5 {
			t.Errorf("%d passes: %d erases, want %.1f", passes, r.Erases.Total, want)
		}
	}
}

func TestTheHostNoticesWrongData(t *testing.T) {
	for _, length := range []int64{100, 2 * blockSize} {
		device := newDevice(t, newSetup(t, "raw", 16, 8<<20, blockdev.Policy{}))
		h := host{device: newCells(device, 4*blockSize, 1)}
		must(t, h.Write(blockSize, length))
		must(t, h.Read(0, 4*blockSize))
		_, err := device.WriteAt([]byte("wrong"), blockSize+50)
		must(t, err)
		if err := h.Read(0, 4*blockSize); err == nil || !strings.Contains(err.Error(), "block 1") {
			t.Errorf("a write of %d bytes: got %v", length, err)
		}
	}
}

func TestAWarmUpEndsThoughNothingIsErased(t *testing.T) {
	load, err := ReadTrace(TraceSource{Paths: []string{"-"}, Stdin: strings.NewReader("1,host,0,Write,0,4096,1\n" + strings.Repeat("2,host,0,Read,8192,4096,1\n", 5000))})
	must(t, err)
	e := &Experiment{Load: load, Passes: 1, Precondition: true}
	r, err := e.Run(newSetup(t, "raw", 16, 8<<20, blockdev.Policy{}))
	if must(t, err); load.Close() != nil || !strings.Contains(fmt.Sprint(r.Warnings()), "no erase") || r.Run.Steady {
		t.Errorf("%+v: %v", r.Run, r.Warnings())
	}
}

// BenchmarkRun reports the rate of a whole uniform run, with its set-up, warm-up
// and read-back, as a share of the rate of bare writes to the same device.
func BenchmarkRun(b *testing.B) {
	const data = 288 << 20
	setup := newSetup(b, "imbalance", 16, 1<<30, blockdev.Policy{})
	var writes uint64
	for b.Loop() {
		r, err := newExperiment(b, "uniform", data, 20).Run(setup)
		must(b, err)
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
