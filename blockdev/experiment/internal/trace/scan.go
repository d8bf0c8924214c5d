package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// Op is what a request does.
type Op uint8

// The operations of a block device.
const (
	Read Op = iota
	Write
	Trim
)

// Request is one I/O of a trace.
type Request struct {
	Op Op
	// Device numbers the devices from 0, in the order of their first requests.
	Device int
	// Offset and Length are in bytes. Length may be 0, and their sum does not overflow.
	Offset, Length int64
	// Line is the request's line in the trace, from 1.
	Line int
}

// Summary tells how a trace was read.
type Summary struct {
	// Format is one of Formats.
	Format string
	// Notes are for the user: what was passed over or counted in a special way.
	Notes []string
}

// Scan reads r from its start and calls visit with each request in order. The
// format is one of Formats, or "" to detect it. Scan stops at the first bad
// line, or at the first error from visit, which it returns as it is.
func Scan(r io.ReadSeeker, format string, visit func(Request) error) (Summary, error) {
	candidates, err := formatsNamed(format)
	if err != nil {
		return Summary{}, err
	}
	sample, err := readSample(r)
	if err != nil {
		return Summary{}, err
	}
	d, err := detect(candidates, sample)
	if err != nil {
		return Summary{}, err
	}

	p := d.newParser()
	if blk, ok := p.(*blkparseParser); ok {
		// Whether a Q counts depends on a D that may come any time later.
		if err := d.each(r, blk, func(Request) error { return nil }); err != nil {
			return Summary{}, err
		}
		blk.endSurvey()
	}
	empty := true
	err = d.each(r, p, func(request Request) error {
		empty = false
		return visit(request)
	})
	if err != nil {
		return Summary{}, err
	}
	if empty {
		return Summary{}, fmt.Errorf("the %s trace holds no read, write or trim: check how it was recorded or filtered", d.format.name)
	}
	return Summary{Format: d.format.name, Notes: append(d.notes, p.notes()...)}, nil
}

// each passes the requests that p finds in r to visit.
func (d *dialect) each(r io.ReadSeeker, p parser, visit func(Request) error) error {
	lines, err := openLines(r)
	if err != nil {
		return err
	}
	var (
		fields  [][]byte
		devices deviceTable
	)
	for {
		l, err := lines.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if l.number < d.start || l.isComment() {
			continue
		}
		fields = split(fields[:0], l.text, d.separator)
		rec, ok, err := p.parse(fields)
		if err != nil {
			// Files joined with cat repeat their header.
			if bytes.EqualFold(l.text, d.header) {
				continue
			}
			return d.badLine(l, err)
		}
		if !ok {
			continue
		}
		device, err := devices.number(rec.device)
		if err != nil {
			return d.badLine(l, err)
		}
		if err := visit(Request{Op: rec.op, Device: device, Offset: rec.offset, Length: rec.length, Line: l.number}); err != nil {
			return err
		}
	}
}

func (d *dialect) badLine(l line, cause error) error {
	return fmt.Errorf("line %d: %w; correct the line or start it with # (%s lines are %q, this one is %s)",
		l.number, cause, d.format.name, d.shape(), quote(l.text))
}
