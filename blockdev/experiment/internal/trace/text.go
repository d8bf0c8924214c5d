package trace

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
)

// readText reads a text file of the trace.
func (s *scanner) readText(f file, text io.Reader) error {
	lines := newLineReader(text)
	sample, err := lines.sample()
	if err != nil {
		return err
	}
	if len(s.candidates) == 0 {
		return notATrace("the file is not binary blktrace output; drop --format")
	}
	m, err := s.matchOf(f, sample)
	// A binary file may start with text, and a trace may hold a damaged line.
	if (!m.fits() || m.records == 0) && isBinary(sample) {
		return errBinary
	}
	if err != nil {
		return err
	}
	d := m.dialect
	number, err := s.settle(f.name, d.format)
	if err != nil {
		return err
	}
	for _, note := range d.notes {
		s.notef("%s", note)
	}
	t := &textFile{scanner: s, dialect: d, sample: sample, sampled: m, number: number, parser: d.newParser(&s.counts, &s.sieve), events: eventLog{only: s.device}}
	table, ok := t.parser.(*tableParser)
	if ok && d.format.name == describedName {
		table.repeats = &s.repeats
	}
	err = t.read(lines)
	if ok {
		table.groups.report(&s.counts, d.format.units.Time > 0)
	}
	if err == nil {
		err = t.events.drain(s)
	}
	return errors.Join(err, t.events.spool.Close())
}

// matchOf settles how a file is to be read.
func (s *scanner) matchOf(f file, sample []line) (match, error) {
	d, err := detect(s.candidates, sample)
	// A later file may be too short to show its format, or lack the header of the first.
	if s.settled != nil && !errors.As(err, new(conflictError)) && (err != nil || d.format.name == s.Format && !d.named) {
		if m := bestMatch(*s.settled, sample); m.fits() && m.conflict == nil {
			if err == nil && !slices.Equal(m.format.columns, d.format.columns) {
				s.notef("a file with no header is read by the header of %s", s.Files[0])
			}
			d, err = m.dialect, nil
		}
	}
	if err != nil {
		return match{}, err
	}
	m := tryDialect(d, sample)
	if f.found && !m.mayHoldRequests() {
		return match{}, m.notOfFormat(sample)
	}
	if d.format.columns != nil {
		d.evidence = gatherEvidence(d, sample)
		d.noteCutNumbers(sample)
	}
	if s.units.Time == 0 {
		d.format.units.Time = cmp.Or(d.timeUnit, d.format.units.Time)
	}
	if err := s.settleUnits(d, sample); err != nil {
		return m, err
	}
	if d.format.adapt != nil {
		d.notes = append(d.notes, d.format.adapt(&d.format, d.rows(sample), s.named)...)
	}
	return m, nil
}

// textFile is a text file that is being read.
type textFile struct {
	scanner *scanner
	*dialect
	sample []line
	// sampled is how well the dialect fits the sample.
	sampled match
	// hasRecords is set once a line has held a request or an event.
	hasRecords bool

	number int
	parser parser
	fields [][]byte
	events eventLog
}

func (t *textFile) read(rest *lineReader) error {
	for _, l := range t.sample {
		if err := t.readLine(l); err != nil {
			return err
		}
	}
	for missing := t.scanner.limit - t.scanner.Requests(); !t.events.holds(missing); {
		l, err := rest.next()
		if err == nil {
			err = t.readLine(l)
		} else if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *textFile) readLine(l line) error {
	if l.isComment() {
		if t.format.lost != nil {
			t.scanner.counts.add(lostEvents, t.format.lost(l.text))
		}
		return nil
	}
	// Files joined with cat repeat the header.
	if l.number < t.start || len(l.text) == len(t.header) && bytes.EqualFold(l.text, t.header) {
		return nil
	}
	t.fields = t.split(t.fields[:0], l.text)
	if t.layout != nil && len(t.fields) != t.layout.fields {
		if err := t.checkTabs(l.text); err != nil {
			return t.badLine(l, err)
		}
	}
	r, err := t.parser.parse(t.fields)
	switch {
	case err != nil && errors.Is(err, errDropped):
		return nil
	case err != nil:
		return t.badLine(l, err)
	case r == nil:
		return nil
	case r.action == requested:
		return t.scanner.emit(r, place{t.number, l.number})
	}
	t.hasRecords = true
	return t.events.add(r, place{t.number, l.number})
}
