package server

import (
	"context"
	"slices"
	"time"

	"github.com/hanwen/go-fuse/v2/fuse"
)

// A writeback is a write from the kernel's cache: of a mapping, or of any buffered write under -o writeback.
// The call that made the pages dirty has long returned, so the data of a writeback that fails is lost.
// The kernel tells only the first call that flushes the file, whoever makes the call. The code here tells the writers.

const (
	// mostBytesWritingBack is what one file may have under way in the volume, where a sync waits for all the bytes.
	mostBytesWritingBack = mostWriteBytes
	// roomTimeout is how long a buffered writer goes on before the kernel asks for the attributes of its file again.
	roomTimeout = time.Millisecond
)

// takeWriteback stores a writeback whole or fails it, since the kernel ignores a short count.
func (s *Server) takeWriteback(in *fuse.WriteIn, data []byte) (uint32, fuse.Status) {
	if admission := s.files.get(in.NodeId).writingBack; admission != nil {
		_ = admission.Acquire(context.Background(), int64(len(data))) // only the context can fail Acquire
		defer admission.Release(int64(len(data)))
	}
	n, err := s.volume.Write(in.NodeId, data, int64(in.Offset))
	s.merging.noteWriteback(in.NodeId, int64(in.Offset), int64(n))
	if err != nil {
		reply := s.status(err)
		s.files.noteLoss(in.NodeId, reply)
		return 0, reply
	}
	return uint32(n), fuse.OK
}

// Flush comes at each close(2), after the file's writebacks. It fails for every handle that was open for writing
// when a writeback was lost. Flush fails each time, since the first to close may be a child that only inherited the handle.
func (s *Server) Flush(_ <-chan struct{}, in *fuse.FlushIn) fuse.Status {
	if isControl(in.NodeId) {
		return fuse.OK
	}
	s.merging.noteBarrier(in.NodeId)
	return s.files.get(in.NodeId).lossOf(in.Fh)
}

// attrTimeout is short for a file that is being written under writeback. The kernel asks for expired
// attributes before a buffered write, and that request is the server's only way to fail the write.
func (s *Server) attrTimeout(node uint64) time.Duration {
	if s.config.Writeback && s.files.get(node).writers > 0 {
		return roomTimeout
	}
	return cacheTimeout
}

// expireAttributes has the kernel ask for a file's attributes at their next use.
func (s *Server) expireAttributes(node uint64) { s.kernel.InodeNotify(node, -1, 0) }

// checkRoom has a file written back now if the kernel holds more of the file than seems to fit, and returns any loss.
// The kernel knows nothing of the volume's room, and would take gigabytes more before it wrote any.
func (s *Server) checkRoom(node uint64) fuse.Status {
	room, err := s.volume.Room(node)
	if err != nil {
		return s.status(err)
	}
	before := s.files.get(node).losses
	stillLosing := before > 0 && room.Exhausted
	kernelHolds := func(end int64) bool { return s.kernelHolds(node, end) }
	if !stillLosing && !slices.ContainsFunc(room.Ends, kernelHolds) {
		return fuse.OK
	}
	s.writeBack(node, 0)
	return s.files.get(node).lossAfter(before)
}

// kernelHolds reports whether the page cache has a byte of a file. Asking writes nothing back.
func (s *Server) kernelHolds(node uint64, offset int64) bool {
	n, _ := s.kernel.InodeRetrieveCache(node, offset, make([]byte, 1)) // a failure retrieves nothing
	return n > 0
}
