package report

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// mostOverlaid is the most rows of different settings that share one pair of axes. More rows get a panel for each setting.
const mostOverlaid = 6

// Plot is a drawing of a comparison.
type Plot struct {
	// Name suits a file.
	Name, Title, Caption string
	chart                *chart
}

func newPlot(c *chart) Plot {
	c.finish()
	return Plot{c.name, c.title, c.caption, c}
}

// Plots returns each figure that the rows have points for: first the figures against a swept flag, and then the figures of each row.
func (c Comparison) Plots() (plots []Plot) {
	var charts []*chart
	if l := c.layout(); l != nil {
		for _, f := range c.sweepFigures() {
			f.name = "sweep-" + f.name
			charts = append(charts, c.sweepChart(f, l))
		}
	}
	for _, chart := range append(charts, c.rowCharts()...) {
		if len(chart.series()) > 0 {
			plots = append(plots, newPlot(chart))
		}
	}
	return plots
}

func (c Comparison) rowCharts() (charts []*chart) {
	for _, f := range c.rowFigures() {
		charts = append(charts, c.rowChart(f))
	}
	return append(charts, c.levelsChart(), c.livesChart())
}

// rowChart has a series for each row that has points.
func (c Comparison) rowChart(f rowFigure) *chart {
	rows := c.measured()
	oneSetting := len(c.swept(c[0])) == 0
	inPanels := !oneSetting && (len(rows) > mostOverlaid || c.isStudy())
	name := func(row Row) string { return c.codeName(row) + strings.TrimPrefix(c.Label(row), row.Name) }
	if inPanels {
		name = c.codeName
	}
	drawn := &chart{figure: f.figure, tagged: f.style == dots && oneSetting}
	palette := c.newPalette(name)
	for _, row := range rows {
		title := ""
		if inPanels {
			title = strings.TrimPrefix(c.Label(row), row.Name+" ")
		}
		for _, s := range f.curves(row) {
			if len(s.points) == 0 {
				continue
			}
			suffix := s.name
			s.name = name(row) + suffix
			s.label = c.Label(row) + suffix
			s.look = palette.look(row, s.name)
			if f.limitName != "" {
				s.limit = row.Result.ErrorLimit
			}
			drawn.addToPanel(title, s)
		}
	}
	return drawn
}

// addToPanel adds a series to the last panel, or to a new panel if the last has another title.
func (c *chart) addToPanel(title string, s *series) {
	if len(c.panels) == 0 || c.panels[len(c.panels)-1].title != title {
		c.panels = append(c.panels, panel{title: title})
	}
	last := &c.panels[len(c.panels)-1]
	last.series = append(last.series, s)
}

// codeName adds to a code's name what all rows share of --separate, --hints and --scheme. Otherwise a figure on its own would seem to show plain raw.
func (c Comparison) codeName(row Row) string {
	all := func(has func(Row) bool) bool {
		return !slices.ContainsFunc(c, func(other Row) bool { return other.Code != nil && !has(other) })
	}
	switch scheme := row.Policy.Scheme; {
	case c.isStudy():
	case scheme != nil && all(func(other Row) bool { return other.Policy.Scheme != nil && other.Policy.Scheme.Name == scheme.Name }):
		return row.Name + " --scheme " + scheme.Name
	case all(func(other Row) bool { return other.Policy.Hints }):
		return row.Name + " --hints"
	case all(func(other Row) bool { return other.Policy.Separate }):
		return row.Name + " --separate"
	}
	return row.Name
}

// SVG draws the plot for a screen.
func (p Plot) SVG() ([]byte, error) {
	if p.Wide() {
		return p.render(wideScreen())
	}
	return p.render(screen())
}

// Wide reports whether the SVG takes the whole width of a page.
func (p Plot) Wide() bool { return p.chart.ofStudy && len(p.chart.panels) > 2 }

// PagePDF draws the plot for both columns of a paper.
func (p Plot) PagePDF() ([]byte, error) { return p.render(paperPage()) }

// PDF draws the plot for a column of a paper, with its font embedded.
func (p Plot) PDF() ([]byte, error) { return p.render(paper()) }

func (p Plot) render(m medium) ([]byte, error) {
	drawing, err := p.chart.render(m)
	if err != nil {
		return nil, fmt.Errorf("plot %s: %w", p.Name, err)
	}
	return drawing, nil
}

// CSV gives a line for each point, in the units of the axes.
func (p Plot) CSV() ([]byte, error) {
	c := p.chart
	header := []string{"label", cmp.Or(c.x.label, LoadSetting), c.y.label}
	hasIntervals := slices.ContainsFunc(c.series(), (*series).hasIntervals)
	if hasIntervals {
		header = append(header, "95% interval from", "95% interval to")
	}
	records := [][]string{slices.Concat(header, c.panelKeys)}
	hasRuns := c.ofStudy && c.series()[0].runs != nil
	if hasRuns {
		records[0] = append(records[0], "run.fill", "unsteady")
	}
	for _, panel := range c.panels {
		for _, s := range panel.series {
			for i := range s.points {
				record := c.record(s, i)[:len(header)]
				for _, value := range panel.values {
					record = append(record, asText(value))
				}
				if hasRuns {
					record = append(record, exact(&s.runs[i].fill), strconv.FormatBool(s.runs[i].unsteady))
				}
				records = append(records, record)
			}
		}
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(records)
	return out.Bytes(), err
}

// record has a point of a series, and its interval.
func (c *chart) record(s *series, i int) []string {
	record := []string{asText(s.label), c.x.cell(s.points[i].X), c.y.cell(s.points[i].Y), "", ""}
	if s.intervals != nil && s.intervals[i] != nil {
		record[3] = c.y.cell(s.intervals[i][0])
		record[4] = c.y.cell(s.intervals[i][1])
	}
	return record
}

func (a axis) cell(value float64) string {
	if a.categorical() {
		return asText(a.places[int(value)])
	}
	if a.number != nil {
		value = a.number(value)
	}
	return strconv.FormatFloat(value, 'g', 12, 64)
}
