package experiment

import (
	"math"
	"reflect"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

// runOnChip counts a load that fills a share of raw's capacity, on 512 small erase blocks.
func runOnChip(t *testing.T, spec, workload string, fill float64, policy blockdev.Policy) *Result {
	t.Helper()
	size := blockdev.Size{Raw: 128 << 20, SparePercent: 10, EraseBlock: 256 << 10}
	e := *newExperiment(t, workload, int64(fill*float64(planned(t, "raw", 16, size, blockdev.Policy{}).Capacity)), 0)
	e.Counting = true
	e.Precondition = true
	return mustRun(t, e, planned(t, spec, 16, size, policy))
}

func TestTwoModesSaveErasesOnSkewedLoadsAndCostNoneOnOthers(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		workload    string
		fill, least float64
	}{{"zipf:1.2", 0.75, 3}, {"uniform", 0.25, 4.7}, {"moving:1.2", 0.9, 1.6}, {"uniform", 0.7, 0.97}, {"hotcold:80/20", 1, 0.97}} {
		raw, mixed := runOnChip(t, "raw", c.workload, c.fill, blockdev.Policy{}), runOnChip(t, "raw+trellis", c.workload, c.fill, blockdev.Policy{})
		if got := *mixed.BitsPerCellErase / *raw.BitsPerCellErase; got < c.least || mixed.Device.CapacityBytes != raw.Device.CapacityBytes {
			t.Errorf("%+v: a reduction of %.2f, with %d usable bytes", c, got, mixed.Device.CapacityBytes)
		}
	}
}

func TestTwoModesCostNothingWithManyDiesOrAnotherCollector(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		workload string
		fill     float64
		dies     int
		gc       blockdev.GC
	}{{"uniform", 0.65, 32, ""}, {"sequential", 1, 1, blockdev.FIFO}} {
		size := blockdev.Size{Raw: 128 << 20, SparePercent: 10, EraseBlock: 256 << 10, Dies: c.dies}
		raw, mixed := planned(t, "raw", 16, size, blockdev.Policy{GC: c.gc}), planned(t, "raw+trellis", 16, size, blockdev.Policy{GC: c.gc})
		e := *newExperiment(t, c.workload, int64(c.fill*float64(raw.Capacity)), 0)
		e.Counting = true
		if got := *mustRun(t, e, mixed).BitsPerCellErase / *mustRun(t, e, raw).BitsPerCellErase; got < 0.97 {
			t.Errorf("%+v: a reduction of %.3f", c, got)
		}
	}
}

func TestSeparationRelocatesLessUnderSkewAndNoMoreWithout(t *testing.T) {
	testkit.Slow(t)
	for workload, most := range map[string]float64{"zipf:1.0": 0.9, "uniform": 1.04} {
		plain, separated := runOnChip(t, "raw", workload, 0.9, blockdev.Policy{}), runOnChip(t, "raw", workload, 0.9, blockdev.Policy{Separate: true})
		if *separated.WriteAmplification > most**plain.WriteAmplification {
			t.Errorf("%s: %.3f, from %.3f", workload, *separated.WriteAmplification, *plain.WriteAmplification)
		}
	}
}

// Each block is written once as SLC, which takes four times the cells, and once as QLC.
func TestAnSLCCacheUnderLongSequentialWritesHasItsClosedForm(t *testing.T) {
	testkit.Slow(t)
	raw := runOnChip(t, "raw", "sequential", 0.8, blockdev.Policy{})
	for _, cache := range []int64{0, 1 << 20} {
		r := runOnChip(t, "raw+pslc", "sequential", 0.8, blockdev.Policy{Cache: cache})
		erases := *raw.BitsPerCellErase / *r.BitsPerCellErase
		if math.Abs(*r.WriteAmplification-2) > 0.02 || math.Abs(erases-5) > 0.05 || *r.Hot.WriteShare < 0.999 || *r.Hot.Folds != r.Programs.Relocated {
			t.Errorf("a cache of %d: write amplification %.3f, %.3f times the erases", cache, *r.WriteAmplification, erases)
		}
	}
}

func TestCountingGivesTheFiguresOfAFullRunInEveryMode(t *testing.T) {
	for i, c := range []struct {
		spec   string
		policy blockdev.Policy
	}{
		{"raw+imbalance", blockdev.Policy{}}, {"raw+pslc", blockdev.Policy{Separate: true}}, {"raw+pmlc", blockdev.Policy{Cache: 200 << 10}},
		{"raw+stack:levels=8", blockdev.Policy{Admit: blockdev.AdmitAll}}, {"raw", blockdev.Policy{Separate: true}}, {"ptlc", blockdev.Policy{}},
	} {
		if testing.Short() && i > 0 {
			break
		}
		e := *newExperiment(t, "zipf:1.1", 4<<20, 12)
		e.Precondition = false
		if i%2 == 1 {
			e.Load = madeUpTrace(t, 1, 300, 4<<20)
		}
		e.Load.AddCold(1 << 20)
		s := planned(t, c.spec, 16, blockdev.Size{Usable: 6 << 20, SparePercent: 20, EraseBlock: 128 << 10, Dies: 1 + i%2}, c.policy)
		s.Timing = preset(t, "qlc")
		full := mustRun(t, e, s)
		e.Counting = true
		counted := mustRun(t, e, s)
		full.Hot.ICI = blockdev.ModeICI{}
		same := reflect.DeepEqual(full.Programs, counted.Programs) && reflect.DeepEqual(full.Hot, counted.Hot) && reflect.DeepEqual(full.Timing, counted.Timing)
		if !same || full.Erases.Total != counted.Erases.Total || full.Erases.Total == 0 || full.Device.UsedBytes < 1<<20 {
			t.Errorf("%s: with cells\n%s\nand counting\n%s", c.spec, full.Text(), counted.Text())
		}
	}
}

func TestEachModeTakesItsOwnTime(t *testing.T) {
	// A wordline of any of these is uncoded, so it takes its levels' time once, and one transfer.
	for _, c := range []struct {
		spec, preset string
		want         float64
	}{
		{"raw", "qlc", 4841 + 13.1}, {"ptlc", "qlc", 2927 + 13.1}, {"pmlc", "qlc", 1575 + 13.1}, {"pslc", "qlc", 200 + 13.1},
		{"raw+pslc", "tlc", 200 + 13.1}, {"pslc", "mqsim", 750 + 12.3}, {"trellis:bits=1:levels=4", "qlc", 2 * (1575 + 13.1)},
	} {
		e := *newExperiment(t, "sequential", 256<<10, 1)
		e.Precondition = false
		s := planned(t, c.spec, 16, blockdev.Size{Raw: 16 << 20, SparePercent: 10}, blockdev.Policy{})
		s.Timing = preset(t, c.preset)
		if got := *mustRun(t, e, s).Timing.Write.Mean; math.Abs(got/c.want-1) > 0.005 {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
