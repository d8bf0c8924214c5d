package trace

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// chooser chooses the format of each file of one trace, and sees that they agree.
type chooser struct {
	// formats are the text formats that the flags allow, in the units given.
	formats []format
	// units are those that the flags give.
	units Units
	// formatGiven is set if there is a --format or a --columns.
	formatGiven bool

	// first is the format of firstFile, which the others must have too. It is nil before that file.
	first     *format
	firstFile string
}

// newChooser takes the values of --format, --unit and --columns, each of which may be empty.
func newChooser(name, unit, columns string) (*chooser, error) {
	if name != "" && columns != "" {
		return nil, errors.New("--format and --columns both say what a line holds; give one of them")
	}
	units, err := parseUnits(unit)
	if err != nil {
		return nil, err
	}
	if columns != "" {
		f, err := describedFormat(columns, units)
		if err != nil {
			return nil, err
		}
		return &chooser{formats: []format{f}, units: f.units, formatGiven: true}, nil
	}
	formats, err := formatsNamed(name)
	if err != nil {
		return nil, err
	}
	for i, f := range formats {
		if f.columns != nil { // only a table's units can be overruled
			formats[i].units = units.or(f.units)
		}
	}
	return &chooser{formats: formats, units: units, formatGiven: name != ""}, nil
}

// choice says how a text file is to be read.
type choice struct {
	Dialect *dialect
	// Notes tell the user what was passed over or assumed.
	Notes []string

	match       match
	sample      []line
	formatGiven bool
}

// AcceptBlktrace reports why a file of binary blktrace output cannot be a part of the trace, if so.
func (c *chooser) AcceptBlktrace(f *contents) error {
	if c.formatGiven && len(c.formats) > 0 {
		return notATraceError{reason: "the file is binary blktrace output; drop --format and --columns"}
	}
	return c.accept(f.name, blktraceFormat())
}

// ChooseText chooses the dialect and the units of a text file by a sample of its lines.
func (c *chooser) ChooseText(f *contents, sample []line) (*choice, error) {
	if len(c.formats) == 0 {
		return nil, notATraceError{reason: "the file is not binary blktrace output; drop --format"}
	}
	chosen := &choice{sample: sample, formatGiven: c.formatGiven}
	err := c.choose(chosen, f.found)
	// A binary file may start with text, and a trace may have a damaged line.
	if (!chosen.match.fits() || chosen.match.records == 0) && isBinary(sample) {
		return nil, errBinary
	}
	if err != nil {
		return nil, err
	}
	if err := c.accept(f.name, chosen.Dialect.format); err != nil {
		return nil, err
	}
	return chosen, nil
}

// choose fills in chosen. It sets the match as soon as the file seems to be a part of the trace.
func (c *chooser) choose(chosen *choice, found bool) error {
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
	chosen.Dialect = &d.dialect

	if d.format.columns != nil {
		d.notes = append(d.notes, d.learnDigitGroups(sample)...)
	}
	if c.units.Time == 0 {
		d.format.units.Time = cmp.Or(d.timeUnit, d.format.units.Time)
	}
	unitNotes, err := c.settleUnits(&d.dialect, sample)
	if err != nil {
		return err
	}
	formatNotes := d.adapt(sample, c.formatGiven)
	chosen.Notes = slices.Concat(headerNotes, unitNotes, d.notes, formatNotes)
	return nil
}

// chooseDialect falls back on the format of the first file, since a later one
// may be too short to show its format, or lack the header.
func (c *chooser) chooseDialect(sample []line) (_ *candidate, notes []string, _ error) {
	d, err := chooseFormat(c.formats, sample)
	if c.first == nil || errors.As(err, new(conflictError)) {
		return d, nil, err
	}
	if err == nil && (d.format.name != c.first.name || d.headerMatches) {
		return d, nil, nil
	}
	asFirst := bestMatch(*c.first, sample)
	if !asFirst.fits() || asFirst.conflict != nil {
		return d, nil, err
	}
	if err == nil && !slices.Equal(asFirst.format.columns, d.format.columns) {
		notes = []string{"a file with no header is read by the header of " + c.firstFile}
	}
	return asFirst.candidate, notes, nil
}

// accept takes a file into the trace, if its format and units are those of the flags and the first file.
func (c *chooser) accept(file string, f format) error {
	if c.units.or(f.units) != f.units {
		return fmt.Errorf("%s always has %s; drop --unit", f.name, f.units)
	}
	if c.first == nil {
		c.first = &f
		c.firstFile = file
	}
	if f.name != c.first.name || f.units != c.first.units {
		return fmt.Errorf("it is %s with %s, but %s is %s with %s: name the files of one kind, or give --format or --unit",
			f.name, f.units, c.firstFile, c.first.name, c.first.units)
	}
	return nil
}
