package disk

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/hanwen/go-fuse/v2/fuse"

	"github.com/womfs/womfs/cmd/womfs/internal/filesystem"
	"github.com/womfs/womfs/internal/recording"
)

// noGroup stands where a read or a trim would have its group.
const noGroup = "-"

// recorder writes the disk's requests to a recording, each write under the group of its blocks.
type recorder struct {
	mu     sync.Mutex
	out    *recording.Writer
	layout filesystem.Layout
	// early has the requests of mkfs, which wait for the layout that mkfs makes.
	early   []request
	traffic traffic
	// fileDataAtReset is the layout's count at the last reset.
	fileDataAtReset int64
	// err is the first failure of the image.
	err error
}

type request struct {
	op             string
	offset, length int64
}

// add records a read or a trim.
func (r *recorder) add(op string, offset, length int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.layout == nil {
		r.early = append(r.early, request{op, offset, length})
		return
	}
	r.record(request{op, offset, length}, noGroup)
}

func (r *recorder) addWrite(offset int64, data []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	write := request{recording.Write, offset, int64(len(data))}
	if r.layout == nil {
		r.early = append(r.early, write)
		return
	}
	r.recordByGroup(write, func(at int64) string { return r.layout.Written(at, data[at-offset:][:filesystem.BlockSize]) })
}

// recordByGroup records each run of a write's blocks that has one group as a write of its own.
func (r *recorder) recordByGroup(write request, groupAt func(offset int64) string) {
	run, group := request{write.op, write.offset, 0}, ""
	for at := write.offset; at < write.offset+write.length; at += filesystem.BlockSize {
		next := groupAt(at)
		if next != group && run.length > 0 {
			r.record(run, group)
			run = request{write.op, at, 0}
		}
		group = next
		run.length += filesystem.BlockSize
	}
	r.record(run, group)
}

func (r *recorder) record(q request, group string) {
	line := recording.Request{Op: q.op, Parts: []recording.Part{{Offset: q.offset, Length: q.length}}, HostBytes: uint64(q.length), File: group}
	switch q.op {
	case recording.Write:
		line.HostWrites = 1
		r.traffic.Written += q.length
	case recording.Trim:
		r.traffic.Discarded += q.length
	}
	r.out.Add(&line)
}

// follow goes by a layout from now on, and records what mkfs did.
func (r *recorder) follow(layout filesystem.Layout) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.layout = layout
	for _, q := range r.early {
		if q.op == recording.Write {
			r.recordByGroup(q, func(at int64) string { return cmp.Or(layout.Place(at), filesystem.Metadata) })
		} else {
			r.record(q, noGroup)
		}
	}
	r.early = nil
}

// reset ends a part of the recording with the file data of that part. Its error says why the file data is unknown.
func (r *recorder) reset(name string) (uncounted error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	total, uncounted := r.layout.FileData()
	part := recording.Filesystem{Name: name}
	if uncounted == nil {
		part.FileData = new(total - r.fileDataAtReset)
	}
	r.fileDataAtReset = total
	r.out.MarkFilesystem(part)
	r.out.Mark(recording.Reset)
	return uncounted
}

func (r *recorder) fail(cause error) fuse.Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.err = cmp.Or(r.err, fmt.Errorf("the filesystem's image failed; set TMPDIR to a disk with room, and with holes in its files: %w", cause))
	return fuse.EIO
}

func (r *recorder) status() (traffic, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.traffic, r.err
}
