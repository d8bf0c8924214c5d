package trace

import "github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"

// These types are declared in package parse, and are named here so that a caller needs only this package.
type (
	// Request is one I/O of a trace.
	Request = parse.Request
	// Op is what a request does.
	Op = parse.Op
	// Units say what a 1 means in a trace's columns.
	Units = parse.Units
)

// The operations of a block device.
const (
	Read  = parse.Read
	Write = parse.Write
	Trim  = parse.Trim
	Reset = parse.Reset
)

// ErrNoRequests is wrapped by the error for a trace with nothing to replay.
var ErrNoRequests = parse.ErrNoRequests

// MaxDevices is the most devices that a trace may have.
const MaxDevices = parse.MaxDevices
