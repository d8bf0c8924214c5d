package parse

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/womfs/womfs/internal/recording"
)

// RecordingName is the format of what womfs mount --record writes.
const RecordingName = "womfs"

// Recorded is what a mount's recording knows of a request besides its range.
type Recorded struct {
	// Continued says that this request and the next are parts of one request of the host, and that the next has the host's counts.
	Continued bool
	// HostBytes and HostWrites are what the request added to the mount's host counters.
	HostBytes, HostWrites int64
	File                  string
}

// maxHostBytes is above the size of any volume.
const maxHostBytes = 1 << 48

// recordingParser reads a recording. A line that is no request gives a record with only an action.
type recordingParser struct {
	headerSeen bool
	// names has recent files by their escaped names, since most lines repeat a name.
	names    map[string]string
	recorded Recorded
	record
}

func (p *recordingParser) parse(fields [][]byte) (*record, error) {
	if isRecordingHeader(fields) {
		p.headerSeen = true
		p.record = record{action: recordingBegins}
		return &p.record, nil
	}
	if !p.headerSeen {
		return nil, fmt.Errorf("%q must come first", recording.Header)
	}
	if err := checkNumber("time", cell(fields, 0)); err != nil {
		return nil, err
	}
	p.record = record{time: parseTime(fields[0], time.Microsecond)}
	switch op := cell(fields, 1); {
	case is(op, recording.Write):
		p.op = Write
	case is(op, recording.Read):
		p.op = Read
	case is(op, recording.Trim):
		p.op = Trim
	case is(op, recording.Reset):
		p.action = statsReset
	case is(op, recording.Full):
		p.action = volumeFull
	case is(op, recording.Unmerged):
		p.action = writesUnmerged
	case is(op, recording.Cut):
		p.action = programCut
	case is(op, recording.Described):
		return p.parseFilesystem(fields)
	case is(op, recording.End):
		p.action = recordingEnds
	default:
		return nil, fmt.Errorf("op %s is not read, write, trim, reset, full, unmerged, cut, filesystem or end", Quote(op))
	}
	if p.action != requested {
		return &p.record, nil
	}
	if err := p.parseRequest(fields); err != nil {
		return nil, err
	}
	return &p.record, nil
}

func (p *recordingParser) parseFilesystem(fields [][]byte) (*record, error) {
	const fileDataColumn, nameColumn = 3, 6
	name := string(cell(fields, nameColumn))
	if name == "" || strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789") != "" {
		return nil, fmt.Errorf("file %q is not the name of a filesystem", name)
	}
	p.action = filesystemDescribed
	p.filesystem = &recording.Filesystem{Name: name}
	if len(fields[fileDataColumn]) == 0 {
		return &p.record, nil
	}
	fileData, err := parseWhole("length", fields[fileDataColumn])
	if err != nil {
		return nil, err
	}
	p.filesystem.FileData = &fileData
	return &p.record, nil
}

func isRecordingHeader(fields [][]byte) bool {
	if !is(cell(fields, 0), "time_us") {
		return false
	}
	count := 0
	for name := range strings.SplitSeq(recording.Header, ",") {
		if !is(cell(fields, count), name) {
			return false
		}
		count++
	}
	return len(fields) == count
}

func (p *recordingParser) parseRequest(fields [][]byte) (err error) {
	const columns = 7
	if len(fields) != columns {
		return fmt.Errorf("it has %d columns, not %d", len(fields), columns)
	}
	p.extent, err = parseExtent(p.op, fields[2], fields[3], 1, 1)
	if err != nil {
		return err
	}
	p.record.recorded = &p.recorded
	return cmp.Or(p.parseCounts(fields[4], fields[5]), p.parseFile(fields[6]))
}

func (p *recordingParser) parseCounts(bytes, writes []byte) (err error) {
	r := &p.recorded
	*r = Recorded{Continued: len(bytes) == 0 && len(writes) == 0}
	if r.Continued {
		return nil
	}
	r.HostBytes, err = parseWhole("host_bytes", bytes)
	if err != nil {
		return err
	}
	r.HostWrites, err = parseWhole("host_writes", writes)
	switch {
	case err != nil:
		return err
	case r.HostBytes >= maxHostBytes:
		return fmt.Errorf("host_bytes %d is more than any volume holds", r.HostBytes)
	case p.offset+p.length >= maxHostBytes:
		return errors.New("it lies past the end of any volume")
	case r.HostWrites > 1, r.HostWrites == 1 && p.op != Write:
		return fmt.Errorf("host_writes is %d, and only a write can have 1", r.HostWrites)
	}
	return nil
}

func (p *recordingParser) parseFile(field []byte) (err error) {
	const mostNames = 1024
	name, known := p.names[string(field)]
	if !known {
		name, err = url.PathUnescape(string(field))
		if err != nil {
			return fmt.Errorf("file %s: %w", Quote(field), err)
		}
		if p.names == nil || len(p.names) == mostNames {
			p.names = map[string]string{}
		}
		p.names[string(field)] = name
	}
	p.recorded.File = name
	return nil
}

// readMark follows a line of a recording that is no request.
func (s *Stream) readMark(r *record) error {
	t := &s.totals
	if s.PastLimit() {
		if r.action == statsReset {
			return fmt.Errorf("--limit %d ends within the set-up, before this reset of the stats; raise it", s.options.Limit)
		}
		return nil
	}
	switch r.action {
	case recordingBegins:
		if s.recording {
			return errors.New("a second recording begins, whose blocks and set-up are not those of the first; replay one at a time")
		}
		s.recording = true
		t.Incomplete = true
	case recordingEnds:
		t.Incomplete = false
	case programCut:
		t.Cut = true
	case writesUnmerged:
		t.Unmerged = true
	case filesystemDescribed:
		t.Filesystem = r.filesystem
	case volumeFull:
		t.Refused++
	case statsReset:
		*t = Totals{SetUp: t.SetUp + t.Requests(), Refused: t.Refused, Incomplete: true}
		s.clock = clock{}
		return s.options.Visit(Request{Op: Reset})
	}
	return nil
}
