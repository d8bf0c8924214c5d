package report

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// style is how a figure shows each row.
type style int

const (
	lines style = iota
	bars        // side by side, at whole values of x
	dots        // with the row's name beside each
)

// axis is a label, and for bytes or seconds the units to choose from.
type axis struct {
	label string
	units []unit
}

// figure is a plot with a series for each row. It is left out if no row has points.
type figure struct {
	name, title, caption string
	x, y                 axis
	style                style
	logarithmic          bool
	places               []string // names for the values of x
	points               func(Row) plotter.XYs
	// limit, if not nil and above 0, is a level to draw across.
	limit     func(*experiment.Result) float64
	limitName string
}

// overHistory makes a point of each sample that has a value.
func overHistory(point func(history []experiment.Sample, i int) (x, y float64, ok bool)) func(Row) plotter.XYs {
	return func(row Row) (points plotter.XYs) {
		for i := range row.Result.History {
			if x, y, ok := point(row.Result.History, i); ok {
				points = append(points, plotter.XY{X: x, Y: y})
			}
		}
		return points
	}
}

func written() axis { return axis{"host writes", byteUnits()} }

func (c Comparison) figures() []figure {
	return slices.Concat(c.eraseFigures(), cellFigures(), timeFigures(), wearFigures())
}

func (c Comparison) eraseFigures() []figure {
	return []figure{{
		name: "erases", title: "Erases against host writes", x: written(), y: axis{label: "block erases"},
		caption: "Erases since the measured passes began. A flatter line is fewer erases.",
		points: overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
			return float64(h[i].HostBytes), float64(h[i].Erases), true
		}),
	}, {
		name: "capacity", title: "Erase reduction against usable capacity", x: axis{"usable capacity", byteUnits()}, y: axis{label: "erase reduction"}, style: dots,
		caption: "What each row gains over the first, and what it can hold. Up and to the right is better.",
		points: func(row Row) plotter.XYs {
			if reduction := row.EraseReduction(c[0].Row); reduction != nil && len(c) > 1 {
				return plotter.XYs{{X: float64(row.Capacity), Y: *reduction}}
			}
			return nil
		},
	}, {
		name: "amplification", title: "Write amplification over time", x: written(), y: axis{label: "bytes programmed a byte written"},
		caption: "Each point covers the tenth of the run before it. A level line is a steady state.",
		points: overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
			j := i - max(1, len(h)/10)
			if j < 0 || h[i].HostBytes == h[j].HostBytes {
				return 0, 0, false
			}
			return float64(h[i].HostBytes), float64(h[i].Programs-h[j].Programs) * blockdev.BlockSize / float64(h[i].HostBytes-h[j].HostBytes), true
		}),
	}, {
		name: "wear", title: "Erases by block", x: axis{label: "erase blocks, most erased first"}, y: axis{label: "erases in the measured passes"},
		caption: "The warm-up is left out. A level line is even wear, and among rows that wrote as much, a lower one is less.",
		points: func(row Row) (points plotter.XYs) {
			sorted := slices.Sorted(slices.Values(row.Result.BlockErases))
			for end := len(sorted); end > 0; { // a step for each count, however many blocks have it
				erases := sorted[end-1]
				start, _ := slices.BinarySearch(sorted, erases)
				points = append(points, plotter.XY{X: float64(len(sorted) - end), Y: float64(erases)}, plotter.XY{X: float64(len(sorted) - start), Y: float64(erases)})
				end = start
			}
			return points
		},
	}}
}

func cellFigures() []figure {
	return []figure{{
		name: "differences", title: "Neighbour differences", style: bars,
		x: axis{label: "difference in level between neighbouring cells"}, y: axis{label: "share of neighbours (%)"},
		caption: "Counted over every wordline programmed.",
		points: func(row Row) (points plotter.XYs) {
			var all float64
			for _, count := range row.Result.ICI.AdjacentDifferences {
				all += float64(count)
			}
			for difference, count := range row.Result.ICI.AdjacentDifferences {
				if count > 0 {
					points = append(points, plotter.XY{X: float64(difference), Y: 100 * float64(count) / all})
				}
			}
			return points
		},
	}, {
		name: "ber", title: "Bit error rate of a new chip (modelled)", y: axis{label: "bit error rate, on a log scale"}, style: bars, logarithmic: true,
		places:  []string{"no interference", "mean", "worst case"},
		caption: "The model's rate with no difference, over all the differences seen, and at the largest.",
		points: func(row Row) plotter.XYs {
			s := row.Result.ICI
			if s.MeanBER == nil {
				return nil
			}
			floor := ici.Model{Margin: s.V, Shift: s.S}.BER(row.Geometry.Levels, 0)
			return plotter.XYs{{X: 0, Y: floor}, {X: 1, Y: *s.MeanBER}, {X: 2, Y: *s.WorstCaseBER}}
		},
	}}
}

func timeFigures() []figure {
	return []figure{{
		name: "latency", title: "Distribution of write latency (modelled)", x: axis{label: "percentile"}, y: axis{"latency", timeUnits()}, logarithmic: true,
		places:  []string{"0", "90", "99", "99.9", "99.99", "99.999", "99.9999"},
		caption: "The latency that each share of the writes did not exceed. The steps to the right are garbage collection.",
		points: func(row Row) (points plotter.XYs) {
			for _, p := range row.Result.Tail {
				if nines := -math.Log10(1 - p.Percent/100); nines <= 6 {
					points = append(points, plotter.XY{X: nines, Y: seconds(p.Latency)})
				}
			}
			return points
		},
	}, {
		name: "pauses", title: "Latency over time: the first requests (modelled)", x: axis{"arrival", timeUnits()}, y: axis{"latency", timeUnits()}, logarithmic: true,
		caption: "Each of the first few thousand measured requests. A spike is a wait for an erase or for relocation.",
		points: func(row Row) (points plotter.XYs) {
			for _, r := range row.Result.First {
				points = append(points, plotter.XY{X: r.Arrival.Seconds(), Y: seconds(r.End - r.Arrival)})
			}
			return points
		},
	}, {
		name: "slowest", title: "Latency over time: the whole run (modelled)", x: axis{"modelled time", timeUnits()}, y: axis{"longest latency", timeUnits()}, logarithmic: true,
		caption: "The slowest request in each of a hundred or more stretches of the run.",
		points: overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
			return h[i].Time.Seconds(), seconds(h[i].Slowest), h[i].Slowest > 0
		}),
	}}
}

// seconds keeps a request that took no time on a logarithmic axis.
func seconds(latency time.Duration) float64 { return max(latency, time.Microsecond).Seconds() }

func wearFigures() []figure {
	return []figure{{
		name: "errors", title: "Error rate against host writes (modelled)", x: written(), y: axis{label: "share of cells read wrong"}, logarithmic: true,
		caption: "The rate of the code's worst write, at the mean wear. A block that would pass the limit is retired.",
		limit:   func(r *experiment.Result) float64 { return r.ErrorLimit }, limitName: "limit of error correction",
		points: overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
			return float64(h[i].HostBytes), h[i].ErrorRate, h[i].ErrorRate > 0
		}),
	}, {
		name: "good-blocks", title: "Good blocks over the chip's life (modelled)", x: written(), y: axis{label: "erase blocks not retired"},
		caption: "A chip is worn out, and its line ends, when too few are left for its capacity.",
		points: overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
			return float64(h[i].HostBytes), float64(h[i].GoodBlocks), h[len(h)-1].ErrorRate > 0
		}),
	}}
}
