package report

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/womfs/womfs/blockdev/experiment"
)

func TestEveryAxisHasTwoLabelsAndNoneTouch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 5000 {
		least := math.Pow(10, 24*random.Float64()-15)
		most := least * math.Pow(10, float64(i%13)*random.Float64()) // every thirteenth range is one value
		c := chart{figure: figure{y: axis{logarithmic: i%2 == 0}}}
		lowest, highest := c.yRange(least, most)
		room := vg.Length(0.04 + 0.1*random.Float64())
		var places []float64
		for _, tick := range c.y.ticker(func(string) vg.Length { return room })(lowest, highest) {
			if tick.Label != "" {
				places = append(places, c.y.normalizer().Normalize(lowest, highest, tick.Value))
			}
		}
		if len(places) < 2 || lowest > least || highest < most {
			t.Fatalf("%g to %g has the range %g to %g, with labels at %v", least, most, lowest, highest, places)
		}
		for j, at := range places[1:] {
			if at-places[j] < float64(room)-1e-9 {
				t.Fatalf("%g to %g has labels of %v at %v", least, most, room, places)
			}
		}
	}
}

func TestALogarithmicAxisOfOneValueHasALength(t *testing.T) {
	for _, value := range []float64{1e-9, 1.0 / 4096, 0.5, 1, 3, 1e6} {
		for _, values := range [][]float64{nil, {value}} {
			c := chart{figure: figure{x: axis{logarithmic: true, values: values}, y: axis{logarithmic: true}}}
			for _, axisRange := range []func(least, most float64) (float64, float64){c.xRange, c.yRange} {
				if lowest, highest := axisRange(value, value); lowest <= 0 || lowest >= value || highest <= value {
					t.Errorf("%g has the range %g to %g", value, lowest, highest)
				}
			}
		}
	}
}

func TestRowsOfOneFamilyDifferWithoutColour(t *testing.T) {
	var rows Comparison
	for _, spec := range []string{"womv:k=1", "womv:k=2", "raw", "womv:k=3", "trellis", "own", "another"} {
		rows = append(rows, Row{Row: &experiment.Row{Result: new(experiment.Result)}, Spec: spec, Name: spec})
	}
	patterns := map[int]bool{}
	for name, l := range rows.newPalette(func(row Row) string { return row.Name }).byName {
		patterns[l.pattern] = true
		if l.color != familyLook(name).color {
			t.Errorf("%s has the colour %v", name, l.color)
		}
	}
	if len(patterns) != len(rows) {
		t.Errorf("%d patterns for %d rows", len(patterns), len(rows))
	}
}
