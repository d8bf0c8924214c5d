package trace

import (
	"errors"
	"fmt"
)

var (
	// errLimit ends the reading once the stream has all the requests it was asked for.
	errLimit = errors.New("the limit is reached")
	// errNoRequests is for a trace whose lines are all valid, and none a request.
	errNoRequests = errors.New("the trace holds no read, write or trim")
)

// streamOptions say which requests are wanted, and where they go.
type streamOptions struct {
	// device and limit are the flags of those names; each may be left empty.
	device string
	limit  int64
	// visit gets each request in order. Its error ends the reading.
	visit func(Request) error
	// note gets what the user should know of the events of a tracer.
	note func(string)
}

// stream makes one sequence of requests of the files of a trace, which share a
// format. Read each file into it, then call Flush, Finish and Close.
type stream struct {
	options streamOptions
	format  format
	files   []string
	totals  totals

	devices deviceTable
	// chosen is the number of the device that --device names, or -1 while there is none.
	chosen int
	// compared is how many devices have been compared with --device.
	compared int

	clock   clock
	binary  *blktraceReader
	counts  counts
	filter  rowFilter
	repeats repeatFinder
}

// newStream returns a stream with no files yet.
func newStream(options streamOptions) *stream {
	return &stream{options: options, chosen: -1, binary: newBlktraceReader(options.device)}
}

// addFile returns the number of a further file.
func (s *stream) addFile(name string, f format) int {
	s.format = f
	s.files = append(s.files, name)
	return len(s.files) - 1
}

// emit passes on a record that counts as a request.
func (s *stream) emit(r *record, at position) error {
	device, err := s.devices.number(r.device)
	if err != nil {
		return err
	}
	if s.options.device != "" {
		if wanted, err := s.choose(device); !wanted {
			return err
		}
		device = 0
	}
	s.totals.add(r)
	elapsed := s.clock.read(r.time, at)
	err = s.options.visit(Request{Op: r.op, Device: device, Offset: r.offset, Length: r.length, Time: elapsed, Line: at.line})
	if err == nil && s.totals.Requests() == s.options.limit {
		return errLimit
	}
	return err
}

// Finish sums up the requests, or says why there is nothing to replay.
func (s *stream) Finish() (totals, error) {
	// A value that keep names may yet stand in the rows beyond a limit.
	if s.options.limit == 0 || s.totals.Requests() < s.options.limit {
		if err := s.filter.check(s.format.keepColumns); err != nil {
			return totals{}, fmt.Errorf("%s: %w", listNames(s.files), err)
		}
	}
	switch {
	case len(s.devices.names) == 0:
		return totals{}, errNoRequests
	case s.totals.Requests() == 0:
		return totals{}, s.noSuchDevice()
	}
	s.totals.Devices = s.devices.names
	if s.options.device != "" {
		s.totals.Devices = s.devices.names[s.chosen : s.chosen+1]
	}
	s.totals.Duration = s.clock.elapsed
	s.totals.TimeErr = s.clock.err(s.files, &s.format)
	return s.totals, nil
}

// RowNotes tells of the rows that keep dropped, and of requests that stand twice.
func (s *stream) RowNotes() (notes []string) {
	if s.filter.dropped > 0 {
		notes = append(notes, s.filter.note(s.format.keepColumns))
	}
	if note := s.repeats.note(); note != "" {
		notes = append(notes, note)
	}
	return notes
}

// CountNotes tells how often something was passed over, lost or read in a special way.
func (s *stream) CountNotes() []string { return s.counts.notes() }

// Close removes the stream's temporary file.
func (s *stream) Close() error { return s.binary.log.spool.Close() }
