// Package report presents a comparison: as a table, JSON, CSV or an HTML page with plots.
package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment"
)

// Row is a row of the comparison, with the settings that it was asked for.
type Row struct {
	*experiment.Row
	// Spec is the code, even if it does not exist at these levels. Name adds an unusual update.
	Spec, Name string
	Settings   []Setting
	// Group is the same for rows that differ only in their code.
	Group int
	// ChipWarning says how its chip differs from the one that was asked for, if it does.
	ChipWarning string
}

// Setting is the value of one chip or policy flag.
type Setting struct {
	// Value is as it was typed.
	Name, Value string
	// Number is the value, unless that is a Word.
	Number float64
	Kind   Kind
}

// Unused is the value of a model's flag in a row that lacks the model.
const Unused = "-"

// The settings of --fill, where it sizes the chip and where it sizes the data. The column fill has each row's true one.
const (
	AskedFill = "asked-fill"
	FirstFill = "first-fill"
)

// Kind is what a setting's number counts.
type Kind int

// The kinds of a setting.
const (
	Word Kind = iota
	Count
	Percent
	Bytes
	Seconds
)

// Comparison is the rows of one command. Every row has the same settings, in the same order.
type Comparison []Row

// swept returns the settings of a row that differ between rows.
func (c Comparison) swept(row Row) (swept []Setting) {
	for i, setting := range row.Settings {
		if slices.ContainsFunc(c, func(other Row) bool { return other.Settings[i] != setting }) {
			swept = append(swept, setting)
		}
	}
	return swept
}

// Label names a row among the others.
func (c Comparison) Label(row Row) string {
	label := row.Name
	for _, setting := range c.swept(row) {
		label += " " + setting.Name + "=" + setting.Value
	}
	return label
}

// peer is the first row with the same settings.
func (c Comparison) peer(row Row) Row {
	return c[slices.IndexFunc(c, func(other Row) bool { return other.Group == row.Group })]
}

// baseline is what the table and the plots set a row against. Among several settings, the first row differs in more than its code.
func (c Comparison) baseline(row Row) Row {
	if c.hasPeers() {
		return c.peer(row)
	}
	return c[0]
}

func (c Comparison) baselineName() string {
	if c.hasPeers() {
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

// recording returns that of the mount which the rows replay, or nil.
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

// Warnings lists what makes any row's figures doubtful. Each comes once, with the rows that it is for unless that is all.
func (c Comparison) Warnings() []string {
	var warnings remarks
	for _, row := range c {
		if row.ChipWarning != "" { // which may be why the row could not run
			warnings.add(row.ChipWarning, c.Label(row))
		}
		if row.Result == nil {
			continue
		}
		for _, warning := range row.Result.Warnings() {
			warnings.add(warning, c.Label(row))
		}
	}
	return warnings.lines(len(c))
}

// Notes lists what the rows' figures do and do not show, in the manner of Warnings.
func (c Comparison) Notes() []string {
	var notes remarks
	for _, row := range c.measured() {
		for _, note := range row.Result.Notes() {
			notes.add(note, c.Label(row))
		}
	}
	return notes.lines(len(c))
}

// grid is the table as text. The line of a row that did not run is short, and ends with the reason.
func (c Comparison) grid() grid {
	var lines [][]string
	header := []string{"code"}
	for _, setting := range c.swept(c[0]) {
		header = append(header, setting.Name)
	}
	header = append(header, "usable")
	columns := c.columns()
	for _, col := range columns {
		header = append(header, col.Name)
	}
	for _, row := range c {
		line := []string{row.Name}
		for _, setting := range c.swept(row) {
			line = append(line, setting.Value)
		}
		line = append(line, "-")
		if row.Capacity > 0 {
			line[len(line)-1] = size(row.Capacity)
		}
		if row.Result == nil {
			lines = append(lines, append(line, row.Unfit.Error()))
			continue
		}
		for _, col := range columns {
			line = append(line, cmp.Or(col.value(row), "-"))
		}
		lines = append(lines, line)
	}
	return grid{header, lines}
}

// footnote says how the table was measured.
func (c Comparison) footnote(header []string) string {
	var passes []int
	var intervals bool
	for _, row := range c.measured() {
		run := row.Result.Run
		passes = append(passes, run.Passes)
		intervals = intervals || row.ReductionMargin(c[0].Row) != nil || run.WriteMeanInterval != nil || run.ReadMeanInterval != nil
	}
	text := "Passes: " + c.describePasses(passes) + "."
	if c.hasPeers() {
		text += " Each row is set against " + c.baselineName() + "."
	}
	if c.differ(bytesWritten) || c.differ(blockCells) {
		text += " Erase reduction is in cells erased for each byte written."
	}
	if slices.ContainsFunc(c.measured(), func(row Row) bool { return row.Result.Lifetime.BytesWritten != nil }) {
		text += " Lifetime gain is for each cell. Over a whole life, the erase that a new chip comes with counts too."
	}
	if slices.ContainsFunc(c.measured(), func(row Row) bool { return row.Result.Hot.ICI.MaxWordlineImbalance != nil }) {
		text += " Two figures are those of the uncoded and the hot mode."
	}
	seeds := len(c.measured()[0].Result.Lifetimes)
	if seeds > 0 {
		text += fmt.Sprintf(" Lifetimes are the mean of %d seeds, and the rest is from the first.", seeds)
	}
	if slices.ContainsFunc(c.measured(), restsOnRatings) {
		text += " The life of a mode on fewer levels rests on its rating and on --pseudo-wear, which nobody has measured."
	}
	if slices.ContainsFunc(c.measured(), func(row Row) bool { return row.Policy.IdleWork > 0 }) {
		text += " With idle work, the counts depend on the modelled times."
	}
	if intervals || seeds > 0 {
		text += fmt.Sprintf(" ± is a %.0f%% interval.", 100*experiment.Confidence)
	}
	if slices.ContainsFunc(header, func(name string) bool { return strings.HasSuffix(name, modelled) }) {
		return text + " " + modelled + " is modelled; the rest is counted."
	}
	return text + " All is counted."
}

// restsOnRatings reports whether a row has a lifetime with blocks on fewer levels than the chip has.
func restsOnRatings(row Row) bool {
	g := row.Geometry
	return row.Result.Lifetime.BytesWritten != nil && (row.Policy.StepDown || min(g.Base().Levels, g.Hot().Levels) < g.Levels)
}

// describePasses lists those of each row, unless all have the same or there is a load for each setting.
func (c Comparison) describePasses(passes []int) string {
	switch least, most := slices.Min(passes), slices.Max(passes); {
	case least == most:
		return fmt.Sprint(least)
	case c[0].Load != nil:
		return fmt.Sprintf("%d to %d", least, most)
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(passes), "[]"), " ", ", ")
}

// WriteTable writes aligned columns.
func (c Comparison) WriteTable(w io.Writer) error {
	table := c.grid()
	err := table.write(w)
	if err != nil || len(c.measured()) == 0 {
		return err
	}
	_, err = fmt.Fprintf(w, "\n%s\n", c.footnote(table.Header))
	return err
}
