package server

import (
	"errors"
	"syscall"
	"time"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/volume"
)

func fillEntry(out *fuse.EntryOut, a fuse.Attr, attrTimeout time.Duration) {
	out.NodeId = a.Ino
	out.Attr = a
	out.SetEntryTimeout(cacheTimeout)
	out.SetAttrTimeout(attrTimeout)
}

// fillStoredEntry is fillEntry for an inode of the volume.
func (s *Server) fillStoredEntry(out *fuse.EntryOut, st *volume.Stat) {
	fillEntry(out, attr(st), s.attrTimeout(st.Number))
}

// Lookup finds a name. It answers a missing name with node 0, which the kernel caches.
func (s *Server) Lookup(_ <-chan struct{}, in *fuse.InHeader, name string, out *fuse.EntryOut) fuse.Status {
	if name == "." || name == ".." {
		return s.lookupHandle(in.NodeId, name == "..", out)
	}
	if isControlName(in.NodeId, name) {
		return s.status(s.control.lookup(in, name, out))
	}
	st, err := s.volume.Lookup(in.NodeId, name)
	s.fillStoredEntry(out, &st)
	if errors.Is(err, syscall.ENOENT) {
		return fuse.OK
	}
	return s.status(err)
}

// Forget drops the kernel's references to a node.
func (s *Server) Forget(node, lookups uint64) {
	if isControl(node) {
		s.control.snapshots.forget(node)
	} else {
		s.status(s.volume.Forget(node, lookups))
	}
}

// replyNewEntry answers a request that gave an inode a name, and took a reference to the inode.
func (s *Server) replyNewEntry(dir uint64, name string, st *volume.Stat, err error, out *fuse.EntryOut) fuse.Status {
	status := s.replyNameChange(dir, name, err)
	s.fillStoredEntry(out, st)
	if err == nil && !status.Ok() {
		s.Forget(st.Number, 1) // the kernel sees only the error, so it will never drop the reference
	}
	return status
}

func (s *Server) make(in *fuse.InHeader, name string, node volume.Node, out *fuse.EntryOut) fuse.Status {
	if isControlName(in.NodeId, name) {
		return fuse.EPERM
	}
	node.UID, node.GID = in.Uid, in.Gid
	st, err := s.volume.Make(in.NodeId, name, node)
	return s.replyNewEntry(in.NodeId, name, &st, err, out)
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
	status := s.make(&in.InHeader, name, volume.Node{Mode: unix.S_IFREG | in.Mode&0o7777}, &out.EntryOut)
	if status.Ok() {
		out.Fh = s.files.open(out.NodeId, in.Flags)
		out.OpenFlags = s.openFlags(in.Flags)
		out.SetAttrTimeout(s.attrTimeout(out.NodeId))
	}
	return status
}

// Tmpfile makes and opens a file with no name.
func (s *Server) Tmpfile(cancel <-chan struct{}, in *fuse.CreateIn, out *fuse.CreateOut) fuse.Status {
	status := s.Create(cancel, in, "", out)
	out.Nlink = 1 // the kernel subtracts one link
	out.SetAttrTimeout(0)
	return status
}

// Link makes a hard link.
func (s *Server) Link(_ <-chan struct{}, in *fuse.LinkIn, name string, out *fuse.EntryOut) fuse.Status {
	if isControl(in.Oldnodeid) || isControlName(in.NodeId, name) {
		return fuse.EPERM
	}
	st, err := s.volume.Link(in.Oldnodeid, in.NodeId, name)
	return s.replyNewEntry(in.NodeId, name, &st, err, out)
}

// Unlink removes a name.
func (s *Server) Unlink(_ <-chan struct{}, in *fuse.InHeader, name string) fuse.Status {
	if isControlName(in.NodeId, name) {
		return fuse.EPERM
	}
	return s.replyNameChange(in.NodeId, name, s.volume.Remove(in.NodeId, name))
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
	err := s.volume.Rename(in.NodeId, from, in.Newdir, to, in.Flags)
	status := s.replyNameChange(in.Newdir, to, err)
	if err == nil && !status.Ok() {
		s.invalidateEntry(in.NodeId, from)
	}
	return status
}
