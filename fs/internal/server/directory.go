package server

import (
	"github.com/hanwen/go-fuse/v2/fuse"

	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/meta"
)

// OpenDir begins a listing.
func (s *Server) OpenDir(_ <-chan struct{}, _ *fuse.OpenIn, out *fuse.OpenOut) fuse.Status {
	out.Fh = s.listings.open()
	return fuse.OK
}

// ReleaseDir ends a listing.
func (s *Server) ReleaseDir(in *fuse.ReleaseIn) { s.listings.release(in.Fh) }

// ReadDir lists a directory.
func (s *Server) ReadDir(_ <-chan struct{}, in *fuse.ReadIn, out *fuse.DirEntryList) fuse.Status {
	return s.list(in, func(e meta.Entry, _ func() (volume.Stat, error)) bool { return out.AddDirEntry(dirEntry(e)) })
}

// ReadDirPlus lists a directory and looks its entries up.
func (s *Server) ReadDirPlus(_ <-chan struct{}, in *fuse.ReadIn, out *fuse.DirEntryList) fuse.Status {
	return s.list(in, func(e meta.Entry, lookup func() (volume.Stat, error)) bool {
		found := out.AddDirLookupEntry(dirEntry(e))
		if found == nil {
			return false
		}
		// An entry left empty is looked up later, which is also where an error shows.
		*found = fuse.EntryOut{}
		if lookup != nil && e.Name != "." && e.Name != ".." {
			if st, err := lookup(); err == nil {
				s.fillStoredEntry(found, &st)
			}
		}
		return true
	})
}

func (s *Server) list(in *fuse.ReadIn, add func(meta.Entry, func() (volume.Stat, error)) bool) fuse.Status {
	if isControl(in.NodeId) {
		for _, e := range controlEntries() {
			if e.Cookie > in.Offset && !add(e, nil) {
				break
			}
		}
		return fuse.OK
	}
	// A listing leaves out what is made after it starts, or renaming each entry as it came would never end.
	end, started := s.listings.get(in.Fh)
	if !started || in.Offset == 0 {
		dir, err := s.volume.Stat(in.NodeId)
		if err != nil {
			return s.status(err)
		}
		end = dir.LastCookie
		s.listings.set(in.Fh, end)
	}
	if !s.flags.Load().NoDirAtime {
		s.accessed(in)
	}
	return s.status(s.volume.List(in.NodeId, in.Offset, end, add))
}

func dirEntry(e meta.Entry) fuse.DirEntry {
	return fuse.DirEntry{Name: e.Name, Ino: e.Inode, Mode: e.Type, Off: e.Cookie}
}
