package trace

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
)

// Op is what a request does.
type Op uint8

// The operations of a block device.
const (
	Read Op = iota
	Write
	Trim
	// other is an operation that is passed over, such as a flush.
	other
)

// Request is one I/O of a trace.
type Request struct {
	Op Op
	// Device numbers the devices from 0, in the order of their first requests.
	// It is below MaxDevices.
	Device int
	// Offset and Length are in bytes. Length may be 0, and their sum does not overflow.
	Offset, Length int64
	// Time is the time since the first request. It never falls, but it means
	// nothing if the summary has a TimeErr.
	Time time.Duration
	// Line is the request's line in its file, or its event in a binary one, from 1.
	Line int
}

// Source says where a trace is and how to read it. Format, Unit, Columns, Device
// and Limit are the flags of those names; each may be left empty.
type Source struct {
	// Paths are files and directories, read in this order. "-" is Stdin.
	Paths []string
	Stdin io.Reader

	Format, Unit, Columns, Device string
	Limit                         int64
}

// Validate reports what is wrong with s, without reading the trace.
func (s Source) Validate() error {
	_, err := s.choices()
	return err
}

// choices is what the user said about the format.
type choices struct {
	// candidates are the formats that the trace may have, in the units given.
	candidates []format
	units      Units
	// named is set if the format was given, by its name or by its columns.
	named bool
}

func (s Source) choices() (c choices, err error) {
	if s.Limit < 0 {
		return c, fmt.Errorf("--limit must be 1 or more, not %d", s.Limit)
	}
	if s.Format != "" && s.Columns != "" {
		return c, errors.New("--format and --columns both say what a line holds; give one of them")
	}
	c.units, err = parseUnits(s.Unit)
	if err != nil {
		return c, err
	}
	c.named = s.Format != "" || s.Columns != ""
	if s.Columns != "" {
		f, err := describedFormat(s.Columns, c.units)
		c.candidates, c.units = []format{f}, f.units
		return c, err
	}
	c.candidates, err = formatsNamed(s.Format)
	for i, f := range c.candidates {
		if f.columns != nil {
			c.candidates[i].units = c.units.or(f.units)
		}
	}
	return c, err
}

// scanner holds what the files of one trace share.
type scanner struct {
	choices
	Summary
	device string
	limit  int64
	visit  func(Request) error

	// settled is the format of the first file, which the others must have too.
	settled *format
	devices deviceTable
	// chosen is the device that --device names, or -1 if it is not among the first offered.
	chosen, offered int

	clock   clock
	binary  *blktraceReader
	skipped []skippedFile
	counts  counts
	sieve   sieve
	repeats repeatFinder
	// reach is the highest offset, in bytes.
	reach int64
}

// errLimit ends a scan that has all the requests it was asked for.
var errLimit = errors.New("the limit is reached")

// Scan calls visit with each request of the trace in order. It stops at the
// first bad line or error from visit, and names the file.
func Scan(source Source, visit func(Request) error) (_ Summary, err error) {
	s := &scanner{device: source.Device, limit: source.Limit, visit: visit, chosen: -1, binary: newBlktraceReader(source.Device)}
	defer func() { err = errors.Join(err, s.binary.log.spool.Close()) }()
	s.choices, err = source.choices()
	if err != nil {
		return Summary{}, err
	}
	err = s.readPaths(source.Paths, source.Stdin)
	if err == nil {
		err = s.binary.finish(s)
	}
	if errors.Is(err, errLimit) {
		s.notef("only the first %d requests are replayed, as --limit says", s.limit)
	} else if err != nil {
		return Summary{}, err
	}
	if err := s.finish(strings.Join(source.Paths, ", ")); err != nil {
		return Summary{}, err
	}
	return s.Summary, nil
}

// settle takes a file into the trace, and returns its number.
func (s *scanner) settle(name string, f format) (int, error) {
	if wanted := s.units.or(f.units); wanted != f.units {
		return 0, fmt.Errorf("%s always has %s; drop --unit", f.name, f.units)
	}
	if s.settled == nil {
		s.settled, s.Format, s.Units = &f, f.name, f.units
	}
	if f.name != s.Format || f.units != s.Units {
		return 0, fmt.Errorf("it is %s with %s, but %s is %s with %s: name the files of one kind, or give --format or --unit",
			f.name, f.units, s.Files[0], s.Format, s.Units)
	}
	s.Files = append(s.Files, name)
	return len(s.Files) - 1, nil
}

// place is where a record stands: a file's number, and a line or an event in it.
type place struct{ file, line int }

// emit passes on a record that counts as a request.
func (s *scanner) emit(r *record, at place) error {
	device, err := s.devices.number(r.device)
	if err != nil {
		return err
	}
	if s.device != "" {
		if wanted, err := s.choose(device); !wanted {
			return err
		}
		device = 0
	}
	switch r.op {
	case Read:
		s.Reads, s.BytesRead = s.Reads+1, s.BytesRead+r.length
	case Write:
		s.Writes, s.BytesWritten = s.Writes+1, s.BytesWritten+r.length
	default:
		s.Trims++
	}
	s.reach = max(s.reach, r.offset)
	err = s.visit(Request{Op: r.op, Device: device, Offset: r.offset, Length: r.length, Time: s.clock.read(r.time, at), Line: at.line})
	if err == nil && s.Requests() == s.limit {
		return errLimit
	}
	return err
}

// finish completes the summary, or says why there is nothing to replay.
func (s *scanner) finish(paths string) error {
	if err := s.checkSkipped(paths); err != nil {
		return err
	}
	// The rows beyond a limit may have any value.
	if s.limit == 0 || s.Requests() < s.limit {
		if err := s.sieve.check(s.settled.filters); err != nil {
			return fmt.Errorf("%s: %w", List(s.Files), err)
		}
	}
	switch {
	case len(s.devices.names) == 0:
		return s.noRequests()
	case s.Requests() == 0:
		return s.noSuchDevice()
	}
	s.Devices = s.devices.names
	if s.device != "" {
		s.Devices = s.Devices[s.chosen : s.chosen+1]
	}
	s.Duration, s.TimeErr = s.clock.elapsed, s.clock.err(&s.Summary)
	if s.reach >= implausibleOffset && s.units.Offset == 0 && s.Units.Offset > 1 {
		s.notef("offsets reach %d TiB; if they are bytes, give --unit offset=bytes", s.reach>>40)
	}
	if s.sieve.dropped > 0 {
		s.notef("%s", s.sieve.note(s.settled.filters))
	}
	if note := s.repeats.note(); note != "" {
		s.notef("%s", note)
	}
	s.noteCopies()
	s.noteSkipped()
	s.Notes = append(s.Notes, s.counts.notes()...)
	return nil
}
