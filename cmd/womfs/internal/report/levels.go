package report

import (
	"fmt"
	"math/bits"

	"gonum.org/v1/plot/plotter"

	"github.com/womfs/womfs/blockdev/experiment"
)

// levelsChart has a panel for each row that steps down, with a series for each number of levels.
func (c Comparison) levelsChart() *chart {
	drawn := &chart{figure: figure{
		name: "levels", title: "Blocks by their levels against host writes", modelled: true, x: written(), y: axis{label: "erase blocks"},
		caption: "A worn block steps down to fewer levels, and is retired after the last. With two modes, these are its levels in the hot one.",
	}}
	for _, row := range c.measured() {
		p := panel{title: c.Label(row)}
		for step, levels := range row.Result.StepDown.Levels {
			name := fmt.Sprintf("%d levels", levels)
			points := overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
				return float64(h[i].HostBytes), float64(h[i].BlocksByStep[step]), true
			})(row)
			p.add(name, placeLook(bits.Len(uint(levels-1))-1), points)
		}
		if p.series != nil {
			drawn.panels = append(drawn.panels, p)
		}
	}
	return drawn
}

func (p *panel) add(name string, l look, points plotter.XYs) {
	if len(points) > 0 {
		p.series = append(p.series, &series{name: name, label: p.title + ", " + name, look: l, points: points})
	}
}
