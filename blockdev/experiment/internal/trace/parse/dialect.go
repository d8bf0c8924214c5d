package parse

import (
	"iter"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

// Dialect is a format as one file spells it.
type Dialect struct {
	// Format has its columns in the order of the header, if that names them.
	Format Format
	// Separator is a byte, [Spaces] or [AlignedTabs].
	Separator byte
	// Start is the number of the first line below the titles and the header.
	Start int
	// Header is the header line, if there is one.
	Header []byte

	// layout is set for a table with tabs.
	layout *layout
	// evidence is set for a table, once it is chosen.
	evidence *markEvidence
}

// Split returns the fields of a line.
func (d *Dialect) Split(text []byte) [][]byte { return split(nil, text, d.Separator) }

// DryRun returns a function that parses the fields of one line after another,
// and passes nothing on. Its request has only an op, an offset and a length, is
// valid until the next call, and is nil for a valid line that has none.
func (d *Dialect) DryRun() func(fields [][]byte) (*Request, error) {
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

func (d *Dialect) newParser(c *counts, s *rowFilter) parser {
	if d.Format.newParser != nil {
		return d.Format.newParser(c)
	}
	p := newTableParser(d.Format, c, s)
	p.groups.evidence = d.evidence
	return p
}

// Data yields the lines of sample that should hold requests, each with its fields.
func (d *Dialect) Data(sample []lines.Line) iter.Seq2[lines.Line, [][]byte] {
	return func(yield func(lines.Line, [][]byte) bool) {
		var fields [][]byte
		for _, l := range sample {
			if l.Number < d.Start || IsComment(l) {
				continue
			}
			fields = split(fields[:0], l.Text, d.Separator)
			if !yield(l, fields) {
				return
			}
		}
	}
}

// validRows yields the lines of a table's sample that parse, each with its numbers in plain digits.
func (d *Dialect) validRows(sample []lines.Line) iter.Seq2[lines.Line, [][]byte] {
	return func(yield func(lines.Line, [][]byte) bool) {
		parseLine := d.DryRun()
		for l, fields := range d.Data(sample) {
			_, err := parseLine(fields)
			if err == nil && !yield(l, fields) {
				return
			}
		}
	}
}

// Adapt settles what a chosen format leaves open, such as DiskSim's unit of time, and returns notes.
func (d *Dialect) Adapt(sample []lines.Line, formatGiven bool) []string {
	if d.Format.adapt == nil {
		return nil
	}
	return d.Format.adapt(&d.Format, d.validRows(sample), formatGiven)
}

// HasShape reports whether fields fill the columns and have an operation in its place.
func (d *Dialect) HasShape(fields [][]byte) bool {
	i := slices.IndexFunc(d.Format.Columns, func(c Column) bool { return c.Role == RoleOp || c.Role == RoleOpOrBlank })
	if i < 0 || len(fields) != len(d.Format.Columns) {
		return false
	}
	_, err := d.Format.ParseOp(fields[i])
	return err == nil
}

// Shape shows what a line should hold.
func (d *Dialect) Shape() string {
	if d.Format.shape != "" {
		return d.Format.shape
	}
	var names []string
	for _, c := range d.Format.Columns {
		names = append(names, c.Name)
	}
	if d.Separator == AlignedTabs {
		return strings.Join(names, "\t")
	}
	return strings.Join(names, string(d.Separator))
}

// Show lists the columns of a line that make its request.
func (d *Dialect) Show(l lines.Line) string {
	row, err := newTableParser(d.Format, new(counts), new(rowFilter)).rowOf(d.Split(l.Text))
	if err != nil {
		return "no request"
	}
	var parts []string
	for i, c := range d.Format.Columns {
		if c.Role.InRequest() || c.Role == RoleTime || c.Role == RoleKeep {
			parts = append(parts, c.Name+" "+Quote(cell(row, i)))
		}
	}
	return strings.Join(parts, ", ")
}
