package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"
)

// record is a request, or an event in the life of one.
type record struct {
	action action
	op     Op
	extent
	time stamp
	// device is its name, as --device takes it.
	device []byte
}

// parser reads the lines of one format, in order.
type parser interface {
	// parse returns a record that is valid until the next call, or nil for a valid line that holds none.
	parse(fields [][]byte) (*record, error)
}

// format is a table, with columns, or has a parser of its own.
type format struct {
	name string
	// separator is the one that the format is published with.
	separator byte
	// units can be overruled only for a table.
	units Units

	columns []column
	parseOp func(field []byte) (Op, error)
	// filters are the keep columns of a described table.
	filters []filter
	// extraFields allows fields after the last column.
	extraFields bool
	// typical tells a line of this format from one that merely parses as it.
	// It is needed where formats have the same shape.
	typical func(fields [][]byte) bool
	// adapt settles what the format leaves open, once it is chosen, and may
	// return notes. The format was either named by the user or detected.
	adapt func(f *format, sample iter.Seq2[line, [][]byte], named bool) []string

	newParser func(*counts) parser
	shape     string
	// lost returns the number of events that a comment says are missing.
	lost func(comment []byte) int64
}

// Formats returns the names that Source.Format takes.
func Formats() []string {
	var names []string
	for _, f := range allFormats() {
		names = append(names, f.name)
	}
	return append(names, "mqsim", "perf", blktraceName)
}

// formatsNamed returns the text format of that name, or all of them for "".
func formatsNamed(name string) ([]format, error) {
	formats, tick := allFormats(), time.Duration(0)
	name = strings.ToLower(name)
	switch name {
	case "":
		return formats, nil
	case blktraceName:
		return nil, nil
	case "perf":
		name = "ftrace"
	case "disksim":
		tick = time.Millisecond
	case "mqsim":
		name, tick = "disksim", time.Nanosecond
	}
	i := slices.IndexFunc(formats, func(f format) bool { return f.name == name })
	if i < 0 {
		return nil, fmt.Errorf("unknown trace format %q: --format takes %s", name, strings.Join(Formats(), ", "))
	}
	formats[i].units.Time = cmp.Or(tick, formats[i].units.Time)
	return formats[i : i+1], nil
}

// allFormats lists the text formats. Detection, --format, its help and its errors all come from here.
func allFormats() []format {
	return []format{
		{
			name: "msr", separator: ',', units: Units{1, 1, filetime}, parseOp: parseOpWord,
			columns: []column{
				{"Timestamp", roleTime}, {"Hostname", roleHost}, {"DiskNumber", roleDevice}, {"Type", roleOp},
				{"Offset", roleOffset}, {"Size", roleSize}, {"ResponseTime", roleNumber},
			},
		},
		{
			name: "alibaba", separator: ',', units: Units{1, 1, time.Microsecond}, parseOp: parseOpWord,
			columns: []column{
				{"device_id", roleDevice}, {"opcode", roleOp}, {"offset", roleOffset}, {"length", roleSize}, {"timestamp", roleTime},
			},
		},
		{
			name: "tencent", separator: ',', units: Units{sectorSize, sectorSize, time.Second}, parseOp: parseOpTencent,
			columns: []column{
				{"Timestamp", roleTime}, {"Offset", roleOffset}, {"Size", roleSize}, {"IOType", roleOp}, {"VolumeID", roleDevice},
			},
			typical: typicalTencent,
		},
		{
			name: "spc", separator: ',', units: Units{sectorSize, 1, time.Second}, parseOp: parseOpWord,
			columns: []column{
				{"ASU", roleDevice}, {"LBA", roleOffset}, {"Size", roleSize}, {"Opcode", roleOp}, {"Timestamp", roleTime},
			},
			extraFields: true, typical: typicalSPC,
		},
		{
			name: "systor", separator: ',', units: Units{1, 1, time.Second}, parseOp: parseOpWord,
			columns: []column{
				{"Timestamp", roleTime}, {"Response", roleUnused}, {"IOType", roleOpOrBlank}, {"LUN", roleDevice},
				{"Offset", roleOffset}, {"Size", roleSize},
			},
		},
		{
			name: "fiu", separator: spaces, units: Units{sectorSize, sectorSize, time.Nanosecond}, parseOp: parseOpWord,
			columns: []column{
				{"ts", roleTime}, {"pid", roleNumber}, {"process", roleProcess}, {"lba", roleOffset}, {"size", roleSize},
				{"op", roleOp}, {"major", roleDevice}, {"minor", roleDevice}, {"md5", roleText},
			},
		},
		{
			name: "disksim", separator: spaces, units: Units{sectorSize, sectorSize, 0}, parseOp: parseOpDiskSim,
			columns: []column{
				{"time", roleTime}, {"device", roleDevice}, {"sector", roleOffset}, {"count", roleSize}, {"type", roleOp},
			},
			typical: typicalDiskSim, adapt: adaptDiskSim,
		},
		{
			name: "scsi", separator: ',', units: Units{sectorSize, 1, time.Second}, parseOp: parseOpSCSI,
			columns: []column{
				{"version", roleNumber}, {"time", roleTime}, {"op", roleOp}, {"size", roleSize}, {"lbn", roleOffset},
			},
			typical: typicalSCSI,
		},
		{
			name: "blkparse", separator: spaces, units: Units{sectorSize, sectorSize, time.Second},
			newParser: func(*counts) parser { return new(blkparseParser) },
			shape:     "maj,min cpu seq time pid action RWBS sector + count [process]",
		},
		{
			name: "ftrace", separator: spaces, units: Units{sectorSize, sectorSize, time.Second},
			newParser: func(c *counts) parser { return &ftraceParser{counts: c} }, lost: overwrittenEvents,
			shape: "task [cpu] time: block_rq_issue: maj,min RWBS bytes (command) sector + count [process]",
		},
		{
			name: "biosnoop", separator: spaces, units: Units{sectorSize, 1, time.Second},
			newParser: func(c *counts) parser { return &biosnoopParser{counts: c} },
			shape:     "TIME(s) COMM PID DISK T SECTOR BYTES [P] [QUE(ms)] LAT(ms)",
		},
		{
			name: "fio", separator: spaces, units: Units{1, 1, time.Microsecond},
			newParser: func(*counts) parser { return new(fioParser) },
			shape:     "[timestamp] file action [offset length]",
		},
	}
}

