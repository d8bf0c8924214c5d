package server

import (
	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"
)

// openFlags never keeps the page cache, so each open reads from the cells again.
// O_DIRECT takes FUSE's shorter direct path, on kernels where the direct path still allows mmap.
// Under writeback O_DIRECT cannot take the direct path: the kernel then keeps the times of a file, and the direct path does not move the times.
func (s *Server) openFlags(flags uint32) (open uint32) {
	if s.config.Writeback {
		return 0
	}
	if flags&unix.O_DIRECT != 0 && s.directMmap {
		open |= fuse.FOPEN_DIRECT_IO | fuse.FOPEN_PARALLEL_DIRECT_WRITES
	}
	if flags&unix.O_ACCMODE != unix.O_RDWR { // only an O_RDWR handle can write through a mapping, so the close of any other handle has no loss to learn of
		open |= fuse.FOPEN_NOFLUSH
	}
	return open
}

// Open only counts a stored file's handles: the kernel's lookup keeps the file's inode alive.
func (s *Server) Open(_ <-chan struct{}, in *fuse.OpenIn, out *fuse.OpenOut) fuse.Status {
	if isControl(in.NodeId) {
		return s.status(s.control.open(in, out))
	}
	// The kernel does not know of a chip that wore out under this mount, and a program may fall back to reading.
	if in.Flags&unix.O_ACCMODE != unix.O_RDONLY && s.volume.ReadOnly() {
		return fuse.EROFS
	}
	out.Fh = s.files.open(in.NodeId, in.Flags)
	out.OpenFlags = s.openFlags(in.Flags)
	if s.config.Writeback && out.Fh != readHandle {
		s.expireAttributes(in.NodeId) // cached attributes have a longer timeout than a writer may have
	}
	return fuse.OK
}

// Release is the last close of an open file.
func (s *Server) Release(_ <-chan struct{}, in *fuse.ReleaseIn) {
	if isControl(in.NodeId) {
		s.control.texts.release(in.Fh)
	} else {
		s.files.release(in.NodeId, in.Fh)
		s.merging.noteBarrier(in.NodeId)
		s.volume.Release(in.NodeId)
	}
}

// Read decodes straight into the reply.
func (s *Server) Read(_ <-chan struct{}, in *fuse.ReadIn, buf []byte) (fuse.ReadResult, fuse.Status) {
	if isControl(in.NodeId) {
		return fuse.ReadResultData(s.control.read(in)), fuse.OK
	}
	if in.ReadFlags&fuse.READ_LOCKOWNER == 0 { // only the direct path names a lock owner
		s.files.setCached(in.NodeId)
	}
	n, err := s.volume.Read(in.NodeId, buf[:in.Size], int64(in.Offset))
	if err != nil {
		return nil, s.status(err) // with a result, go-fuse would drop the error and report the end of the file
	}
	s.accessed(in)
	return fuse.ReadResultData(buf[:n]), fuse.OK
}

// accessed leaves out a read through a write-only handle. Under writeback the kernel makes such a read to fill a page
// that is written in part, after timing the write. An access time from that read could be later than the write's mtime.
// Through a handle for reading and writing, such a read looks like the program's own, and counts.
func (s *Server) accessed(in *fuse.ReadIn) {
	if in.Flags&unix.O_NOATIME == 0 && in.Flags&unix.O_ACCMODE != unix.O_WRONLY {
		s.volume.Accessed(in.NodeId)
	}
}

// Write reports a partial write as a success; the error comes with the next write.
func (s *Server) Write(_ <-chan struct{}, in *fuse.WriteIn, data []byte) (uint32, fuse.Status) {
	if isControl(in.NodeId) {
		s.flushOpenFiles()
		s.judgeMerging()
		return uint32(len(data)), s.status(s.volume.ResetStats()) // no other control file opens for writing
	}
	direct := in.WriteFlags&fuse.WRITE_LOCKOWNER != 0
	if !direct {
		s.files.setCached(in.NodeId)
	}
	if in.WriteFlags&fuse.WRITE_CACHE != 0 {
		return s.takeWriteback(in, data)
	}
	if err := s.beforeDataChange(&in.InHeader, in.WriteFlags&fuse.WRITE_KILL_SUIDGID != 0); err != nil {
		return 0, s.status(err)
	}
	n, err := s.volume.Write(in.NodeId, data, int64(in.Offset))
	if n == 0 {
		return 0, s.status(err)
	}
	if direct {
		s.dropStalePages(in.NodeId, int64(in.Offset), int64(n))
	}
	if in.Flags&unix.O_DSYNC != 0 { // on the direct path no fsync follows
		return uint32(n), s.flush()
	}
	return uint32(n), fuse.OK
}

// Fallocate answers fallocate(2).
func (s *Server) Fallocate(_ <-chan struct{}, in *fuse.FallocateIn) fuse.Status {
	if isControl(in.NodeId) {
		return fuse.EPERM
	}
	if err := s.beforeDataChange(&in.InHeader, false); err != nil { // this request has no KILL_SUIDGID flag
		return s.status(err)
	}
	s.merging.noteBarrier(in.NodeId)
	return s.replyFileChange(s.volume.Fallocate(in.NodeId, in.Mode, int64(in.Offset), int64(in.Length)))
}

// Lseek answers SEEK_HOLE and SEEK_DATA.
func (s *Server) Lseek(_ <-chan struct{}, in *fuse.LseekIn, out *fuse.LseekOut) fuse.Status {
	if isControl(in.NodeId) {
		return s.status(s.control.seek(in, out))
	}
	s.flushHoles(in)
	offset, err := s.volume.NextHoleOrData(in.NodeId, int64(in.Offset), in.Whence == unix.SEEK_HOLE)
	out.Offset = uint64(offset)
	return s.status(err)
}
