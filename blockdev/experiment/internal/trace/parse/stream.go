package parse

import (
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

var (
	// ErrLimit ends the reading once the stream has all the requests it was asked for.
	ErrLimit = errors.New("the limit is reached")
	// ErrNoRequests is for a trace whose lines are all valid, and none a request. Its text is for the middle of a sentence.
	ErrNoRequests = errors.New("holds no read, write or trim")
)

// StreamOptions say which requests are wanted, and where they go.
type StreamOptions struct {
	// Device and Limit are the flags --device and --limit; each may be left empty.
	Device string
	Limit  int64
	// Visit gets each request in order. Its error ends the reading.
	Visit func(Request) error
	// Note gets what the user should know of the events of a tracer.
	Note func(string)
}

// Stream makes one sequence of requests of the files of a trace, which share a
// format. Read each file into the stream, then call MergeBlktrace, Finish and Close.
type Stream struct {
	options StreamOptions
	format  Format
	files   []string
	totals  Totals

	devices deviceTable
	// chosen is the number of the device that --device names, or -1 while there is none.
	chosen int
	// compared is how many devices have been compared with --device.
	compared int

	// group is the last value of a group column.
	group string

	clock   clock
	binary  *blktraceReader
	counts  counts
	filter  rowFilter
	repeats repeatFinder
	// recording says that a mount's recording has begun.
	recording bool
}

// NewStream returns a stream with no files yet.
func NewStream(options StreamOptions) *Stream {
	return &Stream{options: options, chosen: -1, binary: newBlktraceReader(options.Device)}
}

// addFile returns the number of a further file.
func (s *Stream) addFile(name string, f Format) int {
	s.format = f
	s.files = append(s.files, name)
	return len(s.files) - 1
}

// emit passes on a record that counts as a request.
func (s *Stream) emit(r *record, at position) error {
	if s.PastLimit() {
		return nil
	}
	device, err := s.devices.number(r.device)
	if err != nil {
		return err
	}
	name := s.devices.names[device]
	if s.options.Device != "" {
		if wanted, err := s.choose(device); !wanted {
			return err
		}
		device = 0
	}
	s.totals.add(r)
	s.totals.Filesystem = nil // a count of file data covers only the earlier requests, so a further request voids the count
	elapsed := s.clock.read(r.time, at)
	err = s.options.Visit(Request{Op: r.op, Device: device, Offset: r.offset, Length: r.length, Time: elapsed, Line: at.line, Recorded: r.recorded, Group: s.groupOf(r), DeviceName: name})
	if err == nil && s.PastLimit() && r.recorded == nil { // a recording is read on, to see that no reset follows
		return ErrLimit
	}
	return err
}

func (s *Stream) groupOf(r *record) string {
	if string(r.group) != s.group { // the comparison spares most requests a string of their own
		s.group = string(r.group)
	}
	return s.group
}

// PastLimit reports whether the stream has all the requests it was asked for.
func (s *Stream) PastLimit() bool {
	return s.options.Limit > 0 && s.totals.SetUp+s.totals.Requests() >= s.options.Limit
}

// Finish sums up the requests, or says why there is nothing to replay.
func (s *Stream) Finish() (Totals, error) {
	// A value that keep:VALUE names may yet stand in the rows beyond a limit.
	if !s.PastLimit() {
		if err := s.filter.check(s.format.keepColumns); err != nil {
			return Totals{}, fmt.Errorf("%s: %w", lines.List(s.files), err)
		}
	}
	switch {
	case s.totals.Requests() == 0 && s.totals.SetUp == 0 && s.recording && s.options.Device == "":
		return Totals{}, fmt.Errorf("%s: the recording %w; use the mount, and unmount it before you replay", lines.List(s.files), ErrNoRequests)
	case len(s.devices.names) == 0:
		return Totals{}, ErrNoRequests
	case s.totals.Requests() == 0 && s.totals.SetUp > 0:
		return Totals{}, fmt.Errorf("%s: the recording %w after its last reset of the stats; reset before the program runs, or start that line with #", lines.List(s.files), ErrNoRequests)
	case s.totals.Requests() == 0:
		return Totals{}, s.noSuchDevice()
	}
	s.totals.Devices = s.devices.names
	if s.options.Device != "" {
		s.totals.Devices = s.devices.names[s.chosen : s.chosen+1]
	}
	s.totals.Incomplete = s.totals.Incomplete && !s.PastLimit()
	s.totals.Duration = s.clock.elapsed
	s.totals.TimeErr = s.clock.err(s.files, &s.format)
	return s.totals, nil
}

// RowNotes tells of the rows that keep:VALUE dropped, and of requests that stand twice.
func (s *Stream) RowNotes() (notes []string) {
	if s.filter.dropped > 0 {
		notes = append(notes, s.filter.note(s.format.keepColumns))
	}
	if note := s.repeats.note(); note != "" {
		notes = append(notes, note)
	}
	return notes
}

// CountNotes tells how often something was passed over, lost or read in a special way.
func (s *Stream) CountNotes() []string { return s.counts.notes() }

// Close removes the stream's temporary file.
func (s *Stream) Close() error { return s.binary.log.spool.Close() }
