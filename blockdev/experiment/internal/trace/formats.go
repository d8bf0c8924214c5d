package trace

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"
)

// format is a table, with columns, or has a parser of its own.
type format struct {
	// name is as --format takes it.
	name string
	// separator is the one that the format is published with.
	separator byte
	// units can be overruled only for a table.
	units Units

	// columns is nil unless the format is a table.
	columns []column
	// parseOp reads a table's operation.
	parseOp func(field []byte) (Op, error)
	// keepColumns are the keep columns of a described table.
	keepColumns []keepColumn
	// extraFields allows fields after the last column.
	extraFields bool
	// typical tells a line of this format from one that merely parses as it.
	// It is needed where formats have the same shape.
	typical func(fields [][]byte) bool
	// adapt settles what the format leaves open, once it is chosen, and may
	// return notes. formatGiven is false if the format was detected.
	adapt func(f *format, sample iter.Seq2[line, [][]byte], formatGiven bool) []string

	// newParser is set for a format that is no table, and shape shows its line in messages.
	newParser func(*counts) parser
	shape     string
	// lost returns the number of events that a comment says are missing.
	lost func(comment []byte) int64
}

// formatNames returns the names that --format takes.
func formatNames() []string {
	var names []string
	for _, f := range allFormats() {
		names = append(names, f.name)
	}
	return append(names, "mqsim", "perf", blktraceName)
}

// formatsNamed returns the text format of that name, or all of them for "".
func formatsNamed(name string) ([]format, error) {
	formats := allFormats()
	var tick time.Duration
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
		name = "disksim"
		tick = time.Nanosecond
	}
	i := slices.IndexFunc(formats, func(f format) bool { return f.name == name })
	if i < 0 {
		return nil, fmt.Errorf("unknown trace format %q: --format takes %s", name, strings.Join(formatNames(), ", "))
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
