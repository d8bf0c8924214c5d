package server

import (
	"sync"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sync/semaphore"
	"golang.org/x/sys/unix"
)

// openFile is what the handles of one file have in common.
type openFile struct {
	handles, writers int
	// cached is set once the kernel may hold pages of the file. It lasts until the
	// last close; the next open empties the cache.
	cached bool
	// removingThread is the id, plus one, of the thread that has just asked to remove the file's capabilities, or 0.
	removingThread uint32
	// losses counts the writebacks of the file that have failed, and lastLoss is the reply to the last failure.
	losses   uint64
	lastLoss fuse.Status
	// writingBack admits writebacks to the volume, by their bytes.
	writingBack *semaphore.Weighted
}

// openFiles holds the stored files that are open, by inode number.
type openFiles struct {
	mu    sync.Mutex
	files map[uint64]*openFile
}

// readHandle is the handle of a stored file that is open only for reading.
// A writer's handle is the number that the file's next loss will have.
const readHandle = 0

// lossOf returns the reply to the last writeback that failed while a writer's handle was open, or OK.
func (f openFile) lossOf(handle uint64) fuse.Status {
	if handle == readHandle {
		return fuse.OK
	}
	return f.lossAfter(handle - 1)
}

// lossAfter returns the reply to the last writeback that failed, if more than so many writebacks have failed, or OK.
func (f openFile) lossAfter(losses uint64) fuse.Status {
	if f.losses <= losses {
		return fuse.OK
	}
	return f.lastLoss
}

func (o *openFiles) open(node uint64, flags uint32) (handle uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	f := o.files[node]
	if f == nil {
		f = &openFile{writingBack: semaphore.NewWeighted(mostBytesWritingBack)}
		o.files[node] = f
	}
	f.handles++
	if flags&unix.O_ACCMODE == unix.O_RDONLY {
		return readHandle
	}
	f.writers++
	return f.losses + 1
}

// with runs use on a file, if the file is open.
func (o *openFiles) with(node uint64, use func(*openFile)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if f := o.files[node]; f != nil {
		use(f)
	}
}

func (o *openFiles) release(node, handle uint64) {
	o.with(node, func(f *openFile) {
		if handle != readHandle {
			f.writers--
		}
		f.handles--
		if f.handles == 0 {
			delete(o.files, node)
		}
	})
}

func (o *openFiles) get(node uint64) (file openFile) {
	o.with(node, func(f *openFile) { file = *f })
	return file
}

func (o *openFiles) beingWritten() (nodes []uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for node, f := range o.files {
		if f.writers > 0 {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func (o *openFiles) setCached(node uint64) { o.with(node, func(f *openFile) { f.cached = true }) }

func (o *openFiles) noteLoss(node uint64, reply fuse.Status) {
	o.with(node, func(f *openFile) {
		f.losses++
		f.lastLoss = reply
	})
}

func (o *openFiles) noteCapabilityRemoval(node uint64, thread uint32) {
	o.with(node, func(f *openFile) { f.removingThread = thread + 1 })
}

// beforeWrite reports whether a write could follow, and if so whether the thread has just asked
// to remove the capabilities. It forgets that request.
func (o *openFiles) beforeWrite(node uint64, thread uint32) (possible, afterRemoval bool) {
	o.with(node, func(f *openFile) {
		possible = f.writers > 0
		afterRemoval = possible && f.removingThread == thread+1
		f.removingThread = 0
	})
	return possible, afterRemoval
}
