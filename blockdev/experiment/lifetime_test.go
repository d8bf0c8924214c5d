package experiment

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

// lifeChip has erase blocks of 1 MiB, which every code fills to within 2%.
func lifeChip(t *testing.T, spec string, policy blockdev.Policy, params wear.Params) Setup {
	t.Helper()
	s := planned(t, spec, 16, blockdev.Size{Raw: 12 << 20, SparePercent: 30}, policy)
	params.ECC = wear.DefaultECC
	s.Wear = params
	return s
}

// wearOut runs a load that relocates nothing, without cells.
func wearOut(t *testing.T, s Setup) *Row {
	t.Helper()
	e := *newExperiment(t, "sequential", 256<<10, 0)
	e.UntilWorn = true
	e.Counting = true
	return &Row{Setup: s, Result: mustRun(t, e, s)}
}

func TestAPseudoModeLastsAsItsRatingAndItsCapacitySay(t *testing.T) {
	testkit.Slow(t)
	for _, pseudo := range []wear.Pseudo{wear.Tolerance, wear.Damage} {
		params := wear.Params{Endurance: 100, Law: wear.Erases, Pseudo: pseudo}
		raw := wearOut(t, lifeChip(t, "raw", blockdev.Policy{}, params))
		halved := params
		halved.Ratings.SLC = 3000
		for _, c := range []struct {
			spec   string
			params wear.Params
			want   float64
		}{{"ptlc", params, 2.25}, {"pmlc", params, 5}, {"pslc", params, 15}, {"pslc", halved, 7.5}} {
			got := *wearOut(t, lifeChip(t, c.spec, blockdev.Policy{}, c.params)).LifetimeGain(raw)
			if !near(got, c.want, 0.02) {
				t.Errorf("%s with %+v has %.2f times the life of raw, want %v", c.spec, c.params, got, c.want)
			}
		}
	}
}

func writesAWordline(r *Result) float64 {
	return float64(r.Programs.Total) / float64(r.Device.Wordlines)
}

// margin is the wear that a code stands, over the wear that uncoded data stands on all 16 levels.
func margin(t *testing.T, spec string) float64 {
	t.Helper()
	s := wearingChip(t, spec, 16, 2<<20, wear.Params{Endurance: 1, ECC: wear.DefaultECC})
	model, err := wear.New(s.Wear, s.Geometry)
	testkit.Must(t, err)
	c, err := sampleWear(model, s)
	testkit.Must(t, err)
	return c.last().to
}

func TestSteppingDownMatchesItsClosedForm(t *testing.T) {
	testkit.Slow(t)
	const endurance = 100
	for _, c := range []struct {
		spec           string
		writes         []float64
		byRatingsAlone float64
	}{{"trellis:bits=1", []float64{32, 14, 5, 1}, 145}, {"trellis:bits=2", []float64{9, 2, 1}, 20}} {
		var want, before float64
		for step, writes := range c.writes {
			lifespan := []float64{1, 3, 10, 60}[step]
			if writes > 1 {
				lifespan = margin(t, fmt.Sprintf("%s:levels=%d", c.spec, 16>>step))
			}
			want += writes * (lifespan - before)
			before = lifespan
		}
		s := lifeChip(t, c.spec, blockdev.Policy{StepDown: true}, wear.Params{Endurance: endurance, Law: wear.Erases})
		damaged := s
		damaged.Wear.Pseudo = wear.Damage
		noInterference := *newExperiment(t, "sequential", 256<<10, 0)
		noInterference.UntilWorn = true
		noInterference.Counting = true
		noInterference.Model.Shift = 0
		for what, pair := range map[string][2]float64{
			"with no interference": {writesAWordline(mustRun(t, noInterference, s)), c.byRatingsAlone},
			"under tolerance":      {writesAWordline(wearOut(t, s).Result), want},
			"under damage":         {writesAWordline(wearOut(t, damaged).Result), c.writes[0] * margin(t, c.spec)},
		} {
			t.Logf("%s %s: %.1f times the endurance in writes a wordline, want %.1f", c.spec, what, pair[0]/endurance, pair[1])
			if !near(pair[0]/endurance, pair[1], 0.02) {
				t.Fail()
			}
		}
	}
}

