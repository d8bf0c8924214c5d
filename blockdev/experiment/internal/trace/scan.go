package trace

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/detect"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// scanner joins the packages lines, detect and parse for one trace.
type scanner struct {
	walker  *lines.Walker
	chooser *detect.Chooser
	stream  *parse.Stream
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
	s.walker = &lines.Walker{Stdin: source.Stdin, StdinName: source.StdinName, PartInfix: parse.BlktraceInfix, Visit: s.readFile, OutOfOrder: s.noteOrder}
	s.stream = parse.NewStream(parse.StreamOptions{Device: source.Device, Limit: source.Limit, Visit: visit, Note: s.note})
	defer func() { err = errors.Join(err, s.stream.Close()) }()

	err = s.walker.Walk(source.Paths)
	if err == nil {
		err = s.stream.MergeBlktrace()
	}
	if err != nil && !errors.Is(err, parse.ErrLimit) {
		return Summary{}, err
	}
	if s.stream.PastLimit() {
		s.note(fmt.Sprintf("only the first %d requests are replayed, as --limit says", source.Limit))
	}
	return s.finish(source.Paths)
}

func (s *scanner) readFile(f *lines.File) error {
	if parse.IsBlktrace(f.Head) {
		return s.readBlktrace(f)
	}
	return s.readText(f)
}

func (s *scanner) readBlktrace(f *lines.File) error {
	if err := s.chooser.AcceptBlktrace(f); err != nil {
		return err
	}
	s.addFile(f.Name, parse.BlktraceFormat())
	return s.stream.ReadBlktrace(f)
}

func (s *scanner) readText(f *lines.File) error {
	text, err := f.Text()
	if err != nil {
		return err
	}
	sample, err := text.Sample(parse.IsComment)
	if err != nil {
		return err
	}
	chosen, err := s.chooser.ChooseText(f, sample)
	if err != nil {
		return err
	}
	s.addFile(f.Name, chosen.Dialect.Format)
	s.summary.addNotes(chosen.Notes...)
	return s.stream.ReadText(parse.Text{Name: f.Name, Dialect: chosen.Dialect, Sample: sample, Rest: text, FormatAdvice: chosen.FormatAdvice})
}

func (s *scanner) addFile(name string, f parse.Format) {
	s.summary.Files = append(s.summary.Files, name)
	s.summary.Format = f.Name
	s.summary.Units = f.Units
	s.summary.Recorded = f.Name == parse.RecordingName
}

func (s *scanner) note(note string) { s.summary.addNotes(note) }

func (s *scanner) noteOrder(archive string) {
	// blktrace's files are merged by time, so their order does not matter.
	if s.summary.Format != parse.BlktraceName {
		s.note(fmt.Sprintf("the members of %s are replayed in its own order, which is not that of their names", archive))
	}
}

// missingCPUs tells of a blktrace recording that lacks the files of some CPUs. A missing last file leaves
// no gap in the files' numbers, and shows only where its CPU's requests were completed on another CPU.
func (s *scanner) missingCPUs() string {
	if s.summary.Format != parse.BlktraceName {
		return ""
	}
	const underWayAtTheStart = 1.05
	queued, issued, complete := s.stream.BlktraceBytes()
	begun := max(queued, issued) // a stacked device issues nothing
	var cpus []string
	for _, cpu := range s.walker.MissingParts() {
		cpus = append(cpus, strconv.Itoa(cpu))
	}
	var cause string
	switch {
	case cpus != nil:
		cause = "blktrace's file of CPU " + List(cpus) + " is missing"
	case begun > 0 && float64(complete) > underWayAtTheStart*float64(begun):
		cause = "blktrace's file of the last CPU may be missing"
	default:
		return ""
	}
	return fmt.Sprintf("%s, and its requests with it: %s bytes complete, and %s were issued; copy the files of all CPUs", cause, humanize.Comma(complete), humanize.Comma(cmp.Or(issued, queued)))
}

// finish completes the summary, or says why there is nothing to replay.
func (s *scanner) finish(paths []string) (Summary, error) {
	if err := s.walker.CheckSkipped(paths); err != nil {
		return Summary{}, err
	}
	sums, err := s.stream.Finish()
	if errors.Is(err, parse.ErrNoRequests) && s.summary.Format != parse.RecordingName { // a recording's errors have their own advice
		return Summary{}, s.chooser.NoRequestsError()
	}
	if err != nil {
		return Summary{}, err
	}
	s.summary.Totals = sums
	s.summary.Checksums = s.walker.Checksums
	s.summary.Warning = s.missingCPUs()
	s.summary.addNotes(s.chooser.OffsetNotes(sums.MaxOffset)...)
	s.summary.addNotes(s.stream.RowNotes()...)
	s.summary.addNotes(s.walker.Notes()...)
	// The notes of counts are few, and are given even if there are too many notes.
	s.summary.Notes = append(s.summary.Notes, s.stream.CountNotes()...)
	return s.summary, nil
}
