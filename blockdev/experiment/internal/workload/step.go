package workload

import (
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
)

// step is the first field of a spooled request: its op, and for a mount's recording
// what the host counted. Any other trace has only the op, and so spends no room on the rest.
type step uint64

const (
	opMask step = 3
	// recorded says that the host's bytes are above hostBytesShift, and not the request's length.
	recorded step = 1 << (iota + 1)
	continued
	hostWrite

	hostBytesShift = 8
)

func stepOf(q *trace.Request) step {
	s := step(q.Op)
	r := q.Recorded
	if r == nil {
		return s
	}
	s |= recorded | step(r.HostBytes)<<hostBytesShift
	if r.Continued {
		s |= continued
	}
	if r.HostWrites > 0 {
		s |= hostWrite
	}
	return s
}

func (s step) op() trace.Op { return trace.Op(s & opMask) }

// counts returns what a request of some length adds to the host counters.
func (s step) counts(length uint64) (host blockdev.Host) {
	if s&recorded != 0 {
		length = uint64(s >> hostBytesShift)
	}
	switch s.op() {
	case trace.Write:
		host.BytesWritten = length
		if s&recorded == 0 || s&hostWrite != 0 {
			host.Writes = 1
		}
	case trace.Read:
		host.BytesRead = length
	case trace.Trim:
		host.BytesTrimmed = length
	}
	return host
}
