package server

import (
	"time"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/meta"
)

func attr(st *volume.Stat) fuse.Attr {
	a := fuse.Attr{
		Ino: st.Number, Mode: st.Mode, Nlink: st.Links, Rdev: st.Rdev, Owner: fuse.Owner{Uid: st.UID, Gid: st.GID},
		Size: uint64(st.Size), Blocks: uint64(st.Blocks) * (volume.BlockSize / 512), Blksize: volume.BlockSize,
		Atime: uint64(st.Atime.Sec), Atimensec: st.Atime.Nsec,
		Mtime: uint64(st.Mtime.Sec), Mtimensec: st.Mtime.Nsec,
		Ctime: uint64(st.Ctime.Sec), Ctimensec: st.Ctime.Nsec,
	}
	if st.Mode&unix.S_IFMT == unix.S_IFDIR {
		a.Size = volume.BlockSize
	}
	return a
}

// GetAttr answers stat(2). With a handle, the request comes before a buffered write, a read past the end of the file, or a seek from the end.
func (s *Server) GetAttr(_ <-chan struct{}, in *fuse.GetAttrIn, out *fuse.AttrOut) fuse.Status {
	if isControl(in.NodeId) {
		out.Attr = s.control.stat(&in.InHeader)
		return fuse.OK
	}
	if s.config.Writeback && in.Fh() != readHandle {
		if loss := s.checkRoom(in.NodeId); !loss.Ok() {
			return loss
		}
	}
	out.SetTimeout(s.attrTimeout(in.NodeId))
	st, err := s.volume.Stat(in.NodeId)
	out.Attr = attr(&st)
	return s.status(err)
}

// SetAttr answers chmod(2), chown(2), truncate(2) and utimensat(2).
func (s *Server) SetAttr(_ <-chan struct{}, in *fuse.SetAttrIn, out *fuse.AttrOut) fuse.Status {
	if isControl(in.NodeId) {
		out.Attr = s.control.stat(&in.InHeader)
		if out.Ino == resetNode && in.Valid&fuse.FATTR_SIZE != 0 {
			return fuse.OK // a shell truncates the file before it writes
		}
		return fuse.EPERM
	}
	out.SetTimeout(s.attrTimeout(in.NodeId))
	if err := s.beforeSetAttr(in); err != nil {
		return s.status(err)
	}
	if size, ok := in.GetSize(); ok {
		s.merging.noteBarrier(in.NodeId)
		if err := s.volume.Truncate(in.NodeId, int64(size)); err != nil {
			return s.status(err)
		}
	}
	st, err := s.volume.SetAttributes(in.NodeId, attrChange(in))
	out.Attr = attr(&st)
	return s.replyFileChange(err)
}

func attrChange(in *fuse.SetAttrIn) (c volume.Change) {
	if mode, ok := in.GetMode(); ok {
		c.Permissions = &mode
	}
	if uid, ok := in.GetUID(); ok {
		c.UID = &uid
	}
	if gid, ok := in.GetGID(); ok {
		c.GID = &gid
	}
	if t, ok := in.GetATime(); ok {
		c.Atime = storedTime(t)
	}
	if t, ok := in.GetMTime(); ok {
		c.Mtime = storedTime(t)
	}
	if t, ok := in.GetCTime(); ok {
		c.Ctime = storedTime(t)
	}
	return c
}

func storedTime(t time.Time) *meta.Time {
	return &meta.Time{Sec: t.Unix(), Nsec: uint32(t.Nanosecond())}
}

// Readlink answers readlink(2).
func (s *Server) Readlink(_ <-chan struct{}, in *fuse.InHeader) ([]byte, fuse.Status) {
	target, err := s.volume.Readlink(in.NodeId)
	return []byte(target), s.status(err)
}
