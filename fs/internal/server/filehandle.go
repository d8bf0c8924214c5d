package server

import (
	"syscall"

	"github.com/hanwen/go-fuse/v2/fuse"
)

// lookupHandle answers for "." and "..", which the kernel asks only to open a file handle whose
// node it no longer has. Inode numbers are never used twice, so a handle needs no generation.
func (s *Server) lookupHandle(node uint64, parent bool, out *fuse.EntryOut) fuse.Status {
	if isControl(node) {
		return fuse.Status(syscall.ESTALE)
	}
	st, err := s.volume.LookupNumber(node, parent)
	s.fillStoredEntry(out, &st)
	return s.status(err)
}
