package report

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/plotter"
)

// sweepFigure is a result against the one flag that the rows differ in, with a line for each code.
type sweepFigure struct {
	figure
	// value is nil where a row lacks the result, and its interval may be too.
	value func(Row) (value *float64, interval *[2]float64)
	// modeValue, unless nil, adds lines for the modes of a row where their levels differ.
	modeValue func(Row, mode) *float64
}

// sweepCharts returns none unless exactly one flag is swept.
func (c Comparison) sweepCharts() (charts []*chart) {
	if len(c.listed(c[0])) != 1 {
		return nil
	}
	for _, f := range slices.Concat(c.eraseSweeps(), hotSweeps(), cellSweeps(), timeSweeps(), c.wearSweeps()) {
		charts = append(charts, c.sweepChart(f))
	}
	return charts
}

func (c Comparison) sweepChart(f sweepFigure) *chart {
	f.name = "sweep-" + f.name
	f.title += " against " + c.sweptFlag()
	f.x = c.sweepAxis()
	palette := newPalette(c.measured(), c.codeName)
	var all []*series
	add := func(row Row, suffix string, value *float64, interval *[2]float64) {
		if value == nil || c.listed(row)[0].Value == Unused || f.y.logarithmic && *value < leastRate {
			return
		}
		i := slices.IndexFunc(all, func(s *series) bool { return s.label == row.Name+suffix })
		if i < 0 {
			i = len(all)
			name := c.codeName(row) + suffix
			all = append(all, &series{name: name, label: row.Name + suffix, look: palette.look(row.Spec, name)})
		}
		all[i].add(plotter.XY{X: f.x.placeOf(c.listed(row)[0]), Y: *value}, interval)
	}
	for _, row := range c.inSweepOrder(f.x) {
		value, interval := f.value(row)
		add(row, "", value, interval)
		for _, m := range byLevels(row.Result) {
			if f.modeValue != nil && m.name != "" {
				add(row, m.suffix(), f.modeValue(row, m), nil)
			}
		}
	}
	f.caption += intervalsNote(all)
	return &chart{figure: f.figure, panels: []panel{{series: all}}}
}

// listed returns the settings of a row whose flags were given several values. One value that only some rows use is no list.
func (c Comparison) listed(row Row) (listed []Setting) {
	for i, setting := range row.Settings {
		values := map[string]bool{Unused: true}
		for _, other := range c {
			values[other.Settings[i].Value] = true
		}
		if len(values) > 2 {
			listed = append(listed, setting)
		}
	}
	return listed
}

// sweptFlag names the one flag as it was typed.
func (c Comparison) sweptFlag() string {
	name := c.listed(c[0])[0].Name
	if name == AskedFill || name == FirstFill {
		return "fill"
	}
	return name
}

func (s *series) add(point plotter.XY, interval *[2]float64) {
	if interval != nil {
		interval = new(*interval) // it will be scaled
	}
	s.points = append(s.points, point)
	s.intervals = append(s.intervals, interval)
}

func (s *series) hasIntervals() bool {
	return slices.ContainsFunc(s.intervals, func(interval *[2]float64) bool { return interval != nil })
}

func intervalsNote(all []*series) string {
	if slices.ContainsFunc(all, (*series).hasIntervals) {
		return " The bars are 95% intervals, and may be smaller than the markers."
	}
	return " It has no intervals."
}

// sweepAxis has numbers at their true places if every value is one, and else names side by side.
func (c Comparison) sweepAxis() axis {
	first := c.listed(c[0])[0]
	x := axis{label: first.Name}
	switch first.Name {
	case AskedFill:
		x.label = "fill asked of the least dense code"
	case FirstFill:
		x.label = "data, as a share of the capacity of " + c[0].Name
	}
	numeric := true
	for _, row := range c {
		setting := c.listed(row)[0]
		numeric = numeric && setting.Kind != Word
		if !slices.Contains(x.places, setting.Value) {
			x.places = append(x.places, setting.Value)
			x.values = append(x.values, setting.Number)
		}
	}
	if !numeric {
		x.values = nil
		return x
	}
	x.places = nil
	slices.Sort(x.values)
	// Lists such as 1,2,4,8,16 are meant as ratios.
	x.logarithmic = len(x.values) > 2 && x.values[0] > 0 && x.values[len(x.values)-1] >= 8*x.values[0] && first.Kind != Percent
	switch first.Kind {
	case Bytes:
		x.units = byteUnits()
	case Seconds:
		x.units = timeUnits()
	case Percent:
		x.label += " (%)"
	}
	return x
}

func (a axis) placeOf(s Setting) float64 {
	if a.places != nil {
		return float64(slices.Index(a.places, s.Value))
	}
	return s.Number
}

func (c Comparison) inSweepOrder(x axis) []Row {
	return slices.SortedStableFunc(slices.Values(c.measured()), func(a, b Row) int {
		return cmp.Compare(x.placeOf(c.listed(a)[0]), x.placeOf(c.listed(b)[0]))
	})
}
