package server

import (
	"sync"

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
}

// openFiles holds the stored files that are open, by inode number.
type openFiles struct {
	mu    sync.Mutex
	files map[uint64]*openFile
}

// writeHandle is the handle of a stored file that is open for writing. Any other has 0.
const writeHandle = 1

func (o *openFiles) open(node uint64, flags uint32) (handle uint64) {
	if flags&unix.O_ACCMODE != unix.O_RDONLY {
		handle = writeHandle
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	f := o.files[node]
	if f == nil {
		f = new(openFile)
		o.files[node] = f
	}
	f.handles++
	f.writers += int(handle)
	return handle
}

// with runs use on a file, if it is open.
func (o *openFiles) with(node uint64, use func(*openFile)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if f := o.files[node]; f != nil {
		use(f)
	}
}

func (o *openFiles) release(node, handle uint64) {
	o.with(node, func(f *openFile) {
		f.writers -= int(handle)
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
