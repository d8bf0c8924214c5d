package ftl

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// load gives a block's share of the writes, from its place among n.
type load func(block, n int) float64

func uniform(int, int) float64 { return 1 }

// zipf scatters the ranks, as fio does.
func zipf(theta float64) load {
	const prime = 1_000_003
	return func(block, n int) float64 { return math.Pow(float64(block*prime%n+1), -theta) }
}

// busyTenth sends nine writes in ten to the first tenth of the blocks.
func busyTenth(block, n int) float64 {
	if block < n/10 {
		return 81
	}
	return 1
}

// erasesUnder fills a new chip and overwrites the data, with a restart half way.
func erasesUnder(t *testing.T, share load, fill float64, policy settings) float64 {
	const steps, checkpointEvery = 500_000, 20_000
	r := newRig(t, code{9, true}, Geometry{Blocks: 100, Wordlines: 96, Dies: 1}, fill, policy)
	random, sums, sum := rand.New(rand.NewPCG(1, 1)), make([]float64, len(r.places)), 0.0
	for block := range sums {
		r.mustWrite(block)
		sum += share(block, len(sums))
		sums[block] = sum
	}
	for step := range steps {
		if step == steps/2 {
			counters := r.counters
			r.restart()
			r.counters = counters
		}
		if step%checkpointEvery == 0 {
			r.checkpoint()
		}
		block, _ := slices.BinarySearch(sums, random.Float64()*sum)
		r.mustWrite(block)
	}
	r.verify()
	return float64(r.counters.Erases)
}

func TestAtomicCostsFewErases(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, c := range []struct {
		name  string
		share load
		// whenFull is the most at 90%, where the second copies of the most written blocks can take much of the spare.
		whenFull float64
	}{{"uniform", uniform, 1.03}, {"zipf:0.8", zipf(0.8), 1.03}, {"zipf:1.2", zipf(1.2), 1.2}, {"90/10", busyTenth, 1.8}} {
		for fill, most := range map[float64]float64{0.45: 1.03, 0.7: 1.03, 0.9: c.whenFull} {
			ratio := erasesUnder(t, c.share, fill, settings{Atomic: true}) / erasesUnder(t, c.share, fill, settings{})
			t.Logf("%s, %v full: %.3f times the erases", c.name, fill, ratio)
			if ratio > most {
				t.Fail()
			}
		}
	}
}