func TestCountingGivesTheLifetimeOfARunWithCells(t *testing.T) {
	testkit.Slow(t)
	short := wear.Ratings{SLC: 200, MLC: 160, TLC: 110}
	for _, c := range []struct {
		spec   string
		policy blockdev.Policy
		params wear.Params
	}{
		{"raw", blockdev.Policy{}, wear.Params{Endurance: 100}},
		{"womv", blockdev.Policy{}, wear.Params{Endurance: 60, Spread: 10}},
		{"pmlc", blockdev.Policy{}, wear.Params{Endurance: 20, Pseudo: wear.Damage}},
		{"imbalance", blockdev.Policy{StepDown: true}, wear.Params{Endurance: 40, Ratings: short}},
		{"trellis", blockdev.Policy{StepDown: true}, wear.Params{Endurance: 40, Ratings: short, Law: wear.Erases}},
		{"raw+imbalance", blockdev.Policy{WearGap: 4}, wear.Params{Endurance: 80}},
		{"raw+pslc", blockdev.Policy{Cache: 16 << 10}, wear.Params{Endurance: 80, Ratings: short}},
	} {
		t.Run(c.spec, func(t *testing.T) {
			t.Parallel()
			c.params.ECC = wear.DefaultECC
			s := planned(t, c.spec, 16, blockdev.Size{Raw: 1 << 20, SparePercent: 35, EraseBlock: 64 << 10}, c.policy)
			s.Wear = c.params
			e := *newExperiment(t, "uniform", 128<<10, 0)
			e.UntilWorn = true
			full := mustRun(t, e, s)
			e.Counting = true
			counted := mustRun(t, e, s)
			if !near(*counted.Lifetime.DriveWrites, *full.Lifetime.DriveWrites, 0.03) {
				t.Errorf("%v drive writes, and %v with cells", *counted.Lifetime.DriveWrites, *full.Lifetime.DriveWrites)
			}
		})
	}
}

func TestWornBlocksServeTheHotModeAndACacheWearsApart(t *testing.T) {
	params := wear.Params{Endurance: 30, Law: wear.Erases}
	borrowed := wearOut(t, lifeChip(t, "raw+pslc", blockdev.Policy{}, params)).Result
	if *borrowed.Wear.HotOnlyBlocks == 0 || *borrowed.Wear.RetiredBlocks > 0 || *borrowed.Wear.Max > 31 || warnsOf(borrowed, "does not scale") {
		t.Error(borrowed.Text())
	}
	s := lifeChip(t, "raw+pslc", blockdev.Policy{Cache: 256 << 10}, params)
	s.Capacity /= 2
	e := *newExperiment(t, "sequential", 1<<20, 20)
	e.Counting = true
	e.Precondition = false
	cached := mustRun(t, e, s)
	if *cached.Wear.Cache.Max < 75 || *cached.Wear.Max > 3 || *cached.Wear.RetiredBlocks > 0 {
		t.Error(cached.Text())
	}
}

func TestSeedsGiveTheMeanLifetimeOfUnequalBlocksAndItsInterval(t *testing.T) {
	e := *newExperiment(t, "sequential", 256<<10, 0)
	e.UntilWorn = true
	e.Counting = true
	params := wear.Params{Endurance: 100, Spread: 20}
	rows := []*Row{{Setup: lifeChip(t, "raw", blockdev.Policy{}, params)}, {Setup: lifeChip(t, "pmlc", blockdev.Policy{}, params)}}
	var want []uint64
	var sum, squares float64
	for seed := range uint64(4) {
		seeded := e
		seeded.Seed += seed
		bytes := *mustRun(t, seeded, rows[0].Setup).Lifetime.BytesWritten
		want = append(want, bytes)
		sum += float64(bytes)
		squares += float64(bytes) * float64(bytes)
	}
	e.Seeds = 4
	testkit.Must(t, e.Compare(rows))
	half := 3.182 * math.Sqrt((squares-sum*sum/4)/3) / 2 // Student's t for three degrees of freedom
	for _, r := range []*Result{rows[0].Result, mustRun(t, e, rows[0].Setup)} {
		if !slices.Equal(r.Lifetimes, want) || *r.Lifetime.BytesWritten != want[0] || !near(r.Run.LifetimeInterval[1]-sum/4, half, 0.001) {
			t.Errorf("%+v, want %v and ±%.0f", r.Run, want, half)
		}
	}
	// The same blocks are weak in both chips, so the ratio of the lifetimes varies far less than either lifetime.
	gain, within := *rows[1].LifetimeGain(rows[0]), *rows[1].GainMargin(rows[0])
	if !near(gain, 5, 0.03) || within == 0 || within/gain > half/(sum/4)/2 {
		t.Errorf("a gain of %v ±%v", gain, within)
	}
}

func TestALifetimeSaysIfItsRatingsOrItsSeedsMislead(t *testing.T) {
	e := *newExperiment(t, "sequential", 256<<10, 0)
	e.UntilWorn = true
	e.Counting = true
	e.Seeds = 2
	for params, warned := range map[wear.Params]bool{{Endurance: 20, Ratings: wear.Ratings{MLC: 90}}: true, {Endurance: 20, Spread: 20}: false} {
		r := mustRun(t, e, lifeChip(t, "pmlc", blockdev.Policy{}, params))
		if warnsOf(r, "not scaled") != warned || warnsOf(r, "the same lifetime") != warned {
			t.Errorf("%+v: %v", params, r.Warnings())
		}
	}
}
