package parse

import (
	"bytes"
	"errors"
	"time"
)

// biosnoopParser reads BCC's biosnoop, in Python or on libbpf. COMM may be empty
// or hold spaces, and options add columns after BYTES, so T is searched for.
type biosnoopParser struct {
	counts *counts
	record
}

func (p *biosnoopParser) parse(fields [][]byte) (*record, error) {
	n := len(fields)
	switch {
	case n >= 8 && is(fields[0], "time(s)", "timestamp") && is(fields[1], "comm") && is(fields[4], "t") && is(fields[5], "sector") && is(fields[6], "bytes"):
		return nil, nil
	case n >= 4 && is(fields[1], "lost") && is(fields[0], "possibly"): // Possibly lost 12 samples
		return nil, p.lost(fields[2])
	case n >= 3 && is(fields[0], "lost") && is(fields[2], "events"): // lost 12 events on CPU #0
		return nil, p.lost(fields[1])
	case n < 7 || !bytes.ContainsAny(fields[0], ".,") || !isNumber(fields[n-1]) || !bytes.ContainsAny(fields[n-1], ".,"):
		return nil, errors.New("the time, the latency or a column between them is missing")
	}
	// SECTOR, BYTES and LAT follow T, and perhaps P and QUE.
	for t := n - 4; t >= max(n-6, 3); t-- {
		if isRWBS(fields[t]) && isNumber(fields[t-2]) && isNumber(fields[t+1]) && !isNumber(fields[t-1]) {
			return p.parseRequest(fields[0], fields[t-1:])
		}
	}
	return nil, errors.New("PID, DISK, T and SECTOR are not in their places")
}

func (p *biosnoopParser) lost(count []byte) error {
	n, err := parseWhole("the count", count)
	p.counts.add(lostEvents, n)
	return err
}

// parseRequest reads the fields from DISK on.
func (p *biosnoopParser) parseRequest(when []byte, fields [][]byte) (_ *record, err error) {
	p.device = fields[0]
	p.time = parseTime(when, time.Second)
	p.op, err = parseRWBS(fields[1])
	if err != nil {
		return nil, err
	}
	// From seven digits on, no space is left between BYTES and P.
	size := bytes.TrimRight(fields[3], "SR?")
	if is(size, "0") { // a flush, whose sector may be -1
		return nil, nil
	}
	if p.op == noOp {
		p.counts.add(noTransfer, 1)
		return nil, nil
	}
	p.extent, err = parseExtent(p.op, fields[2], size, SectorSize, 1)
	if err != nil {
		return nil, err
	}
	return &p.record, nil
}
