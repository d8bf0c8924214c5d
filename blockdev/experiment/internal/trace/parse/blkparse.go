package parse

import (
	"bytes"
	"errors"
	"fmt"
	"time"
)

// The fields of an event. What follows RWBS depends on the action.
const (
	blkDevice = iota
	blkCPU
	blkSequence
	blkTime
	blkPID
	blkAction
	blkRWBS
	blkDetail
)

// blkparseParser reads blkparse's default output.
type blkparseParser struct {
	record
	// hasProcess is set once an event ends in a [process]. A later one without it is cut short.
	hasProcess bool
	// hasIssueOrQueue is set once there is a D or a Q. From then on no C counts, so a bad one is no error.
	hasIssueOrQueue bool
}

func (p *blkparseParser) parse(fields [][]byte) (*record, error) {
	if isBlkparseSummary(fields) {
		return nil, nil
	}
	if err := checkBlkparseEvent(fields); err != nil {
		return nil, err
	}
	switch action := fields[blkAction]; {
	case is(action, "d"):
		p.hasIssueOrQueue = true
		return p.parseRequest(issued, fields)
	case is(action, "q"):
		p.hasIssueOrQueue = true
		return p.parseRequest(queued, fields)
	case is(action, "r"):
		return p.parseRequest(requeued, fields)
	case is(action, "c"):
		r, err := p.parseRequest(completed, fields)
		if p.hasIssueOrQueue {
			err = nil
		}
		return r, err
	case is(action, "a"):
		return p.parseRemap(fields), nil
	case is(action, "i", "g", "m", "f", "p", "u", "ut", "t", "s", "x", "b", "z", "zp", "zu"):
		return nil, nil
	default:
		return nil, fmt.Errorf("action %s is not one that blkparse prints", Quote(action))
	}
}

func (p *blkparseParser) parseRequest(action action, fields [][]byte) (*record, error) {
	op, err := parseRWBS(fields[blkRWBS])
	if err != nil {
		return nil, err
	}
	detail := fields[blkDetail:]
	endsInProcess := bytes.HasSuffix(fields[len(fields)-1], []byte("]"))
	if p.hasProcess && !endsInProcess {
		return nil, errCutShort
	}
	p.hasProcess = endsInProcess
	p.record = record{action: action, op: op, device: fields[blkDevice], time: parseBlkparseTime(fields[blkTime])}
	switch {
	case len(detail) >= 3 && is(detail[1], "+"):
		return p.withSectors(detail[0], detail[2])
	case len(detail) >= 1 && isBracketed(detail[0]), op == noOp && len(detail) == 0:
		return nil, nil // a flush
	case len(detail) >= 2 && isNumber(detail[0]) && isBracketed(detail[1]):
		if action != issued || op == noOp {
			return nil, nil
		}
		p.op = noOp // a command passed through to the drive
		return &p.record, nil
	}
	return nil, errNoSectors
}

// parseBlkparseTime knows how blkparse prints a time before its first event:
// it wraps at 2^64 nanoseconds, and the seconds at 2^32.
func parseBlkparseTime(field []byte) timestamp {
	const zero = 1266874889_709551616
	t := parseTime(field, time.Second)
	if zero-timestamp(time.Hour) < t && t < zero {
		return unreadableTime
	}
	return t
}

var (
	errCutShort  = errors.New("the line is cut short of its [process]")
	errNoSectors = errors.New(`"sector + count" is missing`)
)

// withSectors completes the record of an event, or returns nil if the event moves no data.
func (r *record) withSectors(sector, count []byte) (_ *record, err error) {
	if is(count, "0") { // a flush, whose sector may be -1
		return nil, nil
	}
	r.extent, err = parseExtent(r.op, sector, count, SectorSize, SectorSize)
	if err != nil {
		return nil, err
	}
	return r, nil
}

// parseRemap returns the source in "sector + count <- (maj,min) sector", if it is another device.
func (p *blkparseParser) parseRemap(fields [][]byte) *record {
	const sourceField = blkDetail + 4
	if len(fields) <= sourceField {
		return nil
	}
	p.record = record{action: remapped, device: bytes.Trim(fields[sourceField], "()")}
	if bytes.Equal(p.device, fields[blkDevice]) {
		return nil
	}
	return &p.record
}

func checkMajorMinor(field []byte) error {
	major, minor, _ := bytes.Cut(field, []byte(","))
	if !isNumber(major) || !isNumber(minor) {
		return fmt.Errorf("device %s is not major,minor", Quote(field))
	}
	return nil
}

func checkBlkparseEvent(fields [][]byte) error {
	if len(fields) <= blkRWBS {
		return fmt.Errorf("there are %d fields, too few for an event", len(fields))
	}
	if err := checkMajorMinor(fields[blkDevice]); err != nil {
		return err
	}
	for i, name := range [...]string{"cpu", "seq", "time", "pid"} {
		if err := checkNumber(name, fields[blkCPU+i]); err != nil {
			return err
		}
	}
	return nil
}

// isBracketed reports whether field opens a process name, a time or a command.
func isBracketed(field []byte) bool {
	return len(field) > 0 && (field[0] == '[' || field[0] == '(')
}

// isBlkparseSummary reports whether blkparse prints such a line around its events.
func isBlkparseSummary(fields [][]byte) bool {
	if len(fields) == 0 || len(fields[0]) > 0 && isDigit(fields[0][0]) {
		return false
	}
	text := bytes.ToLower(bytes.TrimSpace(bytes.Join(fields, []byte(" "))))
	// "Read" alone would also start the rows of many a table.
	for _, start := range []string{
		"input file ", "trace started ", "total (", "reads queued:", "reads requeued:", "reads completed:",
		"read dispatches:", "read merges:", "read depth:", "pc read", "io unplugs",
		"allocation wait", "dispatch wait", "completion wait", "throughput ", "events ", "skips:",
	} {
		if bytes.HasPrefix(text, []byte(start)) {
			return true
		}
	}
	return isBlkparseHeading(text)
}

// isBlkparseHeading reports whether text heads the figures of a CPU, as
// "cpu0 (8,0):" does, or those of a process, as "db (7)" does with -s.
func isBlkparseHeading(text []byte) bool {
	open := bytes.LastIndex(text, []byte(" ("))
	if open < 0 {
		return false
	}
	name := text[:open]
	detail := text[open+len(" ("):]
	cpu, ofCPU := bytes.CutPrefix(name, []byte("cpu"))
	if ofCPU && isNumber(bytes.TrimSpace(cpu)) && bytes.HasSuffix(detail, []byte("):")) {
		return true
	}
	return len(name) <= maxProcessName && bytes.HasSuffix(detail, []byte(")")) && isDigit(detail[0])
}
