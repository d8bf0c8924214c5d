package parse

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// ErrDropped is for a row that a keep column leaves out, whatever else it holds.
var ErrDropped = errors.New("the row is not kept")

// keepColumn is a keep column of --columns.
type keepColumn struct {
	column int
	// spec follows "keep:". It lists the values, or is one that has colons, such as block_rq_issue:.
	spec   string
	values []string
}

func newKeepColumn(column int, spec string) (keepColumn, error) {
	values := strings.FieldsFunc(spec, func(r rune) bool { return r == ':' })
	if len(values) == 0 {
		return keepColumn{}, errors.New("needs the value of the rows to keep, as in keep:D, or several, as in keep:D:Q")
	}
	return keepColumn{column, spec, slices.Compact(slices.Sorted(slices.Values(values)))}, nil
}

// equalsValue reports whether field is value in any case, or as data frames write a number.
func equalsValue(field []byte, value string) bool {
	return bytes.EqualFold(field, []byte(value)) || is(bytes.TrimSuffix(field, []byte(".0")), value)
}

func (f *keepColumn) wants(field []byte) bool {
	return equalsValue(field, f.spec) || slices.ContainsFunc(f.values, func(value string) bool { return equalsValue(field, value) })
}

// Keeps reports whether a row has a wanted value in every keep column.
func (f *Format) Keeps(fields [][]byte) bool {
	return !slices.ContainsFunc(f.keepColumns, func(k keepColumn) bool { return !k.wants(cell(fields, k.column)) })
}

// displaced reports whether a row has the wanted value beside the keep column, as when a
// process's name before it has two words or none. Dropping the row could lose a request.
func (f *Format) displaced(k *keepColumn, fields [][]byte) bool {
	// A number may stand in any column by chance.
	if k.column == 0 || isNumber(cell(fields, k.column)) && isNumber([]byte(k.spec)) {
		return false
	}
	afterProcess := slices.ContainsFunc(f.Columns[:k.column], func(c Column) bool { return c.Role == RoleProcess })
	if f.ExtraFields {
		return afterProcess && (k.wants(cell(fields, k.column+1)) || k.wants(cell(fields, k.column+2)))
	}
	surplus := len(fields) - len(f.Columns)
	return (surplus > 0 || afterProcess) && k.wants(cell(fields, k.column+surplus))
}

// rowFilter applies the keep columns, and remembers their values for messages.
type rowFilter struct {
	dropped int64
	// seen has an entry for each keep column, from the rows that the columns before it kept.
	seen []seenValues
}

// maxUnwanted is the most unwanted values that a message lists.
const maxUnwanted = 10

// seenValues has the values seen in a keep column: all the wanted ones, and the first few others.
type seenValues struct {
	wanted, unwanted []string
	more             bool
}

func (t *seenValues) add(field []byte, wanted bool) {
	seen := &t.unwanted
	if wanted {
		seen = &t.wanted
	}
	switch {
	case slices.ContainsFunc(*seen, func(value string) bool { return bytes.EqualFold(field, []byte(value)) }):
	case wanted || len(*seen) < maxUnwanted:
		*seen = append(*seen, string(field))
	default:
		t.more = true
	}
}

func (t *seenValues) list(values []string) string {
	if t.more {
		return quoteAll(values) + " and more"
	}
	return quoteAll(values)
}

// apply returns nil for a row that is kept, and errDropped for one that is not.
func (s *rowFilter) apply(f *Format, fields [][]byte) error {
	if s.seen == nil {
		s.seen = make([]seenValues, len(f.keepColumns))
	}
	for i := range f.keepColumns {
		k := &f.keepColumns[i]
		field := cell(fields, k.column)
		wanted := k.wants(field)
		if !wanted && f.displaced(k, fields) {
			return fmt.Errorf("the value of keep:%s stands beside column %d, which holds %s", k.spec, k.column+1, Quote(field))
		}
		s.seen[i].add(field, wanted)
		if !wanted {
			s.dropped++
			return ErrDropped
		}
	}
	return nil
}

// check refuses a value of keep that no row has, since that is likely a typing error.
func (s *rowFilter) check(filters []keepColumn) error {
	for i, t := range s.seen {
		k := &filters[i]
		seen := func(value string) bool {
			return slices.ContainsFunc(t.wanted, func(field string) bool { return equalsValue([]byte(field), value) })
		}
		missing := slices.IndexFunc(k.values, func(value string) bool { return !seen(value) })
		if missing < 0 || seen(k.spec) {
			continue
		}
		rows := "no row"
		if i > 0 {
			rows = "no row that is kept so far"
		}
		return fmt.Errorf("keep:%s: %s has %q in column %d, which holds %s; correct the value, or its place in --columns",
			k.spec, rows, k.values[missing], k.column+1, t.list(slices.Concat(t.wanted, t.unwanted)))
	}
	return nil
}

func (s *rowFilter) note(filters []keepColumn) string {
	var reasons []string
	for i, t := range s.seen {
		if len(t.unwanted) > 0 {
			reasons = append(reasons, fmt.Sprintf("%s in column %d", t.list(t.unwanted), filters[i].column+1))
		}
	}
	return fmt.Sprintf("rows that keep drops, for %s: %d", strings.Join(reasons, " or "), s.dropped)
}
