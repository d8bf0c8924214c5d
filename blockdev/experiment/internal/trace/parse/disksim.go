package parse

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

// parseOpDiskSim reads DiskSim's flags, of which bit 0 marks a read. They are
// hexadecimal, but that bit is the same if they are taken as decimal.
func parseOpDiskSim(field []byte) (Op, error) {
	flags, err := parseWhole("type", field)
	if flags&1 != 0 {
		return Read, err
	}
	return Write, err
}

// adaptDiskSim tells DiskSim's times from MQSim's. It reads the type as flags only
// if the user gave the format, since other simulators write 2 or 3 for a trim.
func adaptDiskSim(f *Format, sample iter.Seq2[lines.Line, [][]byte], formatGiven bool) []string {
	if !formatGiven {
		f.ParseOp = func(field []byte) (Op, error) {
			if flags, _ := parseWhole("type", field); flags > 1 {
				return 0, ambiguityError(fmt.Sprintf("type %s is neither 0 (write) nor 1 (read): give --format disksim if it holds DiskSim's flags, or say what it means, "+
					"as in --columns time:ms,device,offset:sectors,size:sectors,op:write=0:read=1:trim=%d", Quote(field), flags))
			}
			return parseOpDiskSim(field)
		}
	}
	column := slices.IndexFunc(f.Columns, func(c Column) bool { return c.Role == RoleTime })
	if f.Units.Time != 0 || column < 0 {
		return nil
	}
	for _, fields := range sample {
		if column < len(fields) && bytes.ContainsAny(fields[column], ".,") {
			f.Units.Time = time.Millisecond
			return []string{"times have fractions, so they are taken as DiskSim's milliseconds; --unit time=UNIT changes that"}
		}
	}
	f.Units.Time = time.Nanosecond
	return []string{"times are whole numbers, so they are taken as MQSim's nanoseconds; --unit time=UNIT changes that"}
}
