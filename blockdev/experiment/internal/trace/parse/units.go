package parse

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Units say what a 1 means in a trace's columns. Zero is unknown.
type Units struct {
	// Offset and Size are in bytes.
	Offset, Size int64
	Time         time.Duration
}

// filetime is the tick of Windows' clock.
const filetime = 100 * time.Nanosecond

// Or fills in the units that u lacks.
func (u Units) Or(fallback Units) Units {
	return Units{cmp.Or(u.Offset, fallback.Offset), cmp.Or(u.Size, fallback.Size), cmp.Or(u.Time, fallback.Time)}
}

// String names the units in words.
func (u Units) String() string {
	text := "offsets and sizes in " + lengthName(u.Offset)
	if u.Size != u.Offset {
		text = fmt.Sprintf("offsets in %s, sizes in %s", lengthName(u.Offset), lengthName(u.Size))
	}
	if u.Time == 0 {
		return text
	}
	return text + ", times in " + timeName(u.Time)
}

func lengthName(unit int64) string {
	switch unit {
	case 1:
		return "bytes"
	case SectorSize:
		return "512-byte sectors"
	}
	return fmt.Sprintf("%d-byte blocks", unit)
}

func timeName(unit time.Duration) string {
	switch unit {
	case time.Second:
		return "seconds"
	case time.Millisecond:
		return "milliseconds"
	case time.Microsecond:
		return "microseconds"
	case time.Nanosecond:
		return "nanoseconds"
	}
	return fmt.Sprintf("ticks of %d ns", unit.Nanoseconds())
}

const (
	lengthUnits = "bytes, sectors or a block size such as 4K"
	timeUnits   = "s, ms, us, ns or a tick such as 100ns"
)

// UnitsNamed reads --unit: "bytes", "ms", or "offset=4K,size=bytes,time=us".
func UnitsNamed(spec string) (u Units, err error) {
	for item := range strings.FieldsFuncSeq(strings.ToLower(spec), isListSeparator) {
		column, unit, found := strings.Cut(item, "=")
		if !found {
			column = ""
			unit = item
		}
		length := parseLengthUnit(unit)
		tick := parseTimeUnit(unit)
		switch {
		case column == "" && length > 0:
			u = u.Or(Units{Offset: length, Size: length})
		case column == "offset" && length > 0:
			u.Offset = length
		case column == "size" && length > 0:
			u.Size = length
		case (column == "" || column == "time") && tick > 0:
			u.Time = tick
		default:
			return u, fmt.Errorf("--unit does not take %q: give %s for offsets and sizes, and %s for times, or each its own, as in offset=sectors,size=bytes,time=us",
				item, lengthUnits, timeUnits)
		}
	}
	return u, nil
}

func isListSeparator(r rune) bool { return r == ',' || r == ' ' }

// parseLengthUnit returns 0 for what is no unit of length. As for every size, K is 1024.
func parseLengthUnit(unit string) int64 {
	switch unit {
	case "b", "byte", "bytes":
		return 1
	case "sector", "sectors":
		return SectorSize
	}
	suffix := strings.TrimLeft(unit, "0123456789")
	count, err := strconv.ParseInt(cmp.Or(strings.TrimSuffix(unit, suffix), "1"), 10, 32)
	scale := map[string]int64{"": 1, "b": 1, "k": 1 << 10, "kb": 1 << 10, "kib": 1 << 10, "m": 1 << 20, "mb": 1 << 20, "mib": 1 << 20}[suffix]
	if unit == "" || err != nil || count*scale > MaxTransfer {
		return 0
	}
	return count * scale
}

// parseTimeUnit returns 0 for what is no unit of time.
func parseTimeUnit(unit string) time.Duration {
	for _, named := range []time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond} {
		if unit == timeName(named) {
			return named
		}
	}
	if unit != "" && !isDigit(unit[0]) {
		unit = "1" + unit
	}
	if tick, err := time.ParseDuration(unit); err == nil && tick <= time.Second {
		return tick
	}
	return 0
}

// TimeUnitIn returns the unit that a header's name for a time states, such as time_us, or 0.
func TimeUnitIn(name string) time.Duration {
	for _, stem := range []string{"timestamp", "time", "ts"} {
		if i := strings.LastIndex(name, stem); i >= 0 {
			return parseTimeUnit(strings.TrimPrefix(name[i+len(stem):], "in"))
		}
	}
	return 0
}
