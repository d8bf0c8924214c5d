package server

import (
	"strings"

	"github.com/hanwen/go-fuse/v2/fuse"

	"github.com/womfs/womfs/fs/internal/volume"
)

// replyXattr copies a value out, or gives its size with ERANGE if it does not fit.
func (s *Server) replyXattr(dest, value []byte, err error) (uint32, fuse.Status) {
	if err == nil && copy(dest, value) < len(value) {
		return uint32(len(value)), fuse.ERANGE
	}
	return uint32(len(value)), s.status(err)
}

// GetXAttr answers getxattr(2).
func (s *Server) GetXAttr(_ <-chan struct{}, in *fuse.InHeader, name string, dest []byte) (uint32, fuse.Status) {
	if isControl(in.NodeId) {
		return 0, fuse.ENODATA
	}
	if block, ok := strings.CutPrefix(name, inspectXattr); ok {
		value, err := s.inspect(in, block)
		return s.replyXattr(dest, value, err)
	}
	value, err := s.volume.Xattr(in.NodeId, name)
	return s.replyXattr(dest, value, err)
}

// ListXAttr answers listxattr(2). Only root sees the trusted namespace.
func (s *Server) ListXAttr(_ <-chan struct{}, in *fuse.InHeader, dest []byte) (uint32, fuse.Status) {
	if isControl(in.NodeId) {
		return 0, fuse.OK
	}
	names, err := s.volume.XattrNames(in.NodeId)
	var list []byte
	for _, name := range names {
		if in.Uid == 0 || !strings.HasPrefix(name, "trusted.") {
			list = append(append(list, name...), 0)
		}
	}
	return s.replyXattr(dest, list, err)
}

// SetXAttr answers setxattr(2).
func (s *Server) SetXAttr(_ <-chan struct{}, in *fuse.SetXAttrIn, name string, value []byte) fuse.Status {
	if isControl(in.NodeId) {
		return fuse.EPERM
	}
	return s.replyFileChange(s.volume.SetXattr(in.NodeId, name, value, in.Flags))
}

// RemoveXAttr answers removexattr(2).
func (s *Server) RemoveXAttr(_ <-chan struct{}, in *fuse.InHeader, name string) fuse.Status {
	if isControl(in.NodeId) {
		return fuse.EPERM
	}
	if name == volume.CapabilityXattr {
		s.files.noteCapabilityRemoval(in.NodeId, in.Pid)
		if isKernelRemoval(in.Caller) {
			return fuse.OK
		}
	}
	return s.replyFileChange(s.volume.RemoveXattr(in.NodeId, name))
}
