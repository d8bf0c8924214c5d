package parse

import (
	"bytes"
	"errors"
	"fmt"
	"time"
)

// fioParser reads what fio's write_iolog option writes.
type fioParser struct {
	versionSeen bool
	timestamped bool
	record
}

func (p *fioParser) parse(fields [][]byte) (*record, error) {
	// fio appends to an existing log, so the version may come again.
	if version, ok := fioVersion(fields); ok {
		if !is(version, "2", "3") {
			return nil, fmt.Errorf("iolog version %s is not 2 or 3", Quote(version))
		}
		p.versionSeen = true
		p.timestamped = is(version, "3")
		return nil, nil
	}
	if !p.versionSeen {
		return nil, errors.New(`"fio version 2 iolog" or "fio version 3 iolog" must come first`)
	}
	p.time = noTime
	if p.timestamped && len(fields) > 0 {
		if err := checkNumber("timestamp", fields[0]); err != nil {
			return nil, err
		}
		p.time = parseTime(fields[0], time.Microsecond)
		fields = fields[1:]
	}

	// A file name may hold spaces, so the other fields are found from the end.
	n := len(fields)
	if n >= 2 && is(fields[n-1], "add", "open", "close", "sync", "datasync") {
		return nil, p.setFile(fields[:n-1])
	}
	if n < 4 {
		return nil, errors.New("the file, action, offset or length is missing")
	}
	if err := p.setFile(fields[:n-3]); err != nil {
		return nil, err
	}
	switch action := fields[n-3]; {
	case is(action, "write"):
		p.op = Write
	case is(action, "read"):
		p.op = Read
	case is(action, "trim"):
		p.op = Trim
	case is(action, "sync", "datasync", "sync_file_range", "wait"):
		return nil, nil
	default:
		return nil, fmt.Errorf("action %s is not read, write, trim, sync, datasync or wait", Quote(action))
	}
	var err error
	p.extent, err = parseExtent(p.op, fields[n-2], fields[n-1], 1, 1)
	if err != nil {
		return nil, err
	}
	return &p.record, nil
}

// setFile joins the words of a file name.
func (p *fioParser) setFile(words [][]byte) error {
	p.device = p.device[:0]
	for i, word := range words {
		if i > 0 && i+1 < len(words) && is(word, "read", "write", "trim") && isNumber(words[i+1]) {
			return errors.New("two actions share the line")
		}
		if i > 0 {
			p.device = append(p.device, ' ')
		}
		p.device = append(p.device, word...)
	}
	return nil
}

func fioVersion(fields [][]byte) ([]byte, bool) {
	// With another separator the whole line is one field.
	if len(fields) == 1 {
		fields = bytes.Fields(fields[0])
	}
	if len(fields) == 4 && is(fields[0], "fio") && is(fields[1], "version") && is(fields[3], "iolog") {
		return fields[2], true
	}
	return nil, false
}
