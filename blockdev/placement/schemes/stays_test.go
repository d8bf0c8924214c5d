package schemes

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
)

func TestEachLifeIsInTheFirstBinThatEndsAfterIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		life := max(random.Uint32()>>random.IntN(32), 2)
		bin := lifeBin(life)
		if bin >= lifeBins || float64(life) >= lifeBinEnd(bin) || float64(life) < lifeBinEnd(bin-1) {
			t.Fatalf("a life of %d is in bin %d, from %v to %v", life, bin, lifeBinEnd(bin-1), lifeBinEnd(bin))
		}
	}
}

// threeCohorts writes in turn: to one of 10 blocks, to one of 1,000, and to a block that is never written again.
func threeCohorts() *lifeTable {
	const rounds = 30_000
	lives := newLifeTable(placement.Shape{Capacity: 2000 + rounds}, 4)
	for i := range rounds {
		lives.write(i%10, 0)
		lives.write(1000+i%1000, 1)
		lives.write(2000+i, 2)
	}
	return lives
}

func TestAPlanTakesTheShortestLivesFirstAndAShareOfTheNext(t *testing.T) {
	lives, plan := threeCohorts(), newStays(4)
	for _, c := range []struct{ room, held, shareOfSecond float64 }{{5000, 1010, 1}, {510, 510, 0.5}, {10, 10, 0}} {
		plan.plan(lives, 4, writeCosts{base: 1, hot: 0.2}, func(float64) float64 { return c.room })
		var admitted float64
		for block := 1000; block < 2000; block++ {
			if plan.of(block, 1) > 3000 {
				admitted++
			}
		}
		saved := (1 + c.shareOfSecond) * 0.8 / 3
		if math.Abs(plan.held/c.held-1) > 0.02 || math.Abs(admitted/1000-c.shareOfSecond) > 0.03 || math.Abs(plan.saved-saved) > 0.02 || plan.of(2000, 2) != 0 {
			t.Errorf("%+v: it holds %.0f, admits %.0f of the second cohort and saves %.3f", c, plan.held, admitted, plan.saved)
		}
	}
}

func TestAPlanLeavesOutWhatSavesLessThanItCosts(t *testing.T) {
	lives, plan := threeCohorts(), newStays(4)
	// As one cohort, a third of the writes die at once, and two thirds in all.
	for hot, want := range map[float64][2]float64{0.2: {30, 40}, 0.4: {3000, 4000}, 0.7: {0, 0}} {
		plan.plan(lives, 1, writeCosts{base: 1, hot: hot}, func(worth float64) float64 {
			if hot < 0.3 && worth < 0.001 {
				return 0
			}
			return math.Inf(1)
		})
		stay := plan.of(0, 2)
		if stay < want[0] || stay > want[1] {
			t.Errorf("a stay of %v where a hot write costs %v", stay, hot)
		}
	}
}
