package server

import (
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

// flushMappedHoles has the kernel write back what was stored through a mapping
// into the holes that a seek could meet. Until then the volume knows nothing of it.
func (s *Server) flushMappedHoles(in *fuse.LseekIn) {
	if f := s.files.get(in.NodeId); !f.cached || f.writers == 0 {
		return
	}
	hole, err := s.volume.NextHoleOrData(in.NodeId, int64(in.Offset), true)
	if err == nil && (in.Whence == unix.SEEK_HOLE || hole == int64(in.Offset)) {
		s.kernel.InodeNotify(in.NodeId, hole, 0) // dropping a dirty page writes it first
	}
}
