package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// mostOverlaid is the most rows of different settings that share one pair of axes. More get a panel for each setting.
const mostOverlaid = 6

// Plot is a drawing of a comparison.
type Plot struct {
	// Name suits a file.
	Name, Title, Caption string
	chart                *chart
}

// Plots returns each figure that the rows have points for: those against a swept flag, and then those of each row.
func (c Comparison) Plots() (plots []Plot) {
	charts := c.sweepCharts()
	for _, f := range c.rowFigures() {
		charts = append(charts, c.rowChart(f))
	}
	charts = append(charts, c.levelsChart())
	for _, chart := range charts {
		if len(chart.series()) > 0 {
			chart.finish()
			plots = append(plots, Plot{chart.name, chart.title, chart.caption, chart})
		}
	}
	return plots
}

// rowChart has a series for each row that has points.
func (c Comparison) rowChart(f rowFigure) *chart {
	rows := c.measured()
	oneSetting := len(c.swept(c[0])) == 0
	inPanels := !oneSetting && len(rows) > mostOverlaid
	name := func(row Row) string { return c.codeName(row) + strings.TrimPrefix(c.Label(row), row.Name) }
	if inPanels {
		name = c.codeName
	}
	drawn := &chart{figure: f.figure, tagged: f.style == dots && oneSetting}
	palette := newPalette(rows, name)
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
			s.look = palette.look(row.Spec, s.name)
			if f.limitName != "" {
				s.limit = row.Result.ErrorLimit
			}
			drawn.addToPanel(title, s)
		}
	}
	return drawn
}

// addToPanel adds a series to the last panel, or to a new one if that has another title.
func (c *chart) addToPanel(title string, s *series) {
	if len(c.panels) == 0 || c.panels[len(c.panels)-1].title != title {
		c.panels = append(c.panels, panel{title: title})
	}
	last := &c.panels[len(c.panels)-1]
	last.series = append(last.series, s)
}

// codeName says so if every row separates or has one scheme, or a figure on its own would seem to have plain raw.
func (c Comparison) codeName(row Row) string {
	all := func(has func(Row) bool) bool {
		return !slices.ContainsFunc(c, func(other Row) bool { return other.Code != nil && !has(other) })
	}
	switch scheme := row.Policy.Scheme; {
	case scheme != nil && all(func(other Row) bool { return other.Policy.Scheme == scheme }):
		return row.Name + " --scheme " + scheme.Name
	case all(func(other Row) bool { return other.Policy.Separate }):
		return row.Name + " --separate"
	}
	return row.Name
}

// SVG draws the plot for a screen.
func (p Plot) SVG() ([]byte, error) { return p.render(screen()) }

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
	header := []string{"label", c.x.label, c.y.label}
	hasIntervals := slices.ContainsFunc(c.series(), (*series).hasIntervals)
	if hasIntervals {
		header = append(header, "95% interval from", "95% interval to")
	}
	records := [][]string{header}
	for _, s := range c.series() {
		for i, point := range s.points {
			record := []string{asText(s.label), c.x.cell(point.X), c.y.cell(point.Y), "", ""}
			if s.intervals != nil && s.intervals[i] != nil {
				record[3] = c.y.cell(s.intervals[i][0])
				record[4] = c.y.cell(s.intervals[i][1])
			}
			records = append(records, record[:len(header)])
		}
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(records)
	return out.Bytes(), err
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
