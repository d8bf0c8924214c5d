package trace

import (
	"bytes"
	"errors"
	"io"
)

// textInput is a text file whose dialect is known.
type textInput struct {
	name    string
	dialect *dialect
	// sample has the first lines, and rest those after them.
	sample []line
	rest   *lineReader
	// formatAdvice is asked at a bad line, and told whether a tracer's event came
	// before it. It returns what to do if the format seems wrong, or else "".
	formatAdvice func(afterEvents bool) string
}

// textFile is a text file that is being read.
type textFile struct {
	*dialect
	stream *stream
	input  textInput
	// number is that of the file in the stream.
	number int
	parser parser
	// fields are those of the current line.
	fields [][]byte

	events    eventLog
	hasEvents bool
}

// ReadText passes on the requests of a text file. It stops at the first bad line.
func (s *stream) ReadText(input textInput) error {
	d := input.dialect
	t := &textFile{dialect: d, stream: s, input: input, events: eventLog{device: s.options.device}}
	t.number = s.addFile(input.name, d.format)
	t.parser = d.newParser(&s.counts, &s.filter)
	table, isTable := t.parser.(*tableParser)
	if isTable && d.format.name == describedName {
		table.repeats = &s.repeats
	}
	err := t.read()
	if isTable {
		table.groups.report(&s.counts, d.format.units.Time > 0)
	}
	if err == nil {
		err = t.events.flush(s)
	}
	return errors.Join(err, t.events.spool.Close())
}

func (t *textFile) read() error {
	for _, l := range t.input.sample {
		if err := t.readLine(l); err != nil {
			return err
		}
	}
	// A table's reading ends in emit at the limit. A tracer's events wait, so it ends here.
	untilLimit := t.stream.options.limit - t.stream.totals.Requests()
	for !t.events.hasFirst(untilLimit) {
		l, err := t.input.rest.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := t.readLine(l); err != nil {
			return err
		}
	}
	return nil
}

func (t *textFile) readLine(l line) error {
	if isComment(l) {
		if t.format.lost != nil {
			t.stream.counts.add(lostEvents, t.format.lost(l.text))
		}
		return nil
	}
	// Files joined with cat repeat the header.
	if l.number < t.start || len(l.text) == len(t.header) && bytes.EqualFold(l.text, t.header) {
		return nil
	}
	t.fields = split(t.fields[:0], l.text, t.separator)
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
		return t.stream.emit(r, position{t.number, l.number})
	}
	t.hasEvents = true
	return t.events.add(r, position{t.number, l.number})
}
