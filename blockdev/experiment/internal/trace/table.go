package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// maxProcessName is the length at which Linux cuts a process's name.
const maxProcessName = 15

// tableParser reads the formats that have one request a line, in columns.
type tableParser struct {
	format format
	counts *counts
	filter *rowFilter
	groups ungrouper
	// numbered has the index of each column of numbers.
	numbered []int
	// repeats is shown each request. It is nil but for a table that --columns describes.
	repeats *repeatFinder
	record
}

func newTableParser(f format, c *counts, s *rowFilter) *tableParser {
	p := &tableParser{format: f, counts: c, filter: s}
	for i, column := range f.columns {
		if column.role.isNumber() {
			p.numbered = append(p.numbered, i)
		}
	}
	return p
}

func (p *tableParser) parse(fields [][]byte) (*record, error) {
	row, err := p.rowOf(fields)
	if err != nil {
		return nil, err
	}
	if err := p.ungroup(row); err != nil {
		return nil, err
	}
	r, err := p.parseRow(row)
	if r != nil && p.repeats != nil {
		p.repeats.add(r, p.format.columns, row)
	}
	return r, err
}

// rowOf puts the fields of a row that is kept in their columns.
func (p *tableParser) rowOf(fields [][]byte) ([][]byte, error) {
	var surplusErr error
	if len(fields) > len(p.format.columns) {
		fields, surplusErr = p.joinSurplus(fields)
	}
	// A row that is dropped may have any shape.
	if len(p.format.keepColumns) > 0 {
		if err := p.filter.apply(&p.format, fields); err != nil {
			return nil, err
		}
	}
	return fields, surplusErr
}

// ungroup replaces the numbers of a row whose digits are in groups.
func (p *tableParser) ungroup(row [][]byte) (err error) {
	p.groups.plain = p.groups.plain[:0]
	for _, i := range p.numbered {
		field := cell(row, i)
		// Once a time has had a point or a comma, every later time is checked against it.
		if !mayHaveGroups(field) && (p.groups.timeMarks == 0 || p.format.columns[i].role != roleTime || len(field) == 0) {
			continue
		}
		// A lone field may be a whole line that is parted by spaces.
		if len(row) == 1 && bytes.IndexByte(field, ' ') >= 0 {
			continue
		}
		row[i], err = p.groups.ungroup(&p.format.columns[i], field)
		if err != nil {
			return err
		}
	}
	return nil
}

// parseRow reads fields that stand in their columns.
func (p *tableParser) parseRow(fields [][]byte) (_ *record, err error) {
	columns := p.format.columns
	units := p.format.units
	var offset []byte
	blankOp := false
	p.device = p.device[:0]
	// These stand where --columns names no size, no op or no time.
	size := []byte("1")
	p.op = Write
	p.time = noTime
	for i := range columns {
		c := &columns[i]
		if i >= len(fields) || len(fields[i]) == 0 {
			if !p.mayBeBlank(c.role) {
				return nil, fmt.Errorf("%s is missing", c.name)
			}
			blankOp = blankOp || c.role == roleOpOrBlank
			continue
		}
		field := fields[i]
		switch c.role {
		case roleNumber:
			err = checkNumber(c.name, field)
		case roleTime:
			if units.Time > 0 {
				p.time = parseTime(field, units.Time)
			}
			if p.time >= unreadableTime && p.format.name != describedName {
				err = checkNumber(c.name, field)
			}
			if units.Time > 0 && p.groups.timesClash() {
				p.time = ambiguousTime
			}
		case roleHost, roleDevice, roleDeviceName:
			err = p.extendDevice(c, field)
		case roleOp, roleOpOrBlank:
			p.op, err = p.format.parseOp(field)
		case roleOffset:
			offset = field
		case roleSize:
			size = field
		}
		if err != nil {
			return nil, err
		}
	}
	if p.op == noOp {
		p.counts.add(noTransfer, 1)
		return nil, nil
	}
	p.extent, err = parseExtent(p.op, offset, size, units.Offset, units.Size)
	if err != nil {
		return nil, err
	}
	if blankOp {
		p.counts.add("requests with a blank IOType, neither read nor write, passed over", 1)
		return nil, nil
	}
	return &p.record, nil
}

func (p *tableParser) mayBeBlank(r role) bool {
	return r == roleUnused || r == roleProcess || r == roleOpOrBlank || r == roleTime && p.format.name == describedName
}

// extendDevice makes names such as 7, hm_1 and 8,16, the same for every spelling.
func (p *tableParser) extendDevice(c *column, field []byte) error {
	if n := len(p.device); n > 0 && p.device[n-1] != '_' {
		p.device = append(p.device, ',')
	}
	switch c.role {
	case roleDevice:
		n, err := parseWhole(c.name, field)
		p.device = strconv.AppendInt(p.device, n, 10)
		return err
	case roleHost:
		for _, b := range field {
			p.device = append(p.device, lower(b))
		}
		p.device = append(p.device, '_')
	default:
		p.device = append(p.device, field...)
	}
	return nil
}

// joinSurplus handles a line with more fields than columns: they may be optional
// fields, or the words of a process's name. If not, they are returned with an error.
func (p *tableParser) joinSurplus(fields [][]byte) ([][]byte, error) {
	columns := p.format.columns
	surplus := len(fields) - len(columns)
	if p.format.extraFields {
		// A lost line end would hide a whole request among the optional fields.
		if p.format.name != describedName && surplus >= len(columns)-1 && slices.ContainsFunc(fields[len(columns):], func(f []byte) bool { return is(f, "r", "w") }) {
			return fields, errors.New("two requests share the line")
		}
		return fields, nil
	}
	if i := slices.IndexFunc(columns, func(c column) bool { return c.role == roleProcess }); i >= 0 {
		length := surplus
		for _, word := range fields[i : i+surplus+1] {
			length += len(word)
		}
		if length <= maxProcessName {
			return slices.Delete(fields, i, i+surplus), nil
		}
	}
	return fields, fmt.Errorf("there are %d fields, not %d", len(fields), len(columns))
}
