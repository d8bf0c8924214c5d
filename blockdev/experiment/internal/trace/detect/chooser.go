package detect

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// Chooser chooses the format of each file of one trace, and sees that they agree.
type Chooser struct {
	// formats are the text formats that the flags allow, in the units given.
	formats []parse.Format
	// units are those that the flags give.
	units parse.Units
	// formatGiven is set if there is a --format or a --columns.
	formatGiven bool

	// first is the format of firstFile, which the others must have too. It is nil before that file.
	first     *parse.Format
	firstFile string
}

// NewChooser takes the values of --format, --unit and --columns, each of which may be empty.
func NewChooser(name, unit, columns string) (*Chooser, error) {
	if name != "" && columns != "" {
		return nil, errors.New("--format and --columns both say what a line holds; give one of them")
	}
	units, err := parse.UnitsNamed(unit)
	if err != nil {
		return nil, err
	}
	if columns != "" {
		f, err := parse.DescribedFormat(columns, units)
		if err != nil {
			return nil, err
		}
		return &Chooser{formats: []parse.Format{f}, units: f.Units, formatGiven: true}, nil
	}
	formats, err := parse.FormatsNamed(name)
	if err != nil {
		return nil, err
	}
	for i, f := range formats {
		if f.Columns != nil { // only a table's units can be overruled
			formats[i].Units = units.Or(f.Units)
		}
	}
	return &Chooser{formats: formats, units: units, formatGiven: name != ""}, nil
}

// Choice says how a text file is to be read.
type Choice struct {
	Dialect *parse.Dialect
	// Notes tell the user what was passed over or assumed.
	Notes []string

	match       match
	sample      []lines.Line
	formatGiven bool
}

// AcceptBlktrace reports why a file of binary blktrace output cannot be a part of the trace, if so.
func (c *Chooser) AcceptBlktrace(f *lines.File) error {
	if c.formatGiven && len(c.formats) > 0 {
		return lines.NotATraceError{Reason: "the file is binary blktrace output; drop --format and --columns"}
	}
	return c.accept(f.Name, parse.BlktraceFormat())
}

// ChooseText chooses the dialect and the units of a text file by a sample of its lines.
func (c *Chooser) ChooseText(f *lines.File, sample []lines.Line) (*Choice, error) {
	if len(c.formats) == 0 {
		return nil, lines.NotATraceError{Reason: "the file is not binary blktrace output; drop --format"}
	}
	chosen := &Choice{sample: sample, formatGiven: c.formatGiven}
	err := c.choose(chosen, f.Found)
	// A binary file may start with text, and a trace may have a damaged line.
	if (!chosen.match.fits() || chosen.match.records == 0) && lines.IsBinary(sample) {
		return nil, lines.ErrBinary
	}
	if err != nil {
		return nil, err
	}
	if err := c.accept(f.Name, chosen.Dialect.Format); err != nil {
		return nil, err
	}
	return chosen, nil
}

// choose fills in chosen. It sets the match as soon as the file seems to be a part of the trace.
func (c *Chooser) choose(chosen *Choice, found bool) error {
	sample := chosen.sample
	d, headerNotes, err := c.chooseDialect(sample)
	if err != nil {
		return err
	}
	m := tryCandidate(d, sample)
	if found && !m.mayHaveRequests() {
		return m.notOfFormat(sample)
	}
	chosen.match = m
	chosen.Dialect = &d.Dialect

	if d.Format.Columns != nil {
		d.notes = append(d.notes, d.LearnDigitGroups(sample)...)
	}
	if c.units.Time == 0 {
		d.Format.Units.Time = cmp.Or(d.timeUnit, d.Format.Units.Time)
	}
	unitNotes, err := c.settleUnits(&d.Dialect, sample)
	if err != nil {
		return err
	}
	formatNotes := d.Adapt(sample, c.formatGiven)
	chosen.Notes = slices.Concat(headerNotes, unitNotes, d.notes, formatNotes)
	return nil
}

// chooseDialect falls back on the format of the first file, since a later one
// may be too short to show its format, or lack the header.
func (c *Chooser) chooseDialect(sample []lines.Line) (_ *candidate, notes []string, _ error) {
	d, err := chooseFormat(c.formats, sample)
	if c.first == nil || errors.As(err, new(conflictError)) {
		return d, nil, err
	}
	if err == nil && (d.Format.Name != c.first.Name || d.headerMatches) {
		return d, nil, nil
	}
	asFirst := bestMatch(*c.first, sample)
	if !asFirst.fits() || asFirst.conflict != nil {
		return d, nil, err
	}
	if err == nil && !slices.Equal(asFirst.Format.Columns, d.Format.Columns) {
		notes = []string{"a file with no header is read by the header of " + c.firstFile}
	}
	return asFirst.candidate, notes, nil
}

// accept takes a file into the trace, if its format and units are those of the flags and the first file.
func (c *Chooser) accept(file string, f parse.Format) error {
	if c.units.Or(f.Units) != f.Units {
		return fmt.Errorf("%s always has %s; drop --unit", f.Name, f.Units)
	}
	if c.first == nil {
		c.first = &f
		c.firstFile = file
	}
	if f.Name != c.first.Name || f.Units != c.first.Units {
		return fmt.Errorf("it is %s with %s, but %s is %s with %s: name the files of one kind, or give --format or --unit",
			f.Name, f.Units, c.firstFile, c.first.Name, c.first.Units)
	}
	return nil
}
