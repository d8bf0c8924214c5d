package server

import "github.com/hanwen/go-fuse/v2/fuse"

// replyFileChange answers a change to a file. On a sync mount it first makes the change durable.
func (s *Server) replyFileChange(err error) fuse.Status {
	if err == nil && s.flags.Load().Sync {
		err = s.volume.Sync()
	}
	return s.status(err)
}

// replyNameChange answers a change to what a name stands for. On a sync or dirsync mount it first makes the change durable.
func (s *Server) replyNameChange(dir uint64, name string, err error) fuse.Status {
	if err != nil || !s.flags.Load().DirSync {
		return s.status(err)
	}
	err = s.volume.Sync()
	if err != nil {
		s.invalidateEntry(dir, name)
	}
	return s.status(err)
}

// invalidateEntry has the kernel look again at a name that changed although its request failed.
// The notification needs the directory's lock, which is held until the request is answered.
func (s *Server) invalidateEntry(dir uint64, name string) { go s.kernel.EntryNotify(dir, name) }

// Fsync takes a checkpoint of the whole volume.
func (s *Server) Fsync(_ <-chan struct{}, in *fuse.FsyncIn) fuse.Status {
	s.merging.noteBarrier(in.NodeId)
	return s.flush()
}

// flush waits for the modelled write buffer, and takes a checkpoint.
func (s *Server) flush() fuse.Status {
	s.volume.AwaitWriteBuffer()
	return s.status(s.volume.Sync())
}

// FsyncDir takes a checkpoint, as Fsync does.
func (s *Server) FsyncDir(cancel <-chan struct{}, in *fuse.FsyncIn) fuse.Status {
	return s.Fsync(cancel, in)
}
