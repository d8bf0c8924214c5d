package report

import (
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment/plan"
)

// remark is a text, and the labels of the rows that the text is true of.
type remark struct {
	text   string
	labels []string
}

// remarks holds each different text once, in the order in which the texts came.
type remarks []remark

func (rs *remarks) add(text, label string) {
	i := slices.IndexFunc(*rs, func(r remark) bool { return r.text == text })
	if i < 0 {
		i = len(*rs)
		*rs = append(*rs, remark{text: text})
	}
	(*rs)[i].labels = append((*rs)[i].labels, label)
}

// lines gives the texts, each after its labels unless the text is true of all the rows.
func (rs remarks) lines(rows int) (lines []string) {
	for _, r := range rs {
		line := r.text
		if len(r.labels) < rows {
			line = strings.Join(r.labels, ", ") + ": " + line
		}
		lines = append(lines, line)
	}
	return lines
}

// Warnings lists what makes any row's figures doubtful. Each warning comes once for a load, and names its rows unless it is for all rows.
func (c Comparison) Warnings() []string {
	return c.remarks(func(row Row) (texts []string) {
		if row.ChipWarning != "" { // the chip may be why the row could not run
			texts = append(texts, row.ChipWarning)
		}
		if row.Result != nil {
			return slices.Concat(texts, unlimited(row, true), row.Result.Warnings())
		}
		switch {
		case !c.isStudy(): // a comparison leads with its table, which says why
		case c.baseline(row).Row == row.Row:
			texts = append(texts, "the baseline could not run, so no row has a reduction or a gain there: "+row.Unfit.Error())
		default:
			texts = append(texts, "not measured, and so in no plot: "+row.Unfit.Error())
		}
		return texts
	})
}

// Notes lists what the rows' figures do and do not show, in the manner of Warnings.
func (c Comparison) Notes() []string {
	return c.remarks(func(row Row) []string {
		if row.Result == nil {
			return nil
		}
		return append(unlimited(row, false), row.Result.Notes()...)
	})
}

// unlimited tells of a row that ran without the bitline limit that it is listed under. Running without the limit is expected of an uncoded row, and not of a row with rewrites.
func unlimited(row Row, rewrites bool) []string {
	asked := slices.ContainsFunc(row.Settings, func(s plan.Setting) bool { return s.Name == "bitline-limit" && s.Number > 0 })
	if !asked || row.Policy.BitlineLimit > 0 || rewrites != (row.Code.Writes() > 1) {
		return nil
	}
	return []string{"a first write would already pass the bitline limit, so the run had none"}
}

func (c Comparison) remarks(of func(Row) []string) (lines []string) {
	parts := c.byLoad()
	for _, part := range parts {
		var found remarks
		for _, row := range part {
			for _, text := range of(row) {
				found.add(text, part.Label(row))
			}
		}
		for _, line := range found.lines(len(part)) {
			if len(parts) > 1 {
				line = "on " + c.loadName(part[0]) + ", " + line
			}
			lines = append(lines, line)
		}
	}
	return lines
}
