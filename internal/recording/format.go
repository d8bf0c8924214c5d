// Package recording writes what a mount asks of its device, as a trace. Package trace/parse reads the trace back.
//
// docs/reference/recordings.md describes the format.
package recording

import (
	"net/url"
	"strconv"
	"strings"
	"time"
)

// Header is the first line of a recording.
const Header = "time_us,op,offset,length,host_bytes,host_writes,file"

// The operations. The first three are requests, and the rest are marks.
const (
	Read  = "read"
	Write = "write"
	Trim  = "trim"
	// Reset is a reset of the stats.
	Reset = "reset"
	// Full is a change that was refused for lack of room.
	Full = "full"
	// Unmerged says that the kernel has been writing blocks back early, for lack of room for dirty pages.
	Unmerged = "unmerged"
	// Cut says that the program still had processes running at the end.
	Cut = "cut"
	// Described names the filesystem whose device was recorded, and has the bytes of its file data since the last reset.
	Described = "filesystem"
	// End is the last line of a recording that lacks nothing.
	End = "end"
)

// UnmergedMatters reports whether the overwrites that the kernel failed to merge are enough of the bytes written to be worth a warning.
func UnmergedMatters(unmerged, written uint64) bool { return float64(unmerged) > 0.01*float64(written) }

// markPadding is the empty columns of a line that has only a time.
const markPadding = ",,,,,"

// Part is a range of bytes on the device.
type Part struct{ Offset, Length int64 }

// Request is one read, write or trim of a file.
type Request struct {
	Op string
	// Parts are where the request lies on the device. A read of a hole has none.
	Parts []Part
	// HostBytes and HostWrites are what the request adds to the host's counters.
	HostBytes, HostWrites uint64
	File                  string
}

// Filesystem is what a Described line says.
type Filesystem struct {
	Name string
	// FileData is nil if the bytes of file data could not be counted.
	FileData *int64
}

func appendFilesystem(text []byte, at time.Duration, f Filesystem) []byte {
	text = append(appendStart(text, at, Described), ',')
	if f.FileData != nil {
		text = strconv.AppendInt(text, *f.FileData, 10)
	}
	return append(text, ",,,"+f.Name+"\n"...)
}

// appendRequest appends a line for each part, of which only the last has the counts. The file is escaped already.
func appendRequest(text []byte, at time.Duration, r *Request, file string) []byte {
	parts := r.Parts
	if len(parts) == 0 {
		parts = []Part{{}}
	}
	for i, part := range parts {
		text = appendStart(text, at, r.Op)
		text = append(strconv.AppendInt(text, part.Offset, 10), ',')
		text = append(strconv.AppendInt(text, part.Length, 10), ',')
		if i < len(parts)-1 {
			text = append(text, ",,"...)
		} else {
			text = append(strconv.AppendUint(text, r.HostBytes, 10), ',')
			text = append(strconv.AppendUint(text, r.HostWrites, 10), ',')
		}
		text = append(append(text, file...), '\n')
	}
	return text
}

func appendMark(text []byte, at time.Duration, op string) []byte {
	return append(strconv.AppendInt(text, at.Microseconds(), 10), ","+op+markPadding+"\n"...)
}

func appendStart(text []byte, at time.Duration, op string) []byte {
	text = append(strconv.AppendInt(text, at.Microseconds(), 10), ',')
	return append(append(text, op...), ',')
}

// escapeName percent-encodes a path, so that it has no separator, quote or space of any table. url.PathUnescape undoes the encoding.
func escapeName(path string) string {
	return strings.ReplaceAll(url.PathEscape(path), "%2F", "/")
}
