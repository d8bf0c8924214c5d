package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/womfs/womfs/blockdev/experiment/plan"
)

// sweepFigure is a result against a flag that the rows differ in, with a line for each code or each row of a study.
type sweepFigure struct {
	figure
	// key is what a study calls the figure.
	key string
	// value is nil where a row lacks the result, and its interval may be too.
	value func(Row) (value *float64, interval *[2]float64)
	// modeValue, unless nil, adds lines for the modes of a row where their levels differ.
	modeValue func(Row, mode) *float64
}

func (c Comparison) sweepFigures() []sweepFigure {
	return slices.Concat(c.eraseSweeps(), hotSweeps(), cellSweeps(), timeSweeps(), c.wearSweeps())
}

// layout says where a chart puts each row. Each number is an index of the rows' settings.
type layout struct {
	// along is the setting on the x axis. It is the load, for the bars of a study with no sweep.
	along int
	// panels has the settings that part the panels.
	panels []int
	bars   bool
}

// layout is nil for a comparison in which no flag has a list. A study's first list is the x axis, and in a comparison the longest list is.
func (c Comparison) layout() *layout {
	var lists []int
	for i := range c[0].Settings {
		if len(c.valuesOf(i)) > 1 || c.isStudy() && i == 0 {
			lists = append(lists, i)
		}
	}
	var along int
	switch {
	case lists == nil:
		return nil
	case !c.isStudy():
		along = slices.MaxFunc(lists, func(a, b int) int { return len(c.valuesOf(a)) - len(c.valuesOf(b)) })
	case len(lists) == 1:
		return &layout{bars: true}
	default:
		along = lists[1]
	}
	return &layout{along: along, panels: slices.DeleteFunc(lists, func(i int) bool { return i == along })}
}

// valuesOf returns the values of one setting, in their order. A row in which the setting does nothing has no value.
func (c Comparison) valuesOf(setting int) (values []plan.Setting) {
	for _, row := range c {
		s := row.Settings[setting]
		if s.Value != plan.NoValue && !slices.Contains(values, s) {
			values = append(values, s)
		}
	}
	return values
}

func (c Comparison) sweepChart(f sweepFigure, l *layout) *chart {
	along := c[0].Settings[l.along].Name
	f.x = c.sweepAxis(l.along)
	if l.bars {
		f.style = bars
		f.x.label = ""
		f.y.floor = 0 // otherwise a bar's length would mislead
	} else {
		f.title += " against " + along
	}
	drawn := &chart{figure: f.figure}
	for _, i := range l.panels {
		drawn.panelKeys = append(drawn.panelKeys, c[0].Settings[i].Name)
	}
	palette := c.newPalette(c.codeName)
	add := func(row Row, suffix string, value *float64, interval *[2]float64) {
		if value == nil || row.Settings[l.along].Value == plan.NoValue || f.y.logarithmic && *value < leastRate {
			return
		}
		name := c.codeName(row) + suffix
		line := series{name: name, label: row.Name + suffix, look: palette.look(row, name)}
		drawn.panelOf(row, l).find(line).add(plotter.XY{X: f.x.placeOf(row.Settings[l.along]), Y: *value}, interval, c.runBehind(row, f))
	}
	for _, row := range c.measured() {
		value, interval := f.value(row)
		add(row, "", value, interval)
		for _, m := range byLevels(row.Result) {
			if f.modeValue != nil && m.name != "" {
				add(row, m.suffix(), f.modeValue(row, m), nil)
			}
		}
	}
	if along == "fill" {
		c.sayWhoseFill(drawn)
	}
	drawn.caption += intervalsNote(drawn.series()) + c.doubtsNote(drawn.series())
	return drawn
}

// panelOf returns the panel of a row, and adds the panel if the chart lacks it.
func (c *chart) panelOf(row Row, l *layout) *panel {
	var values, title []string
	for _, i := range l.panels {
		s := row.Settings[i]
		values = append(values, s.Value)
		if s.Name == LoadSetting {
			title = append(title, s.Value)
		} else {
			title = append(title, s.Name+"="+s.Value)
		}
	}
	i := slices.IndexFunc(c.panels, func(p panel) bool { return slices.Equal(p.values, values) })
	if i < 0 {
		i = len(c.panels)
		c.panels = append(c.panels, panel{title: strings.Join(title, ", "), values: values})
	}
	return &c.panels[i]
}

