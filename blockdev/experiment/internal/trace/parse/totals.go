package parse

import (
	"time"

	"github.com/womfs/womfs/internal/recording"
)

// Totals sums up the requests of a trace. In a mount's recording, only the requests after the last reset count.
type Totals struct {
	// Devices has the name of each device number, as --device takes it.
	Devices []string

	Reads, Writes, Trims    int64
	BytesRead, BytesWritten int64
	// MaxOffset is the highest offset of a request, in bytes.
	MaxOffset int64

	// Duration is the time of the last request.
	Duration time.Duration
	// TimeErr says why the times of the requests cannot be used, and is nil if they can.
	TimeErr error

	// A recording has SetUp requests before its last reset, and Refused changes that found no room.
	SetUp, Refused int64
	// Incomplete says that a recording lacks its end, and Cut that its program was still running there.
	// Unmerged says that the kernel wrote blocks back early.
	Incomplete, Cut, Unmerged bool
	// Filesystem is nil but for the whole recording of a device under one of the kernel's filesystems.
	Filesystem *recording.Filesystem
}

// Requests is the number of reads, writes and trims.
func (t *Totals) Requests() int64 { return t.Reads + t.Writes + t.Trims }

// MeanSize is the mean size of the reads and writes, in bytes. Trims are left out, since one trim of a
// whole disk would swamp the mean.
func (t *Totals) MeanSize() float64 {
	return float64(t.BytesRead+t.BytesWritten) / float64(max(t.Reads+t.Writes, 1))
}

// Add takes in the totals of another trace that runs at the same time, but for that trace's devices and filesystem.
func (t *Totals) Add(other Totals) {
	t.Reads += other.Reads
	t.Writes += other.Writes
	t.Trims += other.Trims
	t.BytesRead += other.BytesRead
	t.BytesWritten += other.BytesWritten
	t.SetUp += other.SetUp
	t.Refused += other.Refused
	t.MaxOffset = max(t.MaxOffset, other.MaxOffset)
	t.Duration = max(t.Duration, other.Duration)
	t.Incomplete = t.Incomplete || other.Incomplete
	t.Cut = t.Cut || other.Cut
	t.Unmerged = t.Unmerged || other.Unmerged
}

func (t *Totals) add(r *record) {
	t.MaxOffset = max(t.MaxOffset, r.offset)
	length := r.length
	if r.recorded != nil {
		if r.recorded.Continued {
			return
		}
		length = r.recorded.HostBytes
	}
	switch r.op {
	case Read:
		t.Reads++
		t.BytesRead += length
	case Write:
		t.Writes++
		t.BytesWritten += length
	default:
		t.Trims++
	}
}
