// Package report presents a comparison: as a table, JSON, CSV or an HTML page with plots.
package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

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
}

// Setting is the value of one chip or policy flag.
type Setting struct{ Name, Value string }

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

// reductions returns a row's erase reduction against the first row, and against the first with the same settings.
func (c Comparison) reductions(row Row) (overall, likeForLike *float64) {
	peer := slices.IndexFunc(c, func(other Row) bool { return other.Group == row.Group })
	return row.EraseReduction(c[0].Row), row.EraseReduction(c[peer].Row)
}

// grid is the table as text. The line of a row that did not run is short, and ends with the reason.
func (c Comparison) grid() (header []string, lines [][]string) {
	groups := c[len(c)-1].Group - c[0].Group + 1
	twoBaselines := groups > 1 && groups < len(c)
	header = []string{"code"}
	for _, setting := range c.swept(c[0]) {
		header = append(header, setting.Name)
	}
	if header = append(header, "usable", "erases", "erase reduction"); twoBaselines {
		header = append(header, "at same settings")
	}
	header = append(header, "write amp.", "bits/cell/erase", "wordline imb.", "bitline imb.", "worst BER")
	for _, row := range c {
		line := []string{row.Name}
		for _, setting := range c.swept(row) {
			line = append(line, setting.Value)
		}
		if line = append(line, "-"); row.Capacity > 0 {
			line[len(line)-1] = humanize.IBytes(uint64(row.Capacity))
		}
		r := row.Result
		if r == nil {
			lines = append(lines, append(line, row.Unfit.Error()))
			continue
		}
		overall, likeForLike := c.reductions(row)
		if line = append(line, strconv.FormatUint(r.Erases.Total, 10), number("%.2fx", overall)); twoBaselines {
			line = append(line, number("%.2fx", likeForLike))
		}
		lines = append(lines, append(line, number("%.3f", r.WriteAmplification), number("%.2f", r.BitsPerCellErase),
			strconv.Itoa(r.ICI.MaxWordlineImbalance), strconv.Itoa(r.ICI.MaxBitlineImbalance), number("%.2e", r.ICI.WorstCaseBER)))
	}
	return header, lines
}

func number(format string, value *float64) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprintf(format, *value)
}

// WriteTable writes aligned columns.
func (c Comparison) WriteTable(w io.Writer) error {
	header, lines := c.grid()
	widths := make([]int, len(header))
	lines = append([][]string{header}, lines...)
	for _, line := range lines {
		for i, cell := range line[:len(line)-1] {
			widths[i] = max(widths[i], len(cell))
		}
	}
	var text strings.Builder
	for _, line := range lines {
		for i, cell := range line[:len(line)-1] {
			fmt.Fprintf(&text, "%-*s  ", widths[i], cell)
		}
		fmt.Fprintln(&text, line[len(line)-1])
	}
	_, err := io.WriteString(w, text.String())
	return err
}
