package trace

import (
	"fmt"
	"strings"
)

// record is a request whose device has no number yet.
type record struct {
	op Op
	extent
	// device is a key that is valid until the next line is parsed.
	device []byte
}

// parser reads the lines of one format, in order.
type parser interface {
	// parse reports false for a valid line that holds no request.
	parse(fields [][]byte) (record, bool, error)
	notes() []string
}

// format is a table, with columns, or has a parser of its own.
type format struct {
	name string
	// separator is the one that the format is published with.
	separator byte

	columns              []column
	offsetUnit, sizeUnit int64
	parseOp              func(field []byte) (Op, error)
	// extraFields allows fields after the last column.
	extraFields bool
	// typical tells a line of this format from one that merely parses as it.
	// It is needed where formats have the same shape.
	typical func(fields [][]byte) bool

	newParser func() parser
	shape     string
}

// Formats returns the names of the formats that Scan reads.
func Formats() []string {
	var names []string
	for _, f := range allFormats() {
		names = append(names, f.name)
	}
	return names
}

// formatsNamed returns the format of that name, or all of them for "".
func formatsNamed(name string) ([]format, error) {
	if name == "" {
		return allFormats(), nil
	}
	for _, f := range allFormats() {
		if strings.EqualFold(name, f.name) || f.name == "disksim" && strings.EqualFold(name, "mqsim") {
			return []format{f}, nil
		}
	}
	return nil, fmt.Errorf("unknown trace format %q: --format takes %s", name, strings.Join(Formats(), ", "))
}

func allFormats() []format {
	return []format{
		{
			name: "msr", separator: ',', offsetUnit: 1, sizeUnit: 1, parseOp: parseOpWord,
			columns: []column{
				{"Timestamp", roleNumber}, {"Hostname", roleHost}, {"DiskNumber", roleDevice}, {"Type", roleOp},
				{"Offset", roleOffset}, {"Size", roleSize}, {"ResponseTime", roleNumber},
			},
		},
		{
			name: "alibaba", separator: ',', offsetUnit: 1, sizeUnit: 1, parseOp: parseOpWord,
			columns: []column{
				{"device_id", roleDevice}, {"opcode", roleOp}, {"offset", roleOffset}, {"length", roleSize}, {"timestamp", roleNumber},
			},
		},
		{
			name: "tencent", separator: ',', offsetUnit: sectorSize, sizeUnit: sectorSize, parseOp: parseOpTencent,
			columns: []column{
				{"Timestamp", roleNumber}, {"Offset", roleOffset}, {"Size", roleSize}, {"IOType", roleOp}, {"VolumeID", roleDevice},
			},
			typical: typicalTencent,
		},
		{
			name: "spc", separator: ',', offsetUnit: sectorSize, sizeUnit: 1, parseOp: parseOpWord,
			columns: []column{
				{"ASU", roleDevice}, {"LBA", roleOffset}, {"Size", roleSize}, {"Opcode", roleOp}, {"Timestamp", roleNumber},
			},
			extraFields: true, typical: typicalSPC,
		},
		{
			name: "systor", separator: ',', offsetUnit: 1, sizeUnit: 1, parseOp: parseOpWord,
			columns: []column{
				{"Timestamp", roleNumber}, {"Response", roleUnused}, {"IOType", roleOpOrBlank}, {"LUN", roleDevice},
				{"Offset", roleOffset}, {"Size", roleSize},
			},
		},
		{
			name: "fiu", separator: spaces, offsetUnit: sectorSize, sizeUnit: sectorSize, parseOp: parseOpWord,
			columns: []column{
				{"ts", roleNumber}, {"pid", roleNumber}, {"process", roleProcess}, {"lba", roleOffset}, {"size", roleSize},
				{"op", roleOp}, {"major", roleDevice}, {"minor", roleDevice}, {"md5", roleText},
			},
		},
		{
			name: "disksim", separator: spaces, offsetUnit: sectorSize, sizeUnit: sectorSize, parseOp: parseOpDiskSim,
			columns: []column{
				{"time", roleNumber}, {"device", roleDevice}, {"sector", roleOffset}, {"count", roleSize}, {"type", roleOp},
			},
			typical: typicalDiskSim,
		},
		{
			name: "blkparse", separator: spaces, newParser: newBlkparseParser,
			shape: "maj,min cpu seq time pid action RWBS sector + count [process]",
		},
		{
			name: "fio", separator: spaces, newParser: func() parser { return new(fioParser) },
			shape: "[timestamp] file action [offset length]",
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

func parseOpDiskSim(field []byte) (Op, error) {
	flags, err := parseWhole("type", field)
	if flags&1 != 0 {
		return Read, err
	}
	return Write, err
}
