package report

import (
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/experiment"
)

const gib = 1 << 30

// figure is a plot with one line for each row.
type figure struct {
	name, title, caption string
	x, y                 string
	// discrete marks each point, at whole values of x.
	discrete, logarithmic bool
	places                []string // names for the values of x
	points                func(*experiment.Result) plotter.XYs
}

func figures(model ici.Model) []figure {
	const written = "host writes (GiB)"
	return []figure{{
		name: "erases", title: "Erases against host writes", x: written, y: "block erases",
		caption: "Erases since the measured passes began. A flatter line is a longer life.",
		points: func(r *experiment.Result) (points plotter.XYs) {
			for _, s := range r.History {
				points = append(points, plotter.XY{X: float64(s.HostBytes) / gib, Y: float64(s.Erases)})
			}
			return points
		},
	}, {
		name: "amplification", title: "Write amplification over time", x: written, y: "bytes programmed a byte written",
		caption: "Each point covers the twentieth of the run before it. A level line is a steady state.",
		points: func(r *experiment.Result) (points plotter.XYs) {
			for i, s := range r.History[1:] {
				before := r.History[max(0, i+1-max(1, len(r.History)/20))]
				programmed := float64(s.Programs-before.Programs) * 4096
				points = append(points, plotter.XY{X: float64(s.HostBytes) / gib, Y: programmed / float64(s.HostBytes-before.HostBytes)})
			}
			return points
		},
	}, {
		name: "wear", title: "Wear by block", x: "erase blocks, most worn first", y: "lifetime erases",
		caption: "This includes the warm-up, whose length differs from row to row: compare shapes, not heights.",
		points: func(r *experiment.Result) (points plotter.XYs) {
			for _, erases := range slices.Backward(slices.Sorted(slices.Values(r.Wear))) {
				points = append(points, plotter.XY{X: float64(len(points) + 1), Y: float64(erases)})
			}
			return points
		},
	}, {
		name: "differences", title: "Neighbour differences", x: "difference in level between neighbouring cells", y: "share of neighbours (%)", discrete: true,
		caption: "Counted over every wordline programmed. A line ends at the largest difference seen.",
		points: func(r *experiment.Result) (points plotter.XYs) {
			var all float64
			for _, count := range r.ICI.AdjacentDifferences {
				all += float64(count)
			}
			for difference, count := range r.ICI.AdjacentDifferences {
				if count > 0 {
					points = append(points, plotter.XY{X: float64(difference), Y: 100 * float64(count) / all})
				}
			}
			return points
		},
	}, {
		name: "ber", title: "Bit error rate", y: "modelled BER", discrete: true, logarithmic: true,
		places:  []string{"no interference", "mean", "worst case"},
		caption: "The model's rate with no difference, over all the differences seen, and at the largest.",
		points: func(r *experiment.Result) plotter.XYs {
			floor := model.BER(r.Device.Levels, 0)
			return plotter.XYs{{X: 0, Y: floor}, {X: 1, Y: *r.ICI.MeanBER}, {X: 2, Y: *r.ICI.WorstCaseBER}}
		},
	}}
}
