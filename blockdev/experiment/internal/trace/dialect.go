package trace

import (
	"iter"
	"slices"
	"strings"
)

// dialect is a format as one file spells it.
type dialect struct {
	// format has its columns in the order of the header, if that names them.
	format format
	// separator is a byte, [Spaces] or [AlignedTabs].
	separator byte
	// start is the number of the first line below the titles and the header.
	start int
	// header is the header line, if there is one.
	header []byte

	// layout is set for a table with tabs.
	layout *layout
	// evidence is set for a table, once it is chosen.
	evidence *markEvidence
}

// split returns the fields of a line.
func (d *dialect) split(text []byte) [][]byte { return split(nil, text, d.separator) }

// dryRun returns a function that parses the fields of one line after another,
// and passes nothing on. Its request has only an op, an offset and a length, is
// valid until the next call, and is nil for a valid line that has none.
func (d *dialect) dryRun() func(fields [][]byte) (*Request, error) {
	p := d.newParser(new(counts), new(rowFilter))
	var request Request
	return func(fields [][]byte) (*Request, error) {
		r, err := p.parse(fields)
		if r == nil {
			return nil, err
		}
		request = Request{Op: r.op, Offset: r.offset, Length: r.length}
		return &request, err
	}
}

func (d *dialect) newParser(c *counts, s *rowFilter) parser {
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
			if l.number < d.start || isComment(l) {
				continue
			}
			fields = split(fields[:0], l.text, d.separator)
			if !yield(l, fields) {
				return
			}
		}
	}
}

// validRows yields the lines of a table's sample that parse, each with its numbers in plain digits.
func (d *dialect) validRows(sample []line) iter.Seq2[line, [][]byte] {
	return func(yield func(line, [][]byte) bool) {
		parseLine := d.dryRun()
		for l, fields := range d.data(sample) {
			_, err := parseLine(fields)
			if err == nil && !yield(l, fields) {
				return
			}
		}
	}
}

// adapt settles what a chosen format leaves open, such as DiskSim's unit of time, and returns notes.
func (d *dialect) adapt(sample []line, formatGiven bool) []string {
	if d.format.adapt == nil {
		return nil
	}
	return d.format.adapt(&d.format, d.validRows(sample), formatGiven)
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

// show lists the columns of a line that make its request.
func (d *dialect) show(l line) string {
	row, err := newTableParser(d.format, new(counts), new(rowFilter)).rowOf(d.split(l.text))
	if err != nil {
		return "no request"
	}
	var parts []string
	for i, c := range d.format.columns {
		if c.role.inRequest() || c.role == roleTime || c.role == roleKeep {
			parts = append(parts, c.name+" "+quote(cell(row, i)))
		}
	}
	return strings.Join(parts, ", ")
}
