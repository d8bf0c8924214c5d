package report

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// rowFigure is a plot with a series for each row.
type rowFigure struct {
	figure
	points func(Row) plotter.XYs
	// modes, unless nil, parts each row into a series for each mode, and modePoints then takes the place of points.
	modes      func(*experiment.Result) []mode
	modePoints func(Row, mode) plotter.XYs
}

// curves returns the series of a row, each with only its points, and the suffix of its name.
func (f rowFigure) curves(row Row) (all []*series) {
	if f.modes == nil {
		return []*series{{points: f.points(row)}}
	}
	for _, m := range f.modes(row.Result) {
		all = append(all, &series{name: m.suffix(), points: f.modePoints(row, m)})
	}
	return all
}

// leastRate keeps the wide margins of a mode on fewer levels from flattening every other line of a logarithmic plot.
const (
	leastRate     = 1e-20
	leastRateNote = " A rate under 1e-20 is left out."
)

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

func written() axis { return axis{label: "host writes", units: byteUnits()} }

func (c Comparison) rowFigures() []rowFigure {
	return slices.Concat(c.eraseFigures(), hotFigures(), cellFigures(), timeFigures(), wearFigures())
}

func (c Comparison) eraseFigures() []rowFigure {
	return []rowFigure{{
		figure: figure{
			name: "erases", title: "Erases against host writes", x: written(), y: axis{label: "block erases"},
			caption: "Erases since the measured passes began. A flatter line is fewer erases. Modes on different levels have a line each.",
		},
		modes: byLevels,
		modePoints: func(row Row, m mode) plotter.XYs {
			return overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
				return float64(h[i].HostBytes), float64(m.erasesAt(h[i])), true
			})(row)
		},
	}, {
		figure: figure{
			name: "capacity", title: "Erase reduction against usable capacity", x: axis{label: "usable capacity", units: byteUnits()}, y: axis{label: "erase reduction"}, style: dots,
			caption: "What each row gains over " + c.baselineName() + ", and what it can hold. Up and to the right is better.",
		},
		points: func(row Row) plotter.XYs {
			if reduction := row.EraseReduction(c.baseline(row).Row); reduction != nil && len(c) > 1 {
				return plotter.XYs{{X: float64(row.Capacity), Y: *reduction}}
			}
			return nil
		},
	}, {
		figure: figure{
			name: "amplification", title: "Write amplification over time", x: written(), y: axis{label: "write amplification", floor: 1},
			caption: "Each point covers the tenth of the run before it.",
		},
		points: overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
			j := i - max(1, len(h)/10)
			if j < 0 || h[i].HostBytes == h[j].HostBytes {
				return 0, 0, false
			}
			return float64(h[i].HostBytes), float64(h[i].Programs-h[j].Programs) * blockdev.BlockSize / float64(h[i].HostBytes-h[j].HostBytes), true
		}),
	}, {
		figure: figure{
			name: "wear", title: "Erases by block", x: axis{label: "erase blocks, most erased first"}, y: axis{label: "erases in the measured passes"},
			caption: "The warm-up is left out. A level line is even wear, and among rows that wrote as much, a lower one is less.",
		},
		points: func(row Row) (points plotter.XYs) {
			sorted := slices.Sorted(slices.Values(row.Result.BlockErases))
			for end := len(sorted); end > 0; { // a step for each count, however many blocks have the count
				erases := sorted[end-1]
				start, _ := slices.BinarySearch(sorted, erases)
				points = append(points, plotter.XY{X: float64(len(sorted) - end), Y: float64(erases)}, plotter.XY{X: float64(len(sorted) - start), Y: float64(erases)})
				end = start
			}
			return points
		},
	}}
}

func hotFigures() []rowFigure {
	return []rowFigure{{
		figure: figure{
			name: "hot-size", title: "Size of the hot mode over time", x: written(), y: axis{label: "erase blocks in the hot mode (%)"},
			caption: "Their share of the chip. The warm-up is left out.",
		},
		points: func(row Row) plotter.XYs {
			return overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
				return float64(h[i].HostBytes), 100 * float64(h[i].HotBlocks) / float64(row.Geometry.Blocks), row.Result.Hot.Levels != nil
			})(row)
		},
	}}
}

// percentages has a point for each bin of a histogram that is not empty.
func percentages(histogram []uint64) (points plotter.XYs) {
	var all float64
	for _, count := range histogram {
		all += float64(count)
	}
	for bin, count := range histogram {
		if count > 0 {
			points = append(points, plotter.XY{X: float64(bin), Y: 100 * float64(count) / all})
		}
	}
	return points
}

