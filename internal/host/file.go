package host

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// localFile is a File of this machine.
type localFile struct {
	*os.File
	readOnly bool
	// filesystem is the host's magic number, or 0 if the host does not tell.
	filesystem int64
	mapping    mapping
	pagemap    pagemap
}

func openLocal(path string, flag int) (File, error) {
	file, err := os.OpenFile(path, flag, 0o600)
	if err != nil {
		return nil, err
	}
	f := &localFile{File: file, readOnly: flag&unix.O_ACCMODE == os.O_RDONLY}
	var disk unix.Statfs_t
	err = unix.Fstatfs(f.fd(), &disk)
	if err == nil {
		f.filesystem = disk.Type
	}
	return f, nil
}

func (f *localFile) fd() int { return int(f.Fd()) }

func (f *localFile) Close() error {
	return errors.Join(f.mapping.close(), f.pagemap.close(), f.File.Close())
}

func (f *localFile) Size() (int64, error) {
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func (f *localFile) Allocate(size int64) error { return Allocate(f.File, size) }

func (f *localFile) NextData(offset int64) (start, end int64, err error) {
	start, err = f.Seek(offset, unix.SEEK_DATA)
	if errors.Is(err, unix.ENXIO) {
		return offset, offset, nil
	}
	if err != nil {
		return 0, 0, err
	}
	end, err = f.Seek(start, unix.SEEK_HOLE)
	return start, end, err
}

func (f *localFile) InMemory() bool { return f.filesystem == unix.TMPFS_MAGIC }

func (f *localFile) SyncData() error {
	if err := unix.Fdatasync(f.fd()); err != nil {
		return fmt.Errorf("sync %s: %w", f.Name(), err)
	}
	return nil
}

func (f *localFile) WriteDurably(p []byte, offset int64) error {
	// O_DIRECT is no faster, and fails the whole file if a folio of the cache that the write overlaps is dirtied meanwhile.
	n, err := unix.Pwritev2(f.fd(), [][]byte{p}, offset, unix.RWF_DSYNC)
	unsupported := errors.Is(err, errors.ErrUnsupported) || errors.Is(err, unix.EINTR)
	if err != nil && !unsupported {
		return fmt.Errorf("write and sync %s: %w", f.Name(), err)
	}
	if n == len(p) {
		return nil
	}
	_, err = f.WriteAt(p, offset)
	if err != nil {
		return err
	}
	return f.SyncData()
}

func (f *localFile) StartWriteback(offset, length int64) {
	_ = unix.SyncFileRange(f.fd(), offset, length, unix.SYNC_FILE_RANGE_WRITE) // without a flag to wait, the call leaves the file's error for a sync
}

func (f *localFile) EarlierFailure() error {
	// Overlayfs and FUSE can keep the pages in a file underneath, which only a sync reaches.
	if f.filesystem == unix.OVERLAYFS_SUPER_MAGIC || f.filesystem == unix.FUSE_SUPER_MAGIC {
		return f.SyncData()
	}
	// The call starts no write. It waits for the writes under way, and takes the file's error as a sync would.
	err := unix.SyncFileRange(f.fd(), 0, 0, unix.SYNC_FILE_RANGE_WAIT_BEFORE)
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, unix.EPERM) { // as in some sandboxes
		return f.SyncData()
	}
	if err != nil {
		return fmt.Errorf("write %s back: %w", f.Name(), err)
	}
	return nil
}
