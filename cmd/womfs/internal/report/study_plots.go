package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/internal/stats"
)

// PlotKeys lists what a study can ask to have plotted.
func PlotKeys() (keys []string) {
	c := Comparison{{Row: new(experiment.Row), Experiment: new(experiment.Experiment)}}
	for _, f := range c.studyFigures() {
		keys = append(keys, f.key)
	}
	for _, chart := range c.rowCharts() {
		keys = append(keys, chart.name)
	}
	return keys
}

// IsWear reports whether one of the [PlotKeys] is the wear that a run has left. Wear
// cannot be given for one pass, so wear compares only rows that have written as much, or until worn out.
func IsWear(key string) bool {
	if key == "wear" || slices.Contains([]string{"erases.min", "erases.max", "erases.mean", "erases.stddev"}, key) {
		return true
	}
	return strings.HasPrefix(key, "wear.") && slices.ContainsFunc(stats.Of("", blockdev.Stats{}, true), func(f stats.Figure) bool {
		return f.Key == key && f.Source == "modelled"
	})
}

// StudyPlots returns a plot for each of some [PlotKeys], and the keys for which no row has a figure.
// With no keys it returns the usual plots, the main plot first.
func (c Comparison) StudyPlots(keys []string) (plots []Plot, lacking []string) {
	asked := keys != nil
	if !asked {
		keys = c.usualKeys()
	}
	for _, key := range keys {
		chart := c.studyChart(key)
		chart.name = key
		chart.ofStudy = true
		if len(chart.series()) > 0 {
			plots = append(plots, newPlot(chart))
		} else if asked {
			lacking = append(lacking, key)
		}
	}
	return plots, lacking
}

func (c Comparison) usualKeys() (keys []string) {
	const reduction, gain = "erase_reduction", "lifetime_gain"
	if len(c) > c[len(c)-1].Group+1 { // one row alone has only itself to be set against
		keys = []string{gain, reduction}
	}
	keys = append(keys, "write_amplification")
	for _, f := range c.sweepFigures() {
		if f.key != reduction && f.key != gain && !slices.Contains(keys, f.key) {
			keys = append(keys, f.key)
		}
	}
	return keys
}

// studyFigures lists all that a study can have plotted against its sweep.
func (c Comparison) studyFigures() []sweepFigure {
	return slices.Concat(c.sweepFigures(), []sweepFigure{c.ratedSweep()}, c.keyFigures())
}

func (c Comparison) studyChart(key string) *chart {
	figures := c.studyFigures()
	if key == "erases.total" && c.untilWorn() { // a life has no passes to count by
		figures = c.keyFigures()
	}
	i := slices.IndexFunc(figures, func(f sweepFigure) bool { return f.key == key })
	if i >= 0 {
		return c.sweepChart(figures[i], c.layout())
	}
	charts := c.rowCharts()
	return charts[slices.IndexFunc(charts, func(ch *chart) bool { return ch.name == key })]
}

func (c Comparison) untilWorn() bool {
	return !slices.ContainsFunc(c, func(row Row) bool { return !row.Experiment.UntilWorn })
}

// keyFigures has a figure for each key of the stats that is a number.
func (c Comparison) keyFigures() (figures []sweepFigure) {
	for i, declared := range stats.Of("", blockdev.Stats{}, true) {
		if declared.Number {
			figures = append(figures, keyFigure(i, declared, c.untilWorn()))
		}
	}
	return figures
}

// keyFigure gives a counter for one pass or one life, since each row of a study has made its own number of passes.
func keyFigure(index int, declared stats.Figure, untilWorn bool) sweepFigure {
	grows := declared.Kind == "counter" || declared.Key == "timing.seconds"
	f := sweepFigure{key: declared.Key, figure: figure{
		title: declared.Key, caption: declared.Help, y: axis{label: declared.Key}, modelled: declared.Source == "modelled", ownRanges: grows,
	}}
	byPass := grows && !untilWorn
	if byPass {
		f.y.label += " a pass"
		f.caption += " It is divided by the row's passes, and a row that wore out is left out."
	}
	switch declared.Unit {
	case "bytes":
		f.y.units = byteUnits()
	case "µs":
		f.y.label += " (µs)"
	}
	if untilWorn && declared.Key != "lifetime.bytes_written" {
		f.caption += " With several seeds, it is from the first."
	}
	f.value = func(row Row) (*float64, *[2]float64) {
		r := row.Result
		endedEarly := r.Lifetime.BytesWritten != nil && !row.Experiment.UntilWorn
		value, err := strconv.ParseFloat(r.Stats.Figures()[index].Value, 64)
		switch {
		case err != nil, endedEarly && IsWear(declared.Key): // a null is no number
			return nil, nil
		case declared.Key == "lifetime.bytes_written" && r.Run.LifetimeMean != nil:
			return new(*r.Run.LifetimeMean), r.Run.LifetimeInterval
		case !byPass:
			return &value, nil
		case r.Run.Passes == 0 || r.Lifetime.BytesWritten != nil:
			return nil, nil
		}
		return new(value / float64(r.Run.Passes)), nil
	}
	return f
}
