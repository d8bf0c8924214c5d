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
	mapping  mapping
	pagemap  pagemap
}

func openLocal(path string, flag int) (File, error) {
	file, err := os.OpenFile(path, flag, 0o600)
	if err != nil {
		return nil, err
	}
	return &localFile{File: file, readOnly: flag&unix.O_ACCMODE == os.O_RDONLY}, nil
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

func (f *localFile) InMemory() bool {
	var disk unix.Statfs_t
	return unix.Fstatfs(f.fd(), &disk) == nil && disk.Type == unix.TMPFS_MAGIC
}

func (f *localFile) SyncData() error {
	if err := unix.Fdatasync(f.fd()); err != nil {
		return fmt.Errorf("sync %s: %w", f.Name(), err)
	}
	return nil
}

func (f *localFile) WriteDurably(p []byte, offset int64) error {
	// O_DIRECT is no faster, and fails the whole file if a folio of the cache that it overlaps is dirtied meanwhile.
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

func (f *localFile) EarlierFailure() error {
	// This starts no write. It waits for those under way, and takes the file's error as a sync would.
	if err := unix.SyncFileRange(f.fd(), 0, 0, unix.SYNC_FILE_RANGE_WAIT_BEFORE); err != nil {
		return fmt.Errorf("write %s back: %w", f.Name(), err)
	}
	return nil
}
