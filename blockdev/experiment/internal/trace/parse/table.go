package parse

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
	format Format
	counts *counts
	filter *rowFilter
	groups ungrouper
	// numbered has the index of each column of numbers.
	numbered []int
	// repeats is shown each request. It is nil but for a table that --columns describes.
	repeats *repeatFinder
	record
}

func newTableParser(f Format, c *counts, s *rowFilter) *tableParser {
	p := &tableParser{format: f, counts: c, filter: s}
	for i, column := range f.Columns {
		if column.Role.isNumber() {
			p.numbered = append(p.numbered, i)
		}
	}
	return p
}

// parse lets a row that --columns skips have any shape, since other kinds of event often have fewer columns.
func (p *tableParser) parse(fields [][]byte) (*record, error) {
	r, err := p.parseFields(fields)
	if err != nil && !errors.Is(err, ErrDropped) && p.isSkipped(fields) {
		p.counts.add(noTransfer, 1)
		return nil, nil
	}
	return r, err
}

func (p *tableParser) isSkipped(fields [][]byte) bool {
	column := slices.IndexFunc(p.format.Columns, func(c Column) bool { return c.Role == RoleOp })
	if p.format.Name != DescribedName || column < 0 {
		return false
	}
	op, err := p.format.ParseOp(cell(fields, column))
	return err == nil && op == noOp
}

func (p *tableParser) parseFields(fields [][]byte) (*record, error) {
	row, err := p.rowOf(fields)
	if err != nil {
		return nil, err
	}
	if err := p.ungroup(row); err != nil {
		return nil, err
	}
	r, err := p.parseRow(row)
	if r != nil && p.repeats != nil {
		p.repeats.add(r, p.format.Columns, row)
	}
	return r, err
}

// rowOf puts the fields of a row that is kept in their columns.
func (p *tableParser) rowOf(fields [][]byte) ([][]byte, error) {
	var surplusErr error
	if len(fields) > len(p.format.Columns) {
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
		// Once a time has had a point or a comma, every later time is checked for a mark that clashes.
		if !mayHaveGroups(field) && (p.groups.timeMarks == 0 || p.format.Columns[i].Role != RoleTime || len(field) == 0) {
			continue
		}
		// A lone field may be a whole line that is parted by spaces.
		if len(row) == 1 && bytes.IndexByte(field, ' ') >= 0 {
			continue
		}
		row[i], err = p.groups.ungroup(&p.format.Columns[i], field)
		if err != nil {
			return err
		}
	}
	return nil
}

// parseRow reads fields that stand in their columns.
func (p *tableParser) parseRow(fields [][]byte) (_ *record, err error) {
	columns := p.format.Columns
	units := p.format.Units
	var offset []byte
	blankOp := false
	p.device = p.device[:0]
	p.group = nil
	// These defaults stand where --columns names no size, no op or no time.
	size := []byte("1")
	p.op = Write
	p.time = noTime
	for i := range columns {
		c := &columns[i]
		if i >= len(fields) || len(fields[i]) == 0 {
			if !p.mayBeBlank(c.Role) {
				return nil, fmt.Errorf("%s is missing", c.Name)
			}
			blankOp = blankOp || c.Role == RoleOpOrBlank
			continue
		}
		field := fields[i]
		switch c.Role {
		case RoleNumber:
			err = checkNumber(c.Name, field)
		case RoleTime:
			if units.Time > 0 {
				p.time = parseTime(field, units.Time)
			}
			if p.time >= unreadableTime && p.format.Name != DescribedName {
				err = checkNumber(c.Name, field)
			}
			if units.Time > 0 && p.groups.timesClash() {
				p.time = ambiguousTime
			}
		case RoleHost, RoleDevice, RoleDeviceName:
			err = p.extendDevice(c, field)
		case RoleOp, RoleOpOrBlank:
			p.op, err = p.format.ParseOp(field)
		case RoleGroup:
			p.group = field
		case RoleOffset:
			offset = field
		case RoleSize:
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

func (p *tableParser) mayBeBlank(r Role) bool {
	return r == RoleUnused || r == RoleProcess || r == RoleGroup || r == RoleOpOrBlank || r == RoleTime && p.format.Name == DescribedName
}

// extendDevice makes names such as 7, hm_1 and 8,16, the same for every spelling.
func (p *tableParser) extendDevice(c *Column, field []byte) error {
	if n := len(p.device); n > 0 && p.device[n-1] != '_' {
		p.device = append(p.device, ',')
	}
	switch c.Role {
	case RoleDevice:
		n, err := parseWhole(c.Name, field)
		p.device = strconv.AppendInt(p.device, n, 10)
		return err
	case RoleHost:
		for _, b := range field {
			p.device = append(p.device, lower(b))
		}
		p.device = append(p.device, '_')
	default:
		p.device = append(p.device, field...)
	}
	return nil
}

// joinSurplus handles a line with more fields than columns: the surplus may be optional
// fields, or the words of a process's name. If not, the fields are returned with an error.
func (p *tableParser) joinSurplus(fields [][]byte) ([][]byte, error) {
	columns := p.format.Columns
	surplus := len(fields) - len(columns)
	if p.format.ExtraFields {
		// A lost line end would hide a whole request among the optional fields.
		if p.format.Name != DescribedName && surplus >= len(columns)-1 && slices.ContainsFunc(fields[len(columns):], func(f []byte) bool { return is(f, "r", "w") }) {
			return fields, errors.New("two requests share the line")
		}
		return fields, nil
	}
	if i := slices.IndexFunc(columns, func(c Column) bool { return c.Role == RoleProcess }); i >= 0 {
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