func cellFigures() []rowFigure {
	return []rowFigure{{
		figure: figure{
			name: "differences", title: "Neighbour differences",
			x: axis{label: "difference in level between neighbouring cells"}, y: axis{label: "share of neighbours (%)"},
			caption: "Counted over every wordline programmed, for each mode in its own levels.",
		},
		modes:      modesAndSteps,
		modePoints: func(_ Row, m mode) plotter.XYs { return percentages(m.ici.AdjacentDifferences) },
	}, {
		figure: figure{
			name: "rises", title: "Rise along the bitlines", style: abreast, // a line would bridge the empty bins
			x: axis{label: "mean rise of both neighbours (levels)"}, y: axis{label: "share of programs (%)", logarithmic: true},
			caption: "How far the wordlines on both sides rose while a program's data was live, for each mode in its own levels. The furthest to the right is the first to fail.",
		},
		modes:      modesAndSteps,
		modePoints: func(_ Row, m mode) plotter.XYs { return percentages(m.ici.BitlineRises) },
	}, {
		figure: figure{
			name: "ber", title: "Bit error rate of a new chip", modelled: true, y: axis{label: "bit error rate", logarithmic: true}, style: abreast,
			x:       axis{label: "interference", places: []string{"none", "mean", "worst"}},
			caption: "The model's rate with no interference, over all that was seen, and at the most, for each mode." + leastRateNote,
		},
		modes: modesAndSteps,
		modePoints: func(row Row, m mode) (points plotter.XYs) {
			if m.ici.MeanBER == nil {
				return nil
			}
			floor := row.Result.Model().InMode(row.Result.Device.Levels, m.levels).BER(m.levels, 0)
			for place, rate := range []float64{floor, *m.ici.MeanBER, *m.ici.WorstCaseBER} {
				if rate >= leastRate {
					points = append(points, plotter.XY{X: float64(place), Y: rate})
				}
			}
			return points
		},
	}}
}

func timeFigures() []rowFigure {
	return []rowFigure{{
		figure: figure{
			name: "latency", title: "Distribution of write latency", modelled: true, y: axis{label: "write latency", units: timeUnits(), logarithmic: true},
			x: axis{
				label: "percentile", places: []string{"0", "90", "99", "99.9", "99.99", "99.999", "99.9999"},
				number: func(nines float64) float64 { return 100 * (1 - math.Pow(10, -nines)) },
			},
			caption: "The latency that each share of the writes did not exceed.",
		},
		points: func(row Row) (points plotter.XYs) {
			for _, p := range row.Result.Tail {
				if nines := -math.Log10(1 - p.Percent/100); nines <= 6 {
					points = append(points, plotter.XY{X: nines, Y: seconds(p.Latency)})
				}
			}
			return points
		},
	}, {
		figure: figure{
			name: "pauses", title: "Latency over time: the first requests", modelled: true, style: specks, x: axis{label: "arrival", units: timeUnits()}, y: axis{label: "latency", units: timeUnits(), logarithmic: true},
			caption: "Each measured request, up to the first few thousand.",
		},
		points: func(row Row) (points plotter.XYs) {
			for _, r := range row.Result.First {
				points = append(points, plotter.XY{X: r.Arrival.Seconds(), Y: seconds(r.End - r.Arrival)})
			}
			return points
		},
	}, {
		figure: figure{
			name: "write-rate", title: "Write throughput over the run", modelled: true, x: written(), y: axis{label: "write throughput", units: rateUnits()},
			caption: "The rate at which the host's writes came in, over the twenty-fifth of the run before each point. It falls where a cache is full.",
		},
		points: overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
			j := i - max(1, len(h)/25)
			if j < 0 || h[i].Time <= h[j].Time {
				return 0, 0, false
			}
			return float64(h[i].HostBytes), float64(h[i].HostBytes-h[j].HostBytes) / (h[i].Time - h[j].Time).Seconds(), true
		}),
	}, {
		figure: figure{
			name: "slowest", title: "Latency over time: the whole run", modelled: true, x: axis{label: "time", units: timeUnits()}, y: axis{label: "longest latency", units: timeUnits(), logarithmic: true},
			caption: "The slowest request in each stretch of the run, between one point and the next.",
		},
		points: overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
			return h[i].Time.Seconds(), seconds(h[i].Slowest), h[i].Slowest > 0
		}),
	}}
}

// seconds keeps a request that took no time on a logarithmic axis.
func seconds(latency time.Duration) float64 { return max(latency, time.Microsecond).Seconds() }

func wearFigures() []rowFigure {
	return []rowFigure{{
		figure: figure{
			name: "errors", title: "Error rate against host writes", modelled: true, x: written(), y: axis{label: "share of cells read wrong", logarithmic: true},
			caption:   "The rate of the code's worst write, at the mean wear; with two modes, of the uncoded one. A block that would pass the limit steps down or is retired." + leastRateNote,
			limitName: "limit of error correction",
		},
		points: overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
			return float64(h[i].HostBytes), h[i].ErrorRate, h[i].ErrorRate >= leastRate
		}),
	}, {
		figure: figure{
			name: "good-blocks", title: "Good blocks against host writes", modelled: true, x: written(), y: axis{label: "erase blocks not retired"},
			caption: "Each line ends with its run. A chip is worn out once too few are left for its capacity.",
		},
		points: func(row Row) plotter.XYs {
			return overHistory(func(h []experiment.Sample, i int) (x, y float64, ok bool) {
				return float64(h[i].HostBytes), float64(h[i].GoodBlocks), row.Result.Wear.Endurance != nil
			})(row)
		},
	}}
}
