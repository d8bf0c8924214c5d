package parse

import (
	"bytes"
	"errors"
	"slices"
	"time"
)

// ftraceParser reads the kernel's block_rq tracepoints as ftrace, trace-cmd and
// perf script print them. What stands before the event's name differs with the
// tool, its options and the kernel, so only the time is taken from there.
type ftraceParser struct {
	counts *counts
	record
}

func (p *ftraceParser) parse(fields [][]byte) (*record, error) {
	name := slices.IndexFunc(fields, func(f []byte) bool { return tracepoint(f) != requested })
	if name < 0 {
		return nil, p.parseOther(fields)
	}
	p.record = record{action: tracepoint(fields[name]), time: noTime}
	for _, field := range fields[:name] {
		// A clock that counts cycles or events prints no fraction.
		if number, ok := timeField(field); ok && bytes.ContainsAny(number, ".,") {
			p.time = parseTime(number, time.Second)
		}
	}
	// maj,min RWBS [bytes] (command) sector + count [priority] [process]
	detail := fields[name+1:]
	plus := slices.IndexFunc(detail, func(f []byte) bool { return is(f, "+") })
	switch {
	case plus < 3 || plus+1 == len(detail):
		return nil, errNoSectors
	case !bytes.HasSuffix(detail[len(detail)-1], []byte("]")):
		return nil, errCutShort
	case slices.ContainsFunc(detail, func(f []byte) bool { return tracepoint(f) != requested }):
		return nil, errors.New("two events share the line")
	}
	if err := checkMajorMinor(detail[0]); err != nil {
		return nil, err
	}
	var err error
	p.op, err = parseRWBS(detail[1])
	if err != nil {
		return nil, err
	}
	p.device = detail[0]
	return p.withSectors(detail[plus-1], detail[plus+1])
}

// tracepoint returns the action of the block_rq event that field names, or requested if it names none.
func tracepoint(field []byte) action {
	if len(field) < len("block_rq_issue:") || field[len(field)-1] != ':' {
		return requested
	}
	// perf puts "block:" in front.
	switch name := field[bytes.LastIndexByte(field[:len(field)-1], ':')+1:]; {
	case is(name, "block_rq_issue:"):
		return issued
	case is(name, "block_rq_requeue:"):
		return requeued
	case is(name, "block_rq_complete:"):
		return completed
	}
	return requested
}

func timeField(field []byte) ([]byte, bool) {
	number, ok := bytes.CutSuffix(field, []byte(":"))
	return number, ok && isNumber(number)
}

// parseOther accepts other events, stacks and reports of lost events.
func (p *ftraceParser) parseOther(fields [][]byte) error {
	for i, field := range fields {
		if _, ok := timeField(field); ok && i > 0 && i+1 < len(fields) {
			// A name with nothing after it may be a block_rq event that is cut short.
			if name := fields[i+1]; i+2 < len(fields) || bytes.HasSuffix(name, []byte(":")) || !bytes.HasPrefix(name, []byte("block")) {
				return nil
			}
		}
		// ftrace prints "CPU:0 [LOST 12 EVENTS]", and trace-cmd "CPU:0 [12 EVENTS DROPPED]".
		if i > 1 && is(field, "events]", "events") && bytes.HasPrefix(fields[0], []byte("CPU:")) {
			n, _ := leadingDigits(bytes.TrimPrefix(fields[i-1], []byte("[")))
			p.counts.add(lostEvents, max(int64(n), 1))
			return nil
		}
	}
	if len(fields) > 1 && (is(fields[0], "=>") || isStackFrame(fields)) {
		return nil
	}
	return errors.New("the line is no event")
}

// isStackFrame reports whether fields are perf's "address symbol (file)".
func isStackFrame(fields [][]byte) bool {
	return len(fields) > 2 && len(bytes.Trim(fields[0], "0123456789abcdef")) == 0 && bytes.HasSuffix(fields[len(fields)-1], []byte(")"))
}

// overwrittenEvents reads "# entries-in-buffer/entries-written: 140080/250280".
func overwrittenEvents(comment []byte) int64 {
	_, numbers, _ := bytes.Cut(comment, []byte("entries-in-buffer/entries-written: "))
	kept, digits := leadingDigits(numbers)
	written, _ := leadingDigits(numbers[min(digits+1, len(numbers)):])
	return int64(written - kept)
}
