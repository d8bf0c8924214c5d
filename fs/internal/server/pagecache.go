package server

import (
	"errors"
	"syscall"
	"time"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"
)

// invalidateTimeout breaks a deadlock. Invalidating a page waits for a read of it, and the kernel
// holds reads back while all of its background requests are asynchronous writes.
const invalidateTimeout = time.Second

// dropStalePages ends a direct write. The kernel drops the range from its cache
// only before it sends one, and a buffered read can bring the old bytes back meanwhile.
func (s *Server) dropStalePages(node uint64, offset, length int64) {
	if !s.files.get(node).cached {
		return
	}
	dropped := make(chan struct{})
	go func() {
		s.kernel.InodeNotify(node, offset, length)
		close(dropped)
	}()
	select {
	case <-dropped:
	case <-time.After(invalidateTimeout):
	}
}

// flushHoles has the kernel write back what it holds for the holes that a seek
// could meet, from a mapping or under writeback. Until then the volume knows nothing of it.
func (s *Server) flushHoles(in *fuse.LseekIn) {
	f := s.files.get(in.NodeId)
	if f.writers == 0 || !f.cached && !s.config.Writeback {
		return
	}
	offset := int64(in.Offset)
	hole, err := s.volume.NextHoleOrData(in.NodeId, offset, true)
	if errors.Is(err, syscall.ENXIO) && offset >= 0 { // the kernel may know of a later end
		hole, err = offset, nil
	}
	if err == nil && (in.Whence == unix.SEEK_HOLE || hole == offset) {
		s.writeBack(in.NodeId, hole)
	}
}

// flushOpenFiles comes before a reset of the stats, so that no earlier write counts after it. A close flushes by itself.
func (s *Server) flushOpenFiles() {
	if !s.config.Writeback {
		return
	}
	for _, node := range s.files.beingWritten() {
		s.writeBack(node, 0)
	}
}

// writeBack drops a file's pages from an offset on. The kernel first writes those that are dirty.
func (s *Server) writeBack(node uint64, offset int64) { s.kernel.InodeNotify(node, offset, 0) }
