package trace

import (
	"errors"
	"fmt"
	"iter"
	"strings"
)

const (
	// describedName is the name of a format that --columns describes.
	describedName = "columns"
	// columnsExample is a value of --columns for messages.
	columnsExample = "time:us,device,op:write=1:read=0,offset:sectors,size:bytes,-"
)

// describedFormat reads --columns. A unit that it gives overrules that of --unit.
func describedFormat(spec string, units Units) (format, error) {
	f := format{name: describedName, separator: ',', parseOp: parseOpLoosely, adapt: noteMissingColumns}
	for item := range strings.FieldsFuncSeq(strings.ToLower(spec), isListSeparator) {
		if err := f.addColumn(item); err != nil {
			return f, fmt.Errorf("--columns: %q %w; an example is %s", item, err, columnsExample)
		}
	}
	f.units = f.units.or(units)
	if !f.has(roleSize) && f.units.Offset >= sectorSize {
		f.units.Size = f.units.Offset // a list of blocks
	}
	if !f.has(roleTime) {
		f.units.Time = 0
	}
	switch {
	case !f.has(roleOffset), !f.has(roleSize) && f.units.Offset < sectorSize:
		return f, fmt.Errorf("--columns needs an offset and a size, as in %s", columnsExample)
	case f.units.Offset == 0 || f.units.Size == 0:
		return f, fmt.Errorf("--columns needs the units of offset and size (%s): write offset:sectors,size:bytes, or add --unit", lengthUnits)
	}
	return f, nil
}

func noteMissingColumns(f *format, _ iter.Seq2[line, [][]byte], _ bool) (notes []string) {
	if !f.has(roleOp) {
		notes = append(notes, "--columns names no op, so every request is a write")
	}
	if !f.has(roleSize) {
		notes = append(notes, fmt.Sprintf("--columns names no size, so every request is %d bytes", f.units.Size))
	}
	return notes
}

func (f *format) addColumn(item string) (err error) {
	name, detail, detailed := strings.Cut(item, ":")
	var r role
	switch name {
	case "...":
		f.extraFields = true
		return nil
	case "-", "_", "skip":
		r = roleUnused
	case "process":
		r = roleProcess
	case "keep":
		r = roleKeep
		err = f.addKeepColumn(detail)
	case "device", "volume", "disk":
		r = roleDeviceName
	case "time", "timestamp":
		r = roleTime
		f.units.Time = parseTimeUnit(detail)
		if detailed && f.units.Time == 0 {
			err = errors.New("has no unit of time: " + timeUnits)
		}
	case "op", "type":
		r = roleOp
		if detailed {
			f.parseOp, err = describedOps(detail)
		}
	case "offset", "lba":
		r = roleOffset
		f.units.Offset, err = describedLength(detail, detailed)
	case "size", "length":
		r = roleSize
		f.units.Size, err = describedLength(detail, detailed)
	default:
		return errors.New("is not time, device, op, offset, size, process, keep, or - for a column to ignore")
	}
	switch {
	case f.extraFields:
		return errors.New("follows ..., which stands for the rest of the line")
	case detailed && (r == roleUnused || r == roleProcess || r == roleDeviceName):
		return errors.New("takes no unit")
	case r != roleUnused && r != roleKeep && r != roleDeviceName && f.has(r):
		return errors.New("is named twice")
	}
	f.columns = append(f.columns, column{name, r})
	return err
}

func (f *format) addKeepColumn(spec string) error {
	k, err := newKeepColumn(len(f.columns), spec)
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
