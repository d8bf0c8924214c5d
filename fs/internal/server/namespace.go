package server

import (
	"errors"
	"syscall"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/volume"
)

func entry(out *fuse.EntryOut, a fuse.Attr) {
	out.NodeId, out.Attr = a.Ino, a
	out.SetEntryTimeout(cacheFor)
	out.SetAttrTimeout(cacheFor)
}

// Lookup finds a name. It answers a missing one with node 0, which the kernel caches.
func (s *Server) Lookup(_ <-chan struct{}, in *fuse.InHeader, name string, out *fuse.EntryOut) fuse.Status {
	if isControlName(in.NodeId, name) {
		return s.control.lookup(in.NodeId, name, out)
	}
	st, err := s.volume.Lookup(in.NodeId, name)
	if entry(out, attr(&st)); errors.Is(err, syscall.ENOENT) {
		return fuse.OK
	}
	return s.status(err)
}

// Forget drops the kernel's references to a node.
func (s *Server) Forget(node, lookups uint64) { s.status(s.volume.Forget(node, lookups)) }

func (s *Server) make(in *fuse.InHeader, name string, node volume.Node, out *fuse.EntryOut) fuse.Status {
	if isControlName(in.NodeId, name) {
		return fuse.EPERM
	}
	node.UID, node.GID = in.Uid, in.Gid
	st, err := s.volume.Make(in.NodeId, name, node)
	entry(out, attr(&st))
	return s.status(err)
}

// Mknod makes a device node, FIFO, socket or file.
func (s *Server) Mknod(_ <-chan struct{}, in *fuse.MknodIn, name string, out *fuse.EntryOut) fuse.Status {
	return s.make(&in.InHeader, name, volume.Node{Mode: in.Mode, Rdev: in.Rdev}, out)
}

// Mkdir makes a directory.
func (s *Server) Mkdir(_ <-chan struct{}, in *fuse.MkdirIn, name string, out *fuse.EntryOut) fuse.Status {
	return s.make(&in.InHeader, name, volume.Node{Mode: unix.S_IFDIR | in.Mode&0o7777}, out)
}

// Symlink makes a symbolic link.
func (s *Server) Symlink(_ <-chan struct{}, in *fuse.InHeader, target, name string, out *fuse.EntryOut) fuse.Status {
	return s.make(in, name, volume.Node{Mode: unix.S_IFLNK | 0o777, Target: target}, out)
}

// Create makes and opens a file.
func (s *Server) Create(_ <-chan struct{}, in *fuse.CreateIn, name string, out *fuse.CreateOut) fuse.Status {
	out.OpenFlags = s.openFlags(in.Flags)
	return s.make(&in.InHeader, name, volume.Node{Mode: unix.S_IFREG | in.Mode&0o7777}, &out.EntryOut)
}

// Tmpfile makes and opens a file with no name.
func (s *Server) Tmpfile(cancel <-chan struct{}, in *fuse.CreateIn, out *fuse.CreateOut) fuse.Status {
	status := s.Create(cancel, in, "", out)
	out.Nlink = 1 // the kernel takes one off
	out.SetAttrTimeout(0)
	return status
}

// Link makes a hard link.
func (s *Server) Link(_ <-chan struct{}, in *fuse.LinkIn, name string, out *fuse.EntryOut) fuse.Status {
	if isControl(in.Oldnodeid) || isControlName(in.NodeId, name) {
		return fuse.EPERM
	}
	st, err := s.volume.Link(in.Oldnodeid, in.NodeId, name)
	entry(out, attr(&st))
	return s.status(err)
}

// Unlink removes a name.
func (s *Server) Unlink(_ <-chan struct{}, in *fuse.InHeader, name string) fuse.Status {
	if isControlName(in.NodeId, name) {
		return fuse.EPERM
	}
	return s.status(s.volume.Remove(in.NodeId, name))
}

// Rmdir removes an empty directory.
func (s *Server) Rmdir(cancel <-chan struct{}, in *fuse.InHeader, name string) fuse.Status {
	return s.Unlink(cancel, in, name)
}

// Rename answers renameat2(2).
func (s *Server) Rename(_ <-chan struct{}, in *fuse.RenameIn, from, to string) fuse.Status {
	if isControlName(in.NodeId, from) || isControlName(in.Newdir, to) {
		return fuse.EPERM
	}
	return s.status(s.volume.Rename(in.NodeId, from, in.Newdir, to, in.Flags))
}
