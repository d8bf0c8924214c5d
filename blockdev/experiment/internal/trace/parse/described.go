package parse

import (
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

const (
	// DescribedName is the name of a format that --columns describes.
	DescribedName = "columns"
	// ColumnsExample is a value of --columns for messages.
	ColumnsExample = "time:us,device,op:write=1:read=0,offset:sectors,size:bytes,-"
)

// DescribedFormat reads --columns. A unit that --columns gives overrules the unit of --unit.
func DescribedFormat(spec string, units Units) (Format, error) {
	f := Format{Name: DescribedName, Separator: ',', ParseOp: parseOpLoosely, adapt: noteMissingColumns}
	for item := range strings.FieldsFuncSeq(strings.ToLower(spec), isListSeparator) {
		if err := f.addColumn(item); err != nil {
			return f, fmt.Errorf("--columns: %q %w; an example is %s", item, err, ColumnsExample)
		}
	}
	f.Units = f.Units.Or(units)
	if !f.has(RoleSize) && f.Units.Offset >= SectorSize {
		f.Units.Size = f.Units.Offset // a list of blocks
	}
	if !f.has(RoleTime) {
		f.Units.Time = 0
	}
	switch {
	case !f.has(RoleOffset), !f.has(RoleSize) && f.Units.Offset < SectorSize:
		return f, fmt.Errorf("--columns needs an offset and a size, as in %s", ColumnsExample)
	case f.Units.Offset == 0 || f.Units.Size == 0:
		return f, fmt.Errorf("--columns needs the units of offset and size (%s): write offset:sectors,size:bytes, or add --unit", lengthUnits)
	}
	return f, nil
}

func noteMissingColumns(f *Format, _ iter.Seq2[lines.Line, [][]byte], _ bool) (notes []string) {
	if !f.has(RoleOp) {
		notes = append(notes, "--columns names no op, so every request is a write")
	}
	if !f.has(RoleSize) {
		notes = append(notes, fmt.Sprintf("--columns names no size, so every request is %d bytes", f.Units.Size))
	}
	return notes
}

func (f *Format) addColumn(item string) (err error) {
	name, detail, detailed := strings.Cut(item, ":")
	var r Role
	switch name {
	case "...":
		f.ExtraFields = true
		return nil
	case "-", "_", "skip":
		r = RoleUnused
	case "process":
		r = RoleProcess
	case "group":
		r = RoleGroup
	case "keep":
		r = RoleKeep
		err = f.addKeepColumn(detail)
	case "device", "volume", "disk":
		r = RoleDeviceName
	case "time", "timestamp":
		r = RoleTime
		f.Units.Time = parseTimeUnit(detail)
		if detailed && f.Units.Time == 0 {
			err = errors.New("has no unit of time: " + timeUnits)
		}
	case "op", "type":
		r = RoleOp
		if detailed {
			f.ParseOp, err = describedOps(detail)
		}
	case "offset", "lba":
		r = RoleOffset
		f.Units.Offset, err = describedLength(detail, detailed)
	case "size", "length":
		r = RoleSize
		f.Units.Size, err = describedLength(detail, detailed)
	default:
		return errors.New("is not time, device, op, offset, size, group, process, keep, or - for a column to ignore")
	}
	switch {
	case f.ExtraFields:
		return errors.New("follows ..., which stands for the rest of the line")
	case detailed && (r == RoleUnused || r == RoleProcess || r == RoleGroup || r == RoleDeviceName):
		return errors.New("takes no unit")
	case r != RoleUnused && r != RoleKeep && r != RoleDeviceName && f.has(r):
		return errors.New("is named twice")
	}
	f.Columns = append(f.Columns, Column{name, r})
	return err
}

func (f *Format) addKeepColumn(spec string) error {
	k, err := newKeepColumn(len(f.Columns), spec)
	f.keepColumns = append(f.keepColumns, k)
	return err
}

func describedLength(unit string, given bool) (int64, error) {
	length := parseLengthUnit(unit)
	if given && length == 0 {
		return 0, errors.New("has no unit of length: " + lengthUnits)
	}
	return length, nil
}
