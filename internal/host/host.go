package host

import (
	"io"
	"time"
)

// Host is where files are opened. A nil Host is this machine.
//
// Host has no methods, so that the public options which carry a Host promise nothing of this package.
type Host struct{ opener Opener }

// Opener stands in for this machine.
type Opener interface {
	Open(path string, flag int) (File, error)
}

// With returns the host whose files come from opener.
func With(opener Opener) *Host { return &Host{opener} }

// Open opens a file or a directory, with the flags of os.OpenFile. A new file is private to its owner.
func Open(on *Host, path string, flag int) (File, error) {
	if on != nil {
		return on.opener.Open(path, flag)
	}
	return openLocal(path, flag)
}

// File is an open file. A File is safe for concurrent use, except that Map must come before any concurrent call.
type File interface {
	io.ReaderAt
	io.WriterAt
	// Close unmaps and closes the file, without a sync.
	io.Closer
	Name() string
	Size() (int64, error)
	Truncate(size int64) error
	// Allocate is the function [Allocate].
	Allocate(size int64) error
	// NextData returns the first run at or after offset that may hold more than zeros. The run is empty if only zeros follow.
	NextData(offset int64) (start, end int64, err error)
	// InMemory reports that there is no disk under the file.
	InMemory() bool

	// Sync is fsync, and SyncData fdatasync.
	Sync() error
	SyncData() error
	// WriteDurably writes a range and syncs it, and leaves the rest of the file unsynced.
	WriteDurably(p []byte, offset int64) error
	// StartWriteback sends the changes in a range to the disk, and does not wait for them. A failure shows at the next sync.
	StartWriteback(offset, length int64)
	// EarlierFailure returns, once, a failure to write the file back that no sync has reported yet. On some hosts the check has to sync.
	EarlierFailure() error

	// Map maps the file, once. Stores to a file that was opened read-only stay in memory.
	Map(size int64) ([]byte, error)
	// UseHugePages gives a new file in memory huge pages, if the kernel will.
	UseHugePages(size int64) error
	// InSmallPage reports whether a byte is known to be mapped, and not by a huge page.
	InSmallPage(offset int64) bool
	// Dirty has the next sync write a mapped range again. Dirty touches the mapping, and so can fault.
	Dirty(start, end int64)
	// ReadAlone brings the page at offset into the cache apart from its neighbours, after a read or a fault there.
	ReadAlone(offset int64) error
	// ReadUncached reads the page at offset from the disk, only to see whether the page is readable.
	ReadUncached(offset int64) error

	// Cache returns what is known of the page cache that holds the file.
	Cache() Cache
	// Now reads the clock that Cache.Changed comes from.
	Now() time.Time
}

// Cache tells whether a file still has all that was written to it, synced or not.
type Cache struct {
	// ID names the boot, the mount of the host's filesystem, and the file. The ID is zero where the host cannot tell.
	ID [16]byte
	// Changed is when anyone last changed the file. A copy of the file cannot set the time back.
	Changed time.Time
}
