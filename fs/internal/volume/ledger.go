package volume

import (
	"sync"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/recording"
	"github.com/womfs/womfs/internal/tally"
)

// request is a read, write or trim of a file, and what the device has done for the request so far.
type request struct {
	recording.Request
	// timing is nil if no model is to watch.
	timing   *timing.Request
	programs uint64
	// group is set for a write, once the write has reached the device.
	group groups.Group
}

func newRequest(op, path string, timed *timing.Request) request {
	return request{Request: recording.Request{Op: op, File: path}, timing: timed}
}

// ledger counts requests in three places: the host counters, the tables of files and groups,
// and the recording. One lock covers all three, so that a reset falls at the same point in each.
type ledger struct {
	mu            sync.Mutex
	files, groups tally.Tally
}

// reached notes a range of the device that a request has read, written or trimmed.
func (v *Volume) reached(r *request, offset, length int64) {
	if length == 0 {
		return
	}
	if r.Op == recording.Write {
		r.programs += uint64(blocksFor(offset+length) - offset/BlockSize)
	}
	if v.options.Recording != nil {
		r.Parts = append(r.Parts, recording.Part{Offset: offset, Length: length})
	}
}

// count enters a request. The caller still holds what keeps the file's blocks from being freed and handed to another file.
func (v *Volume) count(r *request) {
	if r.HostBytes == 0 && r.programs == 0 && len(r.Parts) == 0 {
		return
	}
	v.ledger.mu.Lock()
	defer v.ledger.mu.Unlock()
	switch r.Op {
	case recording.Read:
		v.device.CountHost(blockdev.Host{BytesRead: r.HostBytes})
	case recording.Trim:
		v.device.CountHost(blockdev.Host{BytesTrimmed: r.HostBytes})
	default:
		v.device.CountHost(blockdev.Host{Writes: r.HostWrites, BytesWritten: r.HostBytes})
		v.ledger.files.Add(r.File, r.programs, r.HostBytes)
		v.ledger.groups.Add(r.group.Name, r.programs, r.HostBytes)
	}
	v.options.Recording.Add(&r.Request)
}

func (v *Volume) resetCounts() {
	v.ledger.mu.Lock()
	defer v.ledger.mu.Unlock()
	v.device.ResetStats()
	v.ledger.files = tally.Tally{}
	v.ledger.groups = tally.Tally{}
	v.options.Recording.Mark(recording.Reset)
}

// Files lists the files that were programmed most, since the volume was opened or its stats were reset.
func (v *Volume) Files() []blockdev.FileWrites {
	v.ledger.mu.Lock()
	defer v.ledger.mu.Unlock()
	return asWrites(v.ledger.files.Table())
}

// Groups is Files for the groups of the files.
func (v *Volume) Groups() []blockdev.FileWrites {
	v.ledger.mu.Lock()
	defer v.ledger.mu.Unlock()
	return asWrites(v.ledger.groups.Table())
}

func asWrites(table []tally.File) []blockdev.FileWrites {
	files := []blockdev.FileWrites{}
	for _, f := range table {
		files = append(files, blockdev.FileWrites(f))
	}
	return files
}
