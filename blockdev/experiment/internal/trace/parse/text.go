package parse

import (
	"bytes"
	"errors"
	"io"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

// Text is a text file whose dialect is known.
type Text struct {
	Name    string
	Dialect *Dialect
	// Sample has the first lines, and Rest those after them.
	Sample []lines.Line
	Rest   *lines.Reader
	// FormatAdvice is asked at a bad line, and told whether a tracer's event came
	// before it. It returns what to do if the format seems wrong, or else "".
	FormatAdvice func(afterEvents bool) string
}

// textFile is a text file that is being read.
type textFile struct {
	*Dialect
	stream *Stream
	input  Text
	// number is that of the file in the stream.
	number int
	parser parser
	// fields are those of the current line.
	fields [][]byte

	events    eventLog
	hasEvents bool
}

// ReadText passes on the requests of a text file. It stops at the first bad line.
func (s *Stream) ReadText(input Text) error {
	d := input.Dialect
	t := &textFile{Dialect: d, stream: s, input: input, events: eventLog{device: s.options.Device}}
	t.number = s.addFile(input.Name, d.Format)
	t.parser = d.newParser(&s.counts, &s.filter)
	table, isTable := t.parser.(*tableParser)
	if isTable && d.Format.Name == DescribedName {
		table.repeats = &s.repeats
	}
	err := t.read()
	if isTable {
		table.groups.report(&s.counts, d.Format.Units.Time > 0)
	}
	if err == nil {
		err = t.events.flush(s)
	}
	return errors.Join(err, t.events.spool.Close())
}

func (t *textFile) read() error {
	for _, l := range t.input.Sample {
		if err := t.readLine(l); err != nil {
			return err
		}
	}
	// A table's reading ends in emit at the limit. A tracer's events wait, so it ends here.
	untilLimit := t.stream.options.Limit - t.stream.totals.Requests()
	for !t.events.hasFirst(untilLimit) {
		l, err := t.input.Rest.Next()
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

func (t *textFile) readLine(l lines.Line) error {
	if IsComment(l) {
		if t.Format.lost != nil {
			t.stream.counts.add(lostEvents, t.Format.lost(l.Text))
		}
		return nil
	}
	// Files joined with cat repeat the header.
	if l.Number < t.Start || len(l.Text) == len(t.Header) && bytes.EqualFold(l.Text, t.Header) {
		return nil
	}
	t.fields = split(t.fields[:0], l.Text, t.Separator)
	if t.layout != nil && len(t.fields) != t.layout.fields {
		if err := t.checkTabs(l.Text); err != nil {
			return t.badLine(l, err)
		}
	}
	r, err := t.parser.parse(t.fields)
	switch {
	case err != nil && errors.Is(err, ErrDropped):
		return nil
	case err != nil:
		return t.badLine(l, err)
	case r == nil:
		return nil
	case r.action == requested:
		return t.stream.emit(r, position{t.number, l.Number})
	case r.action >= recordingBegins:
		return t.stream.readMark(r)
	}
	t.hasEvents = true
	return t.events.add(r, position{t.number, l.Number})
}
