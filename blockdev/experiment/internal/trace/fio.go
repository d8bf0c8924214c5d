package trace

import (
	"bytes"
	"errors"
	"fmt"
)

// fioParser reads what fio's write_iolog option writes.
type fioParser struct {
	versionSeen bool
	timestamped bool
	file        []byte
}

func (p *fioParser) parse(fields [][]byte) (record, bool, error) {
	// fio appends to an existing log, so the version may come again.
	if version, ok := fioVersion(fields); ok {
		if !is(version, "2", "3") {
			return record{}, false, fmt.Errorf("iolog version %s is not 2 or 3", quote(version))
		}
		p.versionSeen, p.timestamped = true, is(version, "3")
		return record{}, false, nil
	}
	if !p.versionSeen {
		return record{}, false, errors.New(`"fio version 2 iolog" or "fio version 3 iolog" must come first`)
	}
	if p.timestamped && len(fields) > 0 {
		if err := checkNumber("timestamp", fields[0]); err != nil {
			return record{}, false, err
		}
		fields = fields[1:]
	}

	// A file name may hold spaces, so the other fields are found from the end.
	n := len(fields)
	if n >= 2 && is(fields[n-1], "add", "open", "close", "sync", "datasync") {
		return record{}, false, p.setFile(fields[:n-1])
	}
	if n < 4 {
		return record{}, false, errors.New("the file, action, offset or length is missing")
	}
	if err := p.setFile(fields[:n-3]); err != nil {
		return record{}, false, err
	}
	var op Op
	switch action := fields[n-3]; {
	case is(action, "write"):
		op = Write
	case is(action, "read"):
		op = Read
	case is(action, "trim"):
		op = Trim
	case is(action, "sync", "datasync", "sync_file_range", "wait"):
		return record{}, false, nil
	default:
		return record{}, false, fmt.Errorf("action %s is not read, write, trim, sync, datasync or wait", quote(action))
	}
	e, err := parseExtent(op, fields[n-2], fields[n-1], 1, 1)
	return record{op, e, p.file}, err == nil, err
}

// setFile joins the words of a file name.
func (p *fioParser) setFile(words [][]byte) error {
	p.file = p.file[:0]
	for i, word := range words {
		if i > 0 && i+1 < len(words) && is(word, "read", "write", "trim") && isNumber(words[i+1]) {
			return errors.New("two actions share the line")
		}
		p.file = append(append(p.file, word...), ' ')
	}
	return nil
}

func (*fioParser) notes() []string { return nil }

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
