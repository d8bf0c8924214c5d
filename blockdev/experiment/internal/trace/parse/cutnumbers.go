package parse

import (
	"fmt"
	"slices"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

// HasCommaGroups reports whether a column of numbers has one such as 4,096.
func (d *Dialect) HasCommaGroups(fields [][]byte) bool {
	for i, c := range d.Format.Columns {
		field := cell(fields, i)
		if c.Role.isNumber() && mayHaveGroups(field) && notationOf(field).group == ',' {
			return true
		}
	}
	return false
}

// cutNumber returns what looks like a number that the separator has cut
// between its groups, as in 4,096, or "". Only a leading zero gives that away.
func (d *Dialect) cutNumber(fields [][]byte) string {
	if d.Format.Columns == nil || d.Separator != ',' && d.Separator != Spaces || len(fields) <= len(d.Format.Columns) {
		return ""
	}
	for i := range d.Format.Columns {
		joined := slices.Concat(fields[i], []byte{d.Separator}, fields[i+1])
		if notationOf(joined).group == d.Separator && len(fields[i+1]) == 3 && fields[i+1][0] == '0' {
			return string(joined)
		}
	}
	return ""
}

// cutNumberNotes is for a table whose further fields are ignored, so that a cut number would stop nothing.
func (d *Dialect) cutNumberNotes(sample []lines.Line) []string {
	if !d.Format.ExtraFields {
		return nil
	}
	for l, fields := range d.Data(sample) {
		if number := d.cutNumber(fields); number != "" {
			return []string{fmt.Sprintf("line %d: %q is read as two columns; if it is one number, %s", l.Number, number, ungroupAdvice)}
		}
	}
	return nil
}
