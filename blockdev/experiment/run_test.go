package experiment

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/testkit"
)

func planned(t testing.TB, spec string, levels int, size blockdev.Size, policy blockdev.Policy) Setup {
	t.Helper()
	code, err := blockdev.NewCode(spec, "frontier", levels)
	testkit.Must(t, err)
	geometry, capacity, err := blockdev.Plan(code, size)
	testkit.Must(t, err)
	return Setup{Code: code, Geometry: geometry, Capacity: capacity, Policy: policy}
}

func newSetup(t testing.TB, spec string, levels int, raw int64, policy blockdev.Policy) Setup {
	t.Helper()
	return planned(t, spec, levels, blockdev.Size{Raw: raw, SparePercent: 10}, policy)
}

func newExperiment(t testing.TB, spec string, data int64, passes int) *Experiment {
	t.Helper()
	load, err := Workload(spec, data)
	testkit.Must(t, err)
	return &Experiment{Load: load, Passes: passes, Seed: 1, Model: ici.DefaultModel(), Precondition: true}
}

func newDevice(t testing.TB, s Setup) *blockdev.Device {
	t.Helper()
	chip, err := nand.NewInMemory(s.Geometry)
	testkit.Must(t, err)
	device, err := blockdev.New(chip, blockdev.Config{Code: s.Code, Capacity: s.Capacity})
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, device.Close()) })
	return device
}

// The runs here only count. TestCountingGivesTheFiguresOfAFullRun ties counting to the cells.
func TestEraseReductionAtThreeQuartersFull(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		code           string
		levels         int
		raw, mebibytes int64
		limit          float64
		targets        []float64
	}{
		{"imbalance", 16, 256 << 20, 72, 3.375, []float64{3.15, 2.8, 3.3, 3.1}},
		{"imbalance", 8, 192 << 20, 72, 2, []float64{1.8, 1.65, 1.95, 1.75}},
		{"trellis", 16, 256 << 20, 71, 5.2, []float64{4.9, 4.2, 4.9, 4.9}},
		{"trellis:bits=1", 16, 256 << 20, 47, 7.88, []float64{7.2}},
		{"trellis:bits=2", 16, 256 << 20, 95, 4.46, []float64{4.2}},
	} {
		for i, target := range c.targets {
			spec := []string{"uniform", "zipf:1.2", "sequential", "churn"}[i]
			raw := &Row{Setup: newSetup(t, "raw", c.levels, c.raw, blockdev.Policy{})}
			coded := &Row{Setup: newSetup(t, c.code, c.levels, c.raw, blockdev.Policy{})}
			e := newExperiment(t, spec, c.mebibytes<<20, 0)
			e.Counting = true
			testkit.Must(t, e.Compare([]*Row{raw, coded}))
			got, passes := *coded.EraseReduction(raw), coded.Result.Run.Passes
			if got < target || got > c.limit*1.01**raw.Result.WriteAmplification || len(coded.Result.Warnings()) > 0 || passes != raw.Result.Run.Passes || c.levels == 16 && (passes == 20) != (coded.Code.Writes() <= 10) {
				t.Errorf("%s at %d levels, %s: %.3f in %d passes, want %.2f to %.3f; %v", c.code, c.levels, spec, got, passes, target, c.limit, coded.Result.Warnings())
			}
		}
	}
}

func TestFIFOAgreesWithTheory(t *testing.T) {
	testkit.Slow(t)
	const raw = 1 << 30
	for _, u := range []float64{0.5, 0.8} {
		delta := 0.0
		for range 1000 {
			delta = math.Exp(-(1 - delta) / u)
		}
		e := newExperiment(t, "uniform", int64(u*raw), 2)
		e.Counting = true
		r, err := e.Run(newSetup(t, "raw", 16, raw, blockdev.Policy{GC: blockdev.FIFO}))
		testkit.Must(t, err)
		if got, want := *r.WriteAmplification, 1/(1-delta); math.Abs(got/want-1) > 0.03 {
			t.Errorf("u = %v: write amplification %.3f, and theory gives %.3f", u, got, want)
		}
	}
}

func TestSequentialErasesDoNotDependOnThePasses(t *testing.T) {
	testkit.Slow(t)
	for _, passes := range []int{2, 5, 13} {
		e := newExperiment(t, "sequential", 36<<20, passes)
		e.Counting = true
		r, err := e.Run(newSetup(t, "imbalance", 16, 128<<20, blockdev.Policy{}))
		testkit.Must(t, err)
		if want := float64(passes) * (36 << 20) / blockSize / 9 / 96; math.Abs(float64(r.Erases.Total)-want) > 1.5 {
			t.Errorf("%d passes: %d erases, want %.1f", passes, r.Erases.Total, want)
		}
	}
}

func TestTheHostNoticesWrongData(t *testing.T) {
	for _, length := range []int64{100, 2 * blockSize} {
		device := newDevice(t, newSetup(t, "raw", 16, 8<<20, blockdev.Policy{}))
		h := host{device: newCells(device, 4*blockSize, 1)}
		testkit.Must(t, h.Write(0, blockSize, length))
		testkit.Must(t, h.Read(0, 4*blockSize))
		_, err := device.WriteAt([]byte("wrong"), blockSize+50)
		testkit.Must(t, err)
		if err := h.Read(0, 4*blockSize); err == nil || !strings.Contains(err.Error(), "block 1") {
			t.Errorf("a write of %d bytes: got %v", length, err)
		}
	}
}

func TestAWarmUpEndsThoughNothingIsErased(t *testing.T) {
	load, err := ReadTrace(TraceSource{Paths: []string{"-"}, Stdin: strings.NewReader("1,host,0,Write,0,4096,1\n" + strings.Repeat("2,host,0,Read,8192,4096,1\n", 5000))})
	testkit.Must(t, err)
	e := &Experiment{Load: load, Passes: 1, Precondition: true}
	r, err := e.Run(newSetup(t, "raw", 16, 8<<20, blockdev.Policy{}))
	testkit.Must(t, err)
	if load.Close() != nil || !strings.Contains(fmt.Sprint(r.Warnings()), "no erase") || r.Run.Steady {
		t.Errorf("%+v: %v", r.Run, r.Warnings())
	}
}
