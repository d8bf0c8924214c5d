package trace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// role is what a column means to the replay.
type role uint8

const (
	roleUnused  role = iota // anything, even nothing
	roleText                // anything but nothing
	roleProcess             // a name that may hold spaces
	roleNumber              // checked, but not used
	roleHost
	roleDevice
	roleOp
	roleOpOrBlank
	roleOffset
	roleSize
)

// inRequest reports whether a request cannot be made without the column.
func (r role) inRequest() bool { return r >= roleHost }

type column struct {
	name string
	role role
}

// tableParser reads the formats that have one request a line, in columns.
type tableParser struct {
	format   format
	device   []byte
	blankOps int
}

func (p *tableParser) parse(fields [][]byte) (record, bool, error) {
	if len(fields) > len(p.format.columns) {
		var err error
		if fields, err = p.dropSurplus(fields); err != nil {
			return record{}, false, err
		}
	}
	var (
		op           Op
		offset, size []byte
		blankOp      bool
	)
	p.device = p.device[:0]
	for i, c := range p.format.columns {
		var field []byte
		if i < len(fields) {
			field = fields[i]
		}
		if len(field) == 0 {
			if c.role != roleUnused && c.role != roleProcess && c.role != roleOpOrBlank {
				return record{}, false, fmt.Errorf("%s is missing", c.name)
			}
			blankOp = blankOp || c.role == roleOpOrBlank
			continue
		}
		var err error
		switch c.role {
		case roleNumber:
			err = checkNumber(c.name, field)
		case roleHost:
			for _, b := range field {
				p.device = append(p.device, lower(b))
			}
		case roleDevice:
			var n int64
			n, err = parseWhole(c.name, field)
			p.device = binary.BigEndian.AppendUint64(p.device, uint64(n))
		case roleOp, roleOpOrBlank:
			op, err = p.format.parseOp(field)
		case roleOffset:
			offset = field
		case roleSize:
			size = field
		}
		if err != nil {
			return record{}, false, err
		}
	}
	e, err := parseExtent(op, offset, size, p.format.offsetUnit, p.format.sizeUnit)
	if err != nil {
		return record{}, false, err
	}
	if blankOp {
		p.blankOps++
	}
	return record{op, e, p.device}, !blankOp, nil
}

// dropSurplus removes the fields beyond the columns, where the format explains them.
func (p *tableParser) dropSurplus(fields [][]byte) ([][]byte, error) {
	columns := p.format.columns
	surplus := len(fields) - len(columns)
	if p.format.extraFields {
		// A lost line end would hide a whole request among the optional fields.
		if surplus >= len(columns)-1 && slices.ContainsFunc(fields[len(columns):], func(f []byte) bool { return is(f, "r", "w") }) {
			return nil, errors.New("two requests share the line")
		}
		return fields[:len(columns)], nil
	}
	if i := slices.IndexFunc(columns, func(c column) bool { return c.role == roleProcess }); i >= 0 {
		const maxProcessName = 15 // as Linux cuts it
		length := surplus
		for _, word := range fields[i : i+surplus+1] {
			length += len(word)
		}
		if length <= maxProcessName {
			return slices.Delete(fields, i, i+surplus), nil
		}
	}
	return nil, fmt.Errorf("there are %d fields, not %d", len(fields), len(columns))
}

func (p *tableParser) notes() []string {
	return appendCount(nil, "requests with a blank IOType, neither read nor write, passed over", p.blankOps)
}

// appendCount adds a note that something happened n times, if it did.
func appendCount(notes []string, what string, n int) []string {
	if n == 0 {
		return notes
	}
	return append(notes, fmt.Sprintf("%s: %d", what, n))
}
