package parse

import (
	"bytes"
	"fmt"
	"iter"
	"slices"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

// errUnevenTabs is for a line whose values may have slid into other columns.
const errUnevenTabs = ambiguityError("its tabs do not part it as those of other lines do, so they may stand for an empty cell or only align: " + evenTabsAdvice)

// layout is the shape of the first rows of a table with tabs. Later rows are
// checked against it, since values grow, and the tabs that align them change.
type layout struct {
	// fields and values are the fewest that a row has, with and without its empty cells.
	fields, values int
	// width is the most cells that a row has, and even is set if all have as many.
	width int
	even  bool
}

// SetLayout takes rows as the pattern that the tabs of every line must follow.
func (d *Dialect) SetLayout(rows iter.Seq2[lines.Line, [][]byte]) {
	var t *layout
	for l, fields := range rows {
		row := layout{fields: len(fields), values: countValues(fields), width: d.WidthOf(l.Text, fields), even: true}
		if t == nil {
			t = &row
		}
		t.even = t.even && t.width == row.width
		t.fields = min(t.fields, row.fields)
		t.values = min(t.values, row.values)
		t.width = max(t.width, row.width)
	}
	d.layout = t
}

// ShortRowNotes points out the first row that has fewer values than others, and
// a run of tabs where one may have stood. The layout must be set.
func (d *Dialect) ShortRowNotes(rows iter.Seq2[lines.Line, [][]byte]) []string {
	if d.Separator == '\t' || d.Format.Name != DescribedName || d.Format.has(RoleProcess) && !d.Format.ExtraFields {
		return nil
	}
	for l, fields := range rows {
		if len(fields) < d.layout.width && hasEmptyCell(l.Text) {
			return []string{fmt.Sprintf("line %d has fewer values than others, and is read as %s; if its tabs part an empty cell, %s", l.Number, d.Show(l), evenTabsAdvice)}
		}
	}
	return nil
}

func countValues(fields [][]byte) (n int) {
	for _, field := range fields {
		if !isEmpty(field) {
			n++
		}
	}
	return n
}

// checkTabs refuses a line whose values may stand in other columns than in the sample.
func (t *textFile) checkTabs(text []byte) error {
	if t.Separator != '\t' {
		return t.checkAligned(text)
	}
	width := t.WidthOf(text, t.fields)
	values := countValues(t.fields)
	switch {
	case width == t.layout.width, width < t.layout.width && !t.layout.even:
	case values == len(t.fields) && (values == t.layout.width || t.layout.values == t.layout.fields):
		// The line has no empty cell, and lacks none that the sample has.
	case t.Format.Keeps(t.fields), t.Format.Keeps(withoutEmpty(slices.Clone(t.fields))):
		return errUnevenTabs
	}
	return nil
}

// checkAligned refuses a line that lacks a value, if a run of tabs may be its place.
func (t *textFile) checkAligned(text []byte) error {
	if len(t.fields) > t.layout.fields || !hasEmptyCell(text) {
		return nil
	}
	if t.Format.Keeps(t.fields) || t.Format.Keeps(split(nil, text, '\t')) {
		return errUnevenTabs
	}
	return nil
}

func hasEmptyCell(text []byte) bool {
	return bytes.IndexByte(text, '\t') >= 0 && slices.ContainsFunc(split(nil, text, '\t'), isEmpty)
}

// WidthOf counts the fields of a line, and the empty cells at its end if each tab ends one.
func (d *Dialect) WidthOf(text []byte, fields [][]byte) int {
	if d.Separator != '\t' {
		return len(fields)
	}
	return len(fields) + bytes.Count(text[len(bytes.TrimRight(text, " \t")):], []byte("\t"))
}