// find returns the series with the label of a line, and adds the series if the panel lacks it.
func (p *panel) find(line series) *series {
	i := slices.IndexFunc(p.series, func(s *series) bool { return s.label == line.label })
	if i < 0 {
		i = len(p.series)
		p.series = append(p.series, &line)
	}
	return p.series[i]
}

// runBehind takes a ratio to be as doubtful as its baseline.
func (c Comparison) runBehind(row Row, f sweepFigure) run {
	unsteady := func(row Row) bool { return !row.Result.Run.Steady && !row.Experiment.UntilWorn }
	return run{fill: row.Result.Run.Fill, unsteady: unsteady(row) || f.key == "erase_reduction" && unsteady(c.baseline(row))}
}

func (s *series) hasUnsteady() bool {
	return slices.ContainsFunc(s.runs, func(r run) bool { return r.unsteady })
}

// add keeps the points in the order of x, since a list may be in any order.
func (s *series) add(point plotter.XY, interval *[2]float64, behind run) {
	if interval != nil {
		interval = new(*interval) // a copy, since finish scales the interval in place
	}
	at, _ := slices.BinarySearchFunc(s.points, point.X, func(p plotter.XY, x float64) int { return cmp.Compare(p.X, x) })
	s.points = slices.Insert(s.points, at, point)
	s.intervals = slices.Insert(s.intervals, at, interval)
	s.runs = slices.Insert(s.runs, at, behind)
}

func (s *series) hasIntervals() bool {
	return slices.ContainsFunc(s.intervals, func(interval *[2]float64) bool { return interval != nil })
}

func intervalsNote(all []*series) string {
	if slices.ContainsFunc(all, (*series).hasIntervals) {
		return " The whiskers are 95% intervals, and may be smaller than the markers."
	}
	return " It has no intervals."
}

// doubtsNote tells in a caption of the runs that are unsteady or missing, since a study's figure comes before its warnings.
func (c Comparison) doubtsNote(all []*series) (note string) {
	if slices.ContainsFunc(all, (*series).hasUnsteady) {
		note = " A run with a question mark may not be steady, and may be off by more than its interval."
	}
	if missing := len(c) - len(c.measured()); missing > 0 {
		note += fmt.Sprintf(" %d of the %d runs were impossible, and the table says why.", missing, len(c))
	}
	return note
}

// sweepAxis has numbers at their true places if every value is a number, and else names side by side.
func (c Comparison) sweepAxis(setting int) axis {
	values := c.valuesOf(setting)
	first := values[0]
	x := axis{label: first.Name}
	if slices.ContainsFunc(values, func(s plan.Setting) bool { return s.Kind == plan.Word }) {
		for _, s := range values {
			x.places = append(x.places, s.Value)
		}
		return x
	}
	for _, s := range values {
		x.values = append(x.values, s.Number)
	}
	slices.Sort(x.values)
	// Lists such as 1,2,4,8,16 are meant as ratios.
	x.logarithmic = len(x.values) > 2 && x.values[0] > 0 && x.values[len(x.values)-1] >= 8*x.values[0] && first.Kind != plan.Percent
	switch first.Kind {
	case plan.Bytes:
		x.units = byteUnits()
	case plan.Seconds:
		x.units = timeUnits()
	case plan.Percent:
		x.label += " (%)"
	}
	return x
}

// sayWhoseFill names the row whose fill was asked for: on the axis, or in each panel's title if the loads differ in that row.
func (c Comparison) sayWhoseFill(drawn *chart) {
	byLoad := map[string]string{}
	for _, part := range c.byLoad() {
		byLoad[c.loadName(part[0])] = part.whoseFill()
	}
	all := slices.Compact(slices.Sorted(maps.Values(byLoad)))
	if len(all) == 1 {
		drawn.x.label = "fill" + all[0] + " (%)"
		return
	}
	for i, p := range drawn.panels {
		if whose := byLoad[p.values[0]]; whose != "" {
			drawn.panels[i].title += ": fill" + whose
		}
	}
}

// whoseFill is empty unless the rows of one load differ in capacity, so that the same data fills them differently.
func (c Comparison) whoseFill() string {
	switch {
	case !slices.ContainsFunc(c.measured(), func(row Row) bool { return row.Capacity != c.peer(row).Capacity }):
		return ""
	case c[0].FillOfFirst:
		return " of the first row"
	}
	return " of the fullest row"
}

func (a axis) placeOf(s plan.Setting) float64 {
	if a.places != nil {
		return float64(slices.Index(a.places, s.Value))
	}
	return s.Number
}
