package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment"
)

// grid is the table as text. The line of a row that did not run is short, and ends with the reason.
func (c Comparison) grid() grid {
	var lines [][]string
	header := []string{"code"}
	if c.isStudy() {
		header[0] = "row"
	}
	for _, setting := range c.swept(c[0]) {
		header = append(header, c.columnName(setting))
	}
	keys := len(header)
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
	return grid{header, lines, keys}
}

// footnote says how the table was measured.
func (c Comparison) footnote(header []string) string {
	var passes []int
	var intervals bool
	for _, row := range c.measured() {
		run := row.Result.Run
		passes = append(passes, run.Passes)
		intervals = intervals || row.ReductionMargin(c.first(row).Row) != nil || run.WriteMeanInterval != nil || run.ReadMeanInterval != nil
	}
	text := "Passes: " + c.describePasses(passes) + "."
	if c.hasPeers() || c.isStudy() {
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

// describePasses lists the passes of each row, unless all rows have the same number, or the rows of a study or of several loads would make the list long.
func (c Comparison) describePasses(passes []int) string {
	switch least, most := slices.Min(passes), slices.Max(passes); {
	case least == most:
		return fmt.Sprint(least)
	case c.isStudy(), slices.ContainsFunc(c, func(row Row) bool { return row.Load != c[0].Load }):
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

// Outcome tells in one line how a row has ended. The rows that have not yet ended have no result.
func (c Comparison) Outcome(row Row) string {
	r := row.Result
	if r == nil {
		return c.Label(row) + ": " + row.Unfit.Error()
	}
	var parts []string
	add := func(name, figure string) {
		if figure != "" {
			parts = append(parts, name+" "+figure)
		}
	}
	if baseline := c.baseline(row); baseline.Row != row.Row {
		add("erase reduction", reduction(row, baseline))
		add("modelled lifetime gain", gain(row, baseline))
	}
	add("fs amp.", number("%.3f", r.Run.FSAmplification))
	add("write amp.", number("%.3f", r.WriteAmplification))
	add("bits/cell/erase", number("%.2f", r.BitsPerCellErase))
	parts = append(parts, fmt.Sprintf("%s after %d passes", state(r), r.Run.Passes))
	return c.Label(row) + ": " + strings.Join(parts, ", ")
}
