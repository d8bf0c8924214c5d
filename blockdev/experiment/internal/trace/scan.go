package trace

import (
	"errors"
	"fmt"
)

// scanner joins the three parts for one trace.
type scanner struct {
	walker  *walker
	chooser *chooser
	stream  *stream
	summary Summary
}

// Scan calls visit with each request of the trace in order. It stops at the
// first bad line or error from visit, and names the file.
func Scan(source Source, visit func(Request) error) (_ Summary, err error) {
	s := new(scanner)
	s.chooser, err = source.newChooser()
	if err != nil {
		return Summary{}, err
	}
	s.walker = &walker{stdin: source.Stdin, partInfix: blktraceInfix, visit: s.readFile, outOfOrder: s.noteOrder}
	s.stream = newStream(streamOptions{device: source.Device, limit: source.Limit, visit: visit, note: s.note})
	defer func() { err = errors.Join(err, s.stream.Close()) }()

	err = s.walker.walk(source.Paths)
	if err == nil {
		err = s.stream.Flush()
	}
	if errors.Is(err, errLimit) {
		s.note(fmt.Sprintf("only the first %d requests are replayed, as --limit says", source.Limit))
	} else if err != nil {
		return Summary{}, err
	}
	return s.finish(source.Paths)
}

func (s *scanner) readFile(f *contents) error {
	if isBlktrace(f.head) {
		return s.readBlktrace(f)
	}
	return s.readText(f)
}

func (s *scanner) readBlktrace(f *contents) error {
	if err := s.chooser.AcceptBlktrace(f); err != nil {
		return err
	}
	s.addFile(f.name, blktraceFormat())
	return s.stream.ReadBlktrace(f)
}

func (s *scanner) readText(f *contents) error {
	text, err := f.text()
	if err != nil {
		return err
	}
	sample, err := text.sample(isComment)
	if err != nil {
		return err
	}
	chosen, err := s.chooser.ChooseText(f, sample)
	if err != nil {
		return err
	}
	s.addFile(f.name, chosen.Dialect.format)
	s.summary.addNotes(chosen.Notes...)
	return s.stream.ReadText(textInput{name: f.name, dialect: chosen.Dialect, sample: sample, rest: text, formatAdvice: chosen.FormatAdvice})
}

func (s *scanner) addFile(name string, f format) {
	s.summary.Files = append(s.summary.Files, name)
	s.summary.Format = f.name
	s.summary.Units = f.units
}

func (s *scanner) note(note string) { s.summary.addNotes(note) }

func (s *scanner) noteOrder(archive string) {
	// blktrace's files are merged by time, so their order does not matter.
	if s.summary.Format != blktraceName {
		s.note(fmt.Sprintf("the members of %s are replayed in its own order, which is not that of their names", archive))
	}
}

// finish completes the summary, or says why there is nothing to replay.
func (s *scanner) finish(paths []string) (Summary, error) {
	if err := s.walker.checkSkipped(paths); err != nil {
		return Summary{}, err
	}
	sums, err := s.stream.Finish()
	if errors.Is(err, errNoRequests) {
		return Summary{}, s.chooser.NoRequestsError()
	}
	if err != nil {
		return Summary{}, err
	}
	s.summary.totals = sums
	s.summary.addNotes(s.chooser.OffsetNotes(sums.MaxOffset)...)
	s.summary.addNotes(s.stream.RowNotes()...)
	s.summary.addNotes(s.walker.notes()...)
	// The counts are few, and are given even if there are too many notes.
	s.summary.Notes = append(s.summary.Notes, s.stream.CountNotes()...)
	return s.summary, nil
}
