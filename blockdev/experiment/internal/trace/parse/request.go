package parse

import (
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/womfs/womfs/internal/recording"
)

// Op is what a request does.
type Op uint8

// The operations of a block device.
const (
	Read Op = iota
	Write
	Trim
	// noOp is an operation that is passed over, such as a flush.
	noOp
	// Reset is no I/O. It says that all earlier requests in a mount's recording are set-up, and the times start again.
	Reset
)

// Request is one I/O of a trace.
type Request struct {
	Op Op
	// Device numbers the devices from 0, in the order of their first requests.
	// It is below MaxDevices.
	Device int
	// Offset and Length are in bytes. Length may be 0, and their sum does not overflow.
	Offset, Length int64
	// Time is the time since the first request. It never falls, but it means
	// nothing if Totals has a TimeErr.
	Time time.Duration
	// Line is the request's line in its file, or its event in a binary file, from 1.
	Line int
	// Recorded is nil unless the trace is a mount's recording. It is valid until the next request.
	Recorded *Recorded
	// Group is the request's value in a group column, or empty, and DeviceName is the device's name for --device.
	Group, DeviceName string
}

// record is a request, or an event in the life of a request.
type record struct {
	action action
	op     Op
	extent
	time timestamp
	// device is the device's name, as --device takes it.
	device []byte
	// group is empty unless a table has a column for it.
	group    []byte
	recorded *Recorded
	// filesystem is only for the action filesystemDescribed.
	filesystem *recording.Filesystem
}

// parser reads the lines of one format, in order.
type parser interface {
	// parse returns a record that is valid until the next call, or nil for a valid line that holds no record.
	parse(fields [][]byte) (*record, error)
}

// position is where a record stands: a file's number, and a line or an event in the file.
type position struct{ file, line int }

// action is the step in the life of a request that a record stands for.
type action uint8

const (
	// requested is for a format that has one record for each request.
	requested action = iota
	// issued (D), queued (Q) and completed (C) each cover every byte once: Q is
	// logged for each bio, before any merge or split, and D and C for each request
	// after merges and splits. A device counts the first of the three that it has any event of.
	issued
	queued
	completed

	// requeued says that the driver handed a request back, to be issued again.
	requeued
	// remapped says only that its device passes I/O on to another device.
	remapped

	// The rest are the marks of a mount's recording.
	recordingBegins
	recordingEnds
	statsReset
	volumeFull
	writesUnmerged
	programCut
	filesystemDescribed
)

// extent is a range of bytes on a device.
type extent struct{ offset, length int64 }

// parseExtent reads an offset and a size whose units are given in bytes.
func parseExtent(op Op, offset, size []byte, offsetUnit, sizeUnit int64) (extent, error) {
	start, err := parseWhole("offset", offset)
	if err != nil {
		return extent{}, err
	}
	count, err := parseWhole("size", size)
	if err != nil {
		return extent{}, err
	}
	return newExtent(op, uint64(start), uint64(count), offsetUnit, sizeUnit)
}

func newExtent(op Op, start, count uint64, offsetUnit, sizeUnit int64) (extent, error) {
	offsetHigh, offset := bits.Mul64(start, uint64(offsetUnit))
	lengthHigh, length := bits.Mul64(count, uint64(sizeUnit))
	if op <= Write && (lengthHigh != 0 || length > MaxTransfer) {
		return extent{}, fmt.Errorf("size %d, in %s, is more than 1 GiB", count, lengthName(sizeUnit))
	}
	if offsetHigh|lengthHigh != 0 || offset|length|(offset+length) > math.MaxInt64 {
		return extent{}, fmt.Errorf("offset %d with size %d is too large", start, count)
	}
	return extent{int64(offset), int64(length)}, nil
}
