package trace

import (
	"fmt"
	"slices"
)

// hasCommaGroups reports whether a column of numbers has one such as 4,096.
func (d *dialect) hasCommaGroups(fields [][]byte) bool {
	for i, c := range d.format.columns {
		field := cell(fields, i)
		if c.role.isNumber() && mayHaveGroups(field) && notationOf(field).group == ',' {
			return true
		}
	}
	return false
}

// cutNumber returns what looks like a number that the separator has cut
// between its groups, as in 4,096, or "". Only a leading zero gives that away.
func (d *dialect) cutNumber(fields [][]byte) string {
	if d.format.columns == nil || d.separator != ',' && d.separator != spaces || len(fields) <= len(d.format.columns) {
		return ""
	}
	for i := range d.format.columns {
		joined := slices.Concat(fields[i], []byte{d.separator}, fields[i+1])
		if notationOf(joined).group == d.separator && len(fields[i+1]) == 3 && fields[i+1][0] == '0' {
			return string(joined)
		}
	}
	return ""
}

// cutNumberNotes is for a table whose further fields are ignored, so that a cut number would stop nothing.
func (d *dialect) cutNumberNotes(sample []line) []string {
	if !d.format.extraFields {
		return nil
	}
	for l, fields := range d.data(sample) {
		if number := d.cutNumber(fields); number != "" {
			return []string{fmt.Sprintf("line %d: %q is read as two columns; if it is one number, %s", l.number, number, ungroupAdvice)}
		}
	}
	return nil
}
