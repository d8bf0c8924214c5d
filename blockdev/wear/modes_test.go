package wear

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/testkit"
)

func TestRatingsScaleWithTheEnduranceUnlessOverridden(t *testing.T) {
	for _, c := range []struct {
		params Params
		levels int
		want   [3]float64 // on 2, 6 and 8 levels
	}{
		{Params{Endurance: Rated}, 16, [3]float64{60000, 4945, 3000}},
		{Params{Endurance: 100}, 16, [3]float64{6000, 494.5, 300}},
		{Params{Endurance: 100, Ratings: Ratings{SLC: 3000}}, 16, [3]float64{3000, 494.5, 300}},
		{Params{Endurance: Rated, Ratings: Ratings{QLC: 900}}, 16, [3]float64{60000, 4945, 3000}},
		{Params{Endurance: 100, Ratings: Ratings{QLC: 100}}, 16, [3]float64{6000, 494.5, 300}},
		{Params{Endurance: 30}, 8, [3]float64{600, 49.45, 30}},
	} {
		m := newModel(t, c.params, c.levels)
		for i, levels := range []int{2, 6, 8} {
			if math.Abs(m.Rating(levels)/c.want[i]-1) > 0.001 {
				t.Errorf("%+v: %v cycles on %d levels", c, m.Rating(levels), levels)
			}
		}
	}
	_, err := New(Params{Endurance: 100, Ratings: Ratings{QLC: 900}}, nand.Geometry{Levels: 16, Blocks: 1})
	if err == nil {
		t.Error("a chip took two endurances")
	}
}

// A block has 400 cycles of QLC, and then goes on as SLC.
func TestOneWearLastsThroughEveryMode(t *testing.T) {
	_, uncoded := cycles(t, "raw", 2, 200)
	for pseudo, want := range map[Pseudo]float64{Tolerance: 60000 - 400, Damage: 60000 * 0.6} {
		m := newModel(t, Params{Endurance: Rated, ECC: DefaultECC, Pseudo: pseudo}, 16)
		for range 400 {
			m.Erased(0, func() float64 { return 7.5 })
		}
		m.SetLevels(0, 2)
		lifespan, got := m.LifespanOn(2, uncoded), 0.0
		half := func() float64 { return 0.5 }
		for ; !m.WornFor(0, lifespan, half); got++ {
			m.Erased(0, half)
		}
		if math.Abs(got/want-1) > 0.005 {
			t.Errorf("under %s it took %v cycles more, want %v", pseudo, got, want)
		}
	}
}

func TestFewerLevelsNeverReadWorseAtTheSameWear(t *testing.T) {
	for _, pseudo := range []Pseudo{Tolerance, Damage} {
		for chip := 3; chip <= 32; chip++ {
			m := newModel(t, Params{Endurance: 1000, Pseudo: pseudo}, chip)
			for _, wear := range []float64{0, 10, 300, 900, 999, 1000, 1010, 1500, 3000, 1e4, 1e5, 1e7} {
				rate := func(levels int) float64 { return m.RateOn(levels, m.noiseOn(levels).uncoded, wear) }
				for levels := 2; levels < chip; levels++ {
					if rate(levels) > rate(chip)*(1+1e-9) {
						t.Fatalf("under %s at %g, %d of %d levels read %.3g wrong, and all %.3g", pseudo, wear, levels, chip, rate(levels), rate(chip))
					}
				}
				for levels := 2; 2*levels <= chip; levels *= 2 {
					if rate(levels) > rate(2*levels)*(1+1e-9) {
						t.Fatalf("under %s at %g, %d of %d levels read %.3g wrong, and twice as many %.3g", pseudo, wear, levels, chip, rate(levels), rate(2*levels))
					}
				}
			}
		}
	}
}

func TestAPseudoModeOutlastsTheChipsOwnAtAnyECC(t *testing.T) {
	for _, ecc := range []int{18, 20, 40, 80} {
		m := newModel(t, Params{Endurance: Rated, ECC: ecc}, 16)
		lifespan := func(levels int) float64 { return m.LifespanOn(levels, m.noiseOn(levels).uncoded) }
		for _, levels := range []int{2, 4, 8} {
			if lifespan(levels) < 2*lifespan(2*levels) {
				t.Errorf("with an ECC of %d, %d levels last %.0f cycles, and twice as many %.0f", ecc, levels, lifespan(levels), lifespan(2*levels))
			}
		}
	}
}

func TestErrorsAreDrawnByTheLevelsOfEachBlock(t *testing.T) {
	const reads, age = 300, 30000
	m := newModel(t, Params{Endurance: Rated, Age: age, Errors: true}, 32)
	cells, differences := cycles(t, "raw", 2, 1)
	m.SetLevels(0, 2)
	reader, misread, got := m.NewReader(), make([]byte, len(cells)), 0
	for read := range uint64(reads) {
		wrong, _ := reader.Draw(read, 0, cells, 1, misread)
		got += wrong
		if slices.Max(balance.Levels(misread, 2)) > 1 {
			t.Fatal("a cell was read past the top of its mode")
		}
	}
	want := reads * 2 * float64(len(cells)) * m.RateOn(2, differences, age)
	if math.Abs(float64(got)-want) > 4*math.Sqrt(want) {
		t.Errorf("%d errors, want %.0f", got, want)
	}
}

func TestBlocksDifferInEnduranceByTheSpreadAndTheSeed(t *testing.T) {
	endurances := func(seed uint64) (all []float64) {
		m, err := New(Params{Endurance: 100, ECC: DefaultECC, Law: Erases, Spread: 20, Seed: seed}, nand.Geometry{Levels: 16, Blocks: 4000})
		testkit.Must(t, err)
		for block := range m.blocks {
			for !m.WornFor(block, 100, nil) {
				m.Erased(block, nil)
			}
			all = append(all, m.Wear(block)+0.5)
		}
		return all
	}
	first := endurances(1)
	mean, deviation := stat.MeanStdDev(first, nil)
	if math.Abs(mean-100) > 1 || math.Abs(deviation-20) > 1 || !slices.Equal(first, endurances(1)) || slices.Equal(first, endurances(2)) {
		t.Errorf("a mean of %v, and a deviation of %v", mean, deviation)
	}
}
