package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// errDropped is for a row that a keep column leaves out, whatever else it holds.
var errDropped = errors.New("the row is not kept")

// filter is a keep column of --columns.
type filter struct {
	column int
	// spec follows "keep:". It lists the values, or is one that has colons, such as block_rq_issue:.
	spec   string
	values []string
}

func newFilter(column int, spec string) (filter, error) {
	values := strings.FieldsFunc(spec, func(r rune) bool { return r == ':' })
	if len(values) == 0 {
		return filter{}, errors.New("needs the value of the rows to keep, as in keep:D, or several, as in keep:D:Q")
	}
	return filter{column, spec, slices.Compact(slices.Sorted(slices.Values(values)))}, nil
}

// spells reports whether field is value in any case, or as data frames write a number.
func spells(field []byte, value string) bool {
	return bytes.EqualFold(field, []byte(value)) || is(bytes.TrimSuffix(field, []byte(".0")), value)
}

func (f *filter) wants(field []byte) bool {
	return spells(field, f.spec) || slices.ContainsFunc(f.values, func(value string) bool { return spells(field, value) })
}

// cell returns a field, or nothing if the row is shorter.
func cell(fields [][]byte, i int) []byte {
	if i < 0 || i >= len(fields) {
		return nil
	}
	return fields[i]
}

// keeps reports whether a row has a wanted value in every keep column.
func (f *format) keeps(fields [][]byte) bool {
	return !slices.ContainsFunc(f.filters, func(k filter) bool { return !k.wants(cell(fields, k.column)) })
}

// displaced reports whether a row may lack its value only because a text before
// it has more or fewer words than one. Dropping it could lose a request.
func (f *format) displaced(k *filter, fields [][]byte) bool {
	// A number may stand in any column by chance.
	if k.column == 0 || isNumber(cell(fields, k.column)) && isNumber([]byte(k.spec)) {
		return false
	}
	afterProcess := slices.ContainsFunc(f.columns[:k.column], func(c column) bool { return c.role == roleProcess })
	if f.extraFields {
		return afterProcess && (k.wants(cell(fields, k.column+1)) || k.wants(cell(fields, k.column+2)))
	}
	surplus := len(fields) - len(f.columns)
	return (surplus > 0 || afterProcess) && k.wants(cell(fields, k.column+surplus))
}

// sieve applies the keep columns, and remembers what they held.
type sieve struct {
	dropped int64
	// tallies has one for each keep column, of the rows that those before it kept.
	tallies []tally
}

// maxUnwanted is the most unwanted values that a message lists.
const maxUnwanted = 10

// tally holds the values of a keep column. Of the unwanted ones it has the first few.
type tally struct {
	wanted, unwanted []string
	more             bool
}

func (t *tally) add(field []byte, wanted bool) {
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

func (t *tally) list(values []string) string {
	if t.more {
		return quoteAll(values) + " and more"
	}
	return quoteAll(values)
}

func quoteAll(values []string) string {
	var quoted []string
	for _, value := range values {
		quoted = append(quoted, quote([]byte(value)))
	}
	return strings.Join(quoted, ", ")
}

// sift returns nil for a row that is kept, and errDropped for one that is not.
func (s *sieve) sift(f *format, fields [][]byte) error {
	if s.tallies == nil {
		s.tallies = make([]tally, len(f.filters))
	}
	for i := range f.filters {
		k := &f.filters[i]
		field := cell(fields, k.column)
		wanted := k.wants(field)
		if !wanted && f.displaced(k, fields) {
			return fmt.Errorf("the value of keep:%s stands beside column %d, which holds %s", k.spec, k.column+1, quote(field))
		}
		s.tallies[i].add(field, wanted)
		if !wanted {
			s.dropped++
			return errDropped
		}
	}
	return nil
}

// check refuses a value that no row has, since it is likelier a slip than meant.
func (s *sieve) check(filters []filter) error {
	for i, t := range s.tallies {
		k := &filters[i]
		seen := func(value string) bool {
			return slices.ContainsFunc(t.wanted, func(field string) bool { return spells([]byte(field), value) })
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

func (s *sieve) note(filters []filter) string {
	var reasons []string
	for i, t := range s.tallies {
		if len(t.unwanted) > 0 {
			reasons = append(reasons, fmt.Sprintf("%s in column %d", t.list(t.unwanted), filters[i].column+1))
		}
	}
	return fmt.Sprintf("rows that keep drops, for %s: %d", strings.Join(reasons, " or "), s.dropped)
}
