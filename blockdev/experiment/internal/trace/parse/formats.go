package parse

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/internal/recording"
)

// Format is a table, with columns, or has a parser of its own.
type Format struct {
	// Name is as --format takes it.
	Name string
	// Separator is the one that the format is published with.
	Separator byte
	// Units can be overruled only for a table.
	Units Units

	// Columns is nil unless the format is a table.
	Columns []Column
	// ParseOp reads a table's operation.
	ParseOp func(field []byte) (Op, error)
	// keepColumns are the keep columns of a described table.
	keepColumns []keepColumn
	// ExtraFields allows fields after the last column.
	ExtraFields bool
	// Typical tells a line of this format from one that merely parses as it.
	// It is needed where formats have the same shape.
	Typical func(fields [][]byte) bool
	// adapt settles what the format leaves open, once it is chosen, and may
	// return notes. formatGiven is false if the format was detected.
	adapt func(f *Format, sample iter.Seq2[lines.Line, [][]byte], formatGiven bool) []string

	// newParser is set for a format that is no table, and shape shows its line in messages.
	newParser func(*counts) parser
	shape     string
	// lost returns the number of events that a comment says are missing.
	lost func(comment []byte) int64
}

// FormatNames returns the names that --format takes.
func FormatNames() []string {
	var names []string
	for _, f := range allFormats() {
		names = append(names, f.Name)
	}
	return append(names, "mqsim", "perf", BlktraceName)
}

// FormatsNamed returns the text format of that name, or all of them for "". It returns none for blktrace, which is binary.
func FormatsNamed(name string) ([]Format, error) {
	formats := allFormats()
	var tick time.Duration
	name = strings.ToLower(name)
	switch name {
	case "":
		return formats, nil
	case BlktraceName:
		return nil, nil
	case "perf":
		name = "ftrace"
	case "disksim":
		tick = time.Millisecond
	case "mqsim":
		name = "disksim"
		tick = time.Nanosecond
	}
	i := slices.IndexFunc(formats, func(f Format) bool { return f.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("unknown trace format %q: --format takes %s", name, strings.Join(FormatNames(), ", "))
	}
	formats[i].Units.Time = cmp.Or(tick, formats[i].Units.Time)
	return formats[i : i+1], nil
}

// allFormats lists the text formats. Detection, --format, its help and its errors all come from here.
// The systor format is from Lee et al. (SYSTOR '17), and blktrace and fio are by Jens Axboe and others.
func allFormats() []Format {
	return []Format{
		{
			Name: "msr", Separator: ',', Units: Units{1, 1, filetime}, ParseOp: parseOpWord,
			Columns: []Column{
				{"Timestamp", RoleTime}, {"Hostname", RoleHost}, {"DiskNumber", RoleDevice}, {"Type", RoleOp},
				{"Offset", RoleOffset}, {"Size", RoleSize}, {"ResponseTime", RoleNumber},
			},
		},
		{
			Name: "alibaba", Separator: ',', Units: Units{1, 1, time.Microsecond}, ParseOp: parseOpWord,
			Columns: []Column{
				{"device_id", RoleDevice}, {"opcode", RoleOp}, {"offset", RoleOffset}, {"length", RoleSize}, {"timestamp", RoleTime},
			},
		},
		{
			Name: "tencent", Separator: ',', Units: Units{SectorSize, SectorSize, time.Second}, ParseOp: parseOpTencent,
			Columns: []Column{
				{"Timestamp", RoleTime}, {"Offset", RoleOffset}, {"Size", RoleSize}, {"IOType", RoleOp}, {"VolumeID", RoleDevice},
			},
			Typical: typicalTencent,
		},
		{
			Name: "spc", Separator: ',', Units: Units{SectorSize, 1, time.Second}, ParseOp: parseOpWord,
			Columns: []Column{
				{"ASU", RoleDevice}, {"LBA", RoleOffset}, {"Size", RoleSize}, {"Opcode", RoleOp}, {"Timestamp", RoleTime},
			},
			ExtraFields: true, Typical: typicalSPC,
		},
		{
			Name: "systor", Separator: ',', Units: Units{1, 1, time.Second}, ParseOp: parseOpWord,
			Columns: []Column{
				{"Timestamp", RoleTime}, {"Response", RoleUnused}, {"IOType", RoleOpOrBlank}, {"LUN", RoleDevice},
				{"Offset", RoleOffset}, {"Size", RoleSize},
			},
		},
		{
			Name: "fiu", Separator: Spaces, Units: Units{SectorSize, SectorSize, time.Nanosecond}, ParseOp: parseOpWord,
			Columns: []Column{
				{"ts", RoleTime}, {"pid", RoleNumber}, {"process", RoleProcess}, {"lba", RoleOffset}, {"size", RoleSize},
				{"op", RoleOp}, {"major", RoleDevice}, {"minor", RoleDevice}, {"md5", RoleText},
			},
		},
		{
			Name: "disksim", Separator: Spaces, Units: Units{SectorSize, SectorSize, 0}, ParseOp: parseOpDiskSim,
			Columns: []Column{
				{"time", RoleTime}, {"device", RoleDevice}, {"sector", RoleOffset}, {"count", RoleSize}, {"type", RoleOp},
			},
			Typical: typicalDiskSim, adapt: adaptDiskSim,
		},
		{
			Name: "scsi", Separator: ',', Units: Units{SectorSize, 1, time.Second}, ParseOp: parseOpSCSI,
			Columns: []Column{
				{"version", RoleNumber}, {"time", RoleTime}, {"op", RoleOp}, {"size", RoleSize}, {"lbn", RoleOffset},
			},
			Typical: typicalSCSI,
		},
		{
			Name: "blkparse", Separator: Spaces, Units: Units{SectorSize, SectorSize, time.Second},
			newParser: func(*counts) parser { return new(blkparseParser) },
			shape:     "maj,min cpu seq time pid action RWBS sector + count [process]",
		},
		{
			Name: "ftrace", Separator: Spaces, Units: Units{SectorSize, SectorSize, time.Second},
			newParser: func(c *counts) parser { return &ftraceParser{counts: c} }, lost: overwrittenEvents,
			shape: "task [cpu] time: block_rq_issue: maj,min RWBS bytes (command) sector + count [process]",
		},
		{
			Name: "biosnoop", Separator: Spaces, Units: Units{SectorSize, 1, time.Second},
			newParser: func(c *counts) parser { return &biosnoopParser{counts: c} },
			shape:     "TIME(s) COMM PID DISK T SECTOR BYTES [P] [QUE(ms)] LAT(ms)",
		},
		{
			Name: "fio", Separator: Spaces, Units: Units{1, 1, time.Microsecond},
			newParser: func(*counts) parser { return new(fioParser) },
			shape:     "[timestamp] file action [offset length]",
		},
		{
			Name: RecordingName, Separator: ',', Units: Units{1, 1, time.Microsecond},
			newParser: func(*counts) parser { return new(recordingParser) },
			shape:     recording.Header,
		},
	}
}
