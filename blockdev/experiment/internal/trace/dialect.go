package trace

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
)

// maxTitles keeps a file of prose from passing for a long title.
const maxTitles = 20

// dialect is a format as one file spells it.
type dialect struct {
	// format has its columns in the order of the header, if that names them.
	format    format
	separator byte
	// start is the number of the first line below the titles and the header.
	start  int
	header []byte
	// named is set if the header has the format's own column names.
	named bool
	// conflict is set if the header contradicts the format.
	conflict error
	// timeUnit is set if the header states one.
	timeUnit time.Duration
	// layout is set for a table with tabs.
	layout *layout
	// evidence is set for a table, once it is chosen.
	evidence *evidence
	notes    []string
}

// newDialect reads what stands above the data in sample.
func newDialect(f format, separator byte, sample []line) *dialect {
	d := &dialect{format: f, separator: separator, start: math.MaxInt}
	for _, l := range sample {
		if l.isComment() {
			d.readHeader(l)
			continue
		}
		if len(l.text) <= len("sep=; ") && bytes.HasPrefix(bytes.ToLower(l.text), []byte("sep=")) {
			continue // Excel's hint; the data shows the separator as well
		}
		fields := d.split(nil, l.text)
		_, err := d.newParser(new(counts), new(sieve)).parse(fields)
		if err == nil || len(d.notes) >= maxTitles || !isProse(l.text, len(fields) == len(d.format.columns)) {
			d.start = l.number
			break
		}
		if !d.readHeader(l) {
			d.notes = append(d.notes, fmt.Sprintf("line %d passed over as a title: %s", l.number, quote(l.text)))
		}
	}
	return d
}

// split appends the fields of a line to fields, which must be empty.
func (d *dialect) split(fields [][]byte, text []byte) [][]byte {
	if d.separator == alignedTabs {
		return withoutEmpty(split(fields, text, '\t'))
	}
	return split(fields, text, d.separator)
}

func (d *dialect) newParser(c *counts, s *sieve) parser {
	if d.format.newParser != nil {
		return d.format.newParser(c)
	}
	p := newTableParser(d.format, c, s)
	p.groups.evidence = d.evidence
	return p
}

// data yields the lines of sample that should hold requests, each with its fields.
func (d *dialect) data(sample []line) iter.Seq2[line, [][]byte] {
	return func(yield func(line, [][]byte) bool) {
		var fields [][]byte
		for _, l := range sample {
			if l.number < d.start || l.isComment() {
				continue
			}
			fields = d.split(fields[:0], l.text)
			if !yield(l, fields) {
				return
			}
		}
	}
}

// rows yields the lines of a table's sample that parse, each with its numbers in plain digits.
func (d *dialect) rows(sample []line) iter.Seq2[line, [][]byte] {
	return func(yield func(line, [][]byte) bool) {
		p := d.newParser(new(counts), new(sieve))
		for l, fields := range d.data(sample) {
			_, err := p.parse(fields)
			if err == nil && !yield(l, fields) {
				return
			}
		}
	}
}

// hasShape reports whether fields fill the columns and have an operation in its place.
func (d *dialect) hasShape(fields [][]byte) bool {
	i := slices.IndexFunc(d.format.columns, func(c column) bool { return c.role == roleOp || c.role == roleOpOrBlank })
	if i < 0 || len(fields) != len(d.format.columns) {
		return false
	}
	_, err := d.format.parseOp(fields[i])
	return err == nil
}

// shape shows what a line should hold.
func (d *dialect) shape() string {
	if d.format.shape != "" {
		return d.format.shape
	}
	var names []string
	for _, c := range d.format.columns {
		names = append(names, c.name)
	}
	if d.separator == alignedTabs {
		return strings.Join(names, "\t")
	}
	return strings.Join(names, string(d.separator))
}

// isProse tells a title or a header from a damaged request, which is mostly
// numbers however it was cut or separated. A line with a field for every
// column gets less benefit of the doubt.
func isProse(text []byte, fillsColumns bool) bool {
	tokens := bytes.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(separators+`"'`, r) })
	numbers, words := 0, 0
	for _, token := range tokens {
		switch {
		case isNumeric(token):
			numbers++
		case len(token) > 1: // a lone letter may be an operation
			words++
		}
	}
	switch {
	case numbers == 0:
		return true
	case numbers == 1 && words == 1: // "Trace 1"
		return !isNumeric(tokens[0])
	}
	return words > numbers && (numbers == 1 || !fillsColumns)
}

// isNumeric reports whether token is a number, a damaged one or a hash, but not a date.
func isNumeric(token []byte) bool {
	if isNumber(token) {
		return true
	}
	digits := 0
	for _, r := range string(token) {
		if unicode.IsDigit(r) {
			digits++
		}
	}
	return 2*digits > len(token) && !bytes.ContainsAny(token, "-/:")
}
