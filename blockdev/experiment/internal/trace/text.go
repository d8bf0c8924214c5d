package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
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
	d, err := s.dialectOf(f, sample)
	if err != nil {
		return err
	}
	number, err := s.settle(f.name, d.format)
	if err != nil {
		return err
	}
	for _, note := range d.notes {
		s.notef("%s", note)
	}
	t := &textFile{scanner: s, dialect: d, number: number, parser: d.newParser(&s.counts), events: eventLog{only: s.device}}
	err = t.read(sample, lines)
	if err == nil {
		err = t.events.drain(s)
	}
	return errors.Join(err, t.events.spool.Close())
}

// dialectOf settles how a file is to be read.
func (s *scanner) dialectOf(f file, sample []line) (*dialect, error) {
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
		return nil, err
	}
	m := tryDialect(d, sample)
	// A tracer's log may start with many lines that are no request, but a file beside it ends with them.
	if f.found && (!m.fits() || m.records+m.shaped == 0 && m.parsed < sampleLines/2) {
		return nil, notATrace(fmt.Sprintf("it holds no requests of the shape %q", d.shape()))
	}
	d.misfit = !m.fits()
	if s.units.Time == 0 {
		d.format.units.Time = cmp.Or(d.timeUnit, d.format.units.Time)
	}
	if err := s.settleUnits(d, sample); err != nil {
		return nil, err
	}
	if d.format.adapt != nil {
		d.notes = append(d.notes, d.format.adapt(&d.format, d.data(sample), s.named)...)
	}
	return d, nil
}

// textFile is a text file that is being read.
type textFile struct {
	scanner *scanner
	*dialect
	number int
	parser parser
	fields [][]byte
	events eventLog
}

func (t *textFile) read(sample []line, rest *lineReader) error {
	for _, l := range sample {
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
	if l.number < t.start {
		return nil
	}
	t.fields = split(t.fields[:0], l.text, t.separator)
	r, err := t.parser.parse(t.fields)
	switch {
	case err != nil && bytes.EqualFold(l.text, t.header): // files joined with cat repeat it
		return nil
	case err != nil:
		return t.badLine(l, err)
	case r == nil:
		return nil
	case r.action == requested:
		return t.scanner.emit(r, place{t.number, l.number})
	}
	return t.events.add(r, place{t.number, l.number})
}

// questionError is for a line that may be right, and that only the user can explain.
type questionError string

func (e questionError) Error() string { return string(e) }

func (d *dialect) badLine(l line, cause error) error {
	if errors.As(cause, new(questionError)) {
		return fmt.Errorf("line %d: %w", l.number, cause)
	}
	if d.format.name == describedName {
		return fmt.Errorf("line %d: %w; correct --columns, or start the line with # (it is %s)", l.number, cause, quote(l.text))
	}
	if d.misfit {
		return fmt.Errorf("line %d: %w; most lines are not %s (%q): drop --format, or %s", l.number, cause, d.format.name, d.shape(), describeAdvice)
	}
	return fmt.Errorf("line %d: %w; correct the line or start it with # (%s lines are %q, this one is %s)",
		l.number, cause, d.format.name, d.shape(), quote(l.text))
}