func parseOpWord(field []byte) (Op, error) {
	switch {
	case is(field, "w", "write"):
		return Write, nil
	case is(field, "r", "read"):
		return Read, nil
	}
	return 0, fmt.Errorf("operation %s is not R, W, Read or Write", quote(field))
}

func parseOpTencent(field []byte) (Op, error) {
	switch n, err := parseWhole("IOType", field); {
	case err != nil:
		return 0, err
	case n == 0:
		return Read, nil
	case n == 1:
		return Write, nil
	}
	return 0, fmt.Errorf("IOType %s is not 0 (read) or 1 (write)", quote(field))
}

// parseOpDiskSim reads DiskSim's flags, of which bit 0 marks a read. They are
// hexadecimal, but that bit is the same if they are taken as decimal.
func parseOpDiskSim(field []byte) (Op, error) {
	flags, err := parseWhole("type", field)
	if flags&1 != 0 {
		return Read, err
	}
	return Write, err
}

// adaptDiskSim tells DiskSim's times from MQSim's. And other simulators write 2
// or 3 for a trim, so flags are taken only from a user who has named the format.
func adaptDiskSim(f *format, sample iter.Seq2[line, [][]byte], named bool) []string {
	if !named {
		f.parseOp = func(field []byte) (Op, error) {
			if flags, _ := parseWhole("type", field); flags > 1 {
				return 0, questionError(fmt.Sprintf("type %s is neither 0 (write) nor 1 (read): give --format disksim if it holds DiskSim's flags, or say what it means, "+
					"as in --columns time:ms,device,offset:sectors,size:sectors,op:write=0:read=1:trim=%d", quote(field), flags))
			}
			return parseOpDiskSim(field)
		}
	}
	column := slices.IndexFunc(f.columns, func(c column) bool { return c.role == roleTime })
	if f.units.Time != 0 || column < 0 {
		return nil
	}
	for _, fields := range sample {
		if column < len(fields) && bytes.ContainsAny(fields[column], ".,") {
			f.units.Time = time.Millisecond
			return []string{"times have fractions, so they are taken as DiskSim's milliseconds; --unit time=UNIT changes that"}
		}
	}
	f.units.Time = time.Nanosecond
	return []string{"times are whole numbers, so they are taken as MQSim's nanoseconds; --unit time=UNIT changes that"}
}

// parseOpSCSI reads an operation code in hexadecimal. It knows the usual
// commands that move no blocks, and refuses the rest: they suggest decimal.
func parseOpSCSI(field []byte) (Op, error) {
	digits := field
	if len(digits) > 2 && is(digits[:2], "0x") {
		digits = digits[2:]
	}
	if code, err := strconv.ParseUint(string(digits), 16, 8); err == nil {
		switch code {
		case 0x08, 0x28, 0xa8, 0x88: // READ (6), (10), (12) and (16)
			return Read, nil
		case 0x0a, 0x2a, 0xaa, 0x8a, 0x2e, 0xae, 0x8e, 0x41, 0x93: // WRITE, WRITE AND VERIFY, WRITE SAME
			return Write, nil
		case 0x42: // UNMAP
			return Trim, nil
		case 0x00, 0x03, 0x12, 0x15, 0x16, 0x17, 0x1a, 0x1b, 0x1e, 0x25, 0x2f, 0x35, 0x4a, 0x4d, 0x55, 0x5a, 0x5e, 0x5f,
			0x85, 0x8f, 0x91, 0x9e, 0xa0, 0xa1, 0xa3, 0xaf:
			return other, nil
		}
	}
	return 0, fmt.Errorf("operation %s is no usual SCSI opcode in hexadecimal", quote(field))
}
