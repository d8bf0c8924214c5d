// Package report presents a comparison or a study: as a table, JSON, CSV or an HTML page with plots.
package report

import (
	"math"
	"slices"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/experiment/plan"
)

// Row is a row of a comparison, with the settings that it was asked for.
type Row = plan.Row

// LoadSetting is the name of the first setting of a study's row, whose value names the load. The swept flags follow that setting.
const LoadSetting = "load"

// Comparison is the rows of one command. Every row has the same settings, in the same order.
type Comparison []Row

func (c Comparison) isStudy() bool {
	return len(c[0].Settings) > 0 && c[0].Settings[0].Name == LoadSetting
}

// byLoad parts a study by its loads. Any other comparison is one part.
func (c Comparison) byLoad() (parts []Comparison) {
	start := 0
	for i := range c {
		if i+1 == len(c) || c.loadName(c[i+1]) != c.loadName(c[i]) {
			parts = append(parts, c[start:i+1])
			start = i + 1
		}
	}
	return parts
}

// loadName is empty outside a study.
func (c Comparison) loadName(row Row) string {
	if !c.isStudy() {
		return ""
	}
	return row.Settings[0].Value
}

// swept returns the settings of a row that differ between rows.
func (c Comparison) swept(row Row) (swept []plan.Setting) {
	for i, setting := range row.Settings {
		if slices.ContainsFunc(c, func(other Row) bool { return other.Settings[i] != setting }) {
			swept = append(swept, setting)
		}
	}
	return swept
}

// columnName keeps the setting of --fill apart from the column that has each row's true fill.
func (c Comparison) columnName(setting plan.Setting) string {
	switch {
	case setting.Name != "fill":
		return setting.Name
	case c[0].FillOfFirst && !c.isStudy():
		return "first-fill"
	}
	return "asked-fill"
}

// Label names a row among the others.
func (c Comparison) Label(row Row) string {
	label := row.Name
	for _, setting := range c.swept(row) {
		if !c.isStudy() {
			setting.Name = c.columnName(setting)
		}
		label += " " + setting.Name + "=" + setting.Value
	}
	return label
}

// peer is the first row with the same settings.
func (c Comparison) peer(row Row) Row {
	return c[slices.IndexFunc(c, func(other Row) bool { return other.Group == row.Group })]
}

// hasPeers reports whether the rows have several settings, and some setting has several codes.
func (c Comparison) hasPeers() bool {
	groups := c[len(c)-1].Group - c[0].Group + 1
	return groups > 1 && groups < len(c)
}

// baseline is what the table and the plots set a row against. Among several settings, the first row differs in more than its code.
func (c Comparison) baseline(row Row) Row {
	if c.hasPeers() {
		return c.peer(row)
	}
	return c.first(row)
}

// first is what JSON and CSV set a row against. A study has a first row for each load and point.
func (c Comparison) first(row Row) Row {
	if c.isStudy() {
		return c.peer(row)
	}
	return c[0]
}

func (c Comparison) baselineName() string {
	switch {
	case c.isStudy():
		return "the row \"" + c[0].Name + "\""
	case c.hasPeers():
		return c.codeName(c[0]) + " at the same settings"
	}
	return "the first row"
}

func (c Comparison) measured() (rows []Row) {
	for _, row := range c {
		if row.Result != nil {
			rows = append(rows, row)
		}
	}
	return rows
}

// recording returns the recording of the mount which the rows replay, or nil.
func (c Comparison) recording() *experiment.Recording {
	rows := c.measured()
	if len(rows) == 0 || rows[0].Result.Run.Trace == nil {
		return nil
	}
	return rows[0].Result.Run.Trace.Recording
}

// differ reports whether the rows that have run differ in a figure.
func (c Comparison) differ(figure func(*experiment.Result) float64) bool {
	rows := c.measured()
	return slices.ContainsFunc(rows, func(row Row) bool { return figure(row.Result) != figure(rows[0].Result) })
}

func bytesWritten(r *experiment.Result) float64 { return float64(r.Host.BytesWritten) }
func allCells(r *experiment.Result) float64     { return float64(r.Device.Cells) }
func blockCells(r *experiment.Result) float64   { return allCells(r) / float64(r.Device.EraseBlocks) }
func sparePercent(r *experiment.Result) float64 { return math.Round(100 * r.Device.Spare) }
