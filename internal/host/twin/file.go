package twin

import (
	"errors"
	"maps"
	"os"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/host"
)

// file is a real file, behind the twin's faults.
type file struct {
	host.File
	twin    *Twin
	disk    *disk
	mapping []byte
}

// Open implements host.Opener.
func (t *Twin) Open(path string, flag int) (host.File, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	opened, err := host.Open(nil, path, flag)
	if err != nil {
		return nil, err
	}
	d := t.diskOf(path)
	if d.handles == 0 {
		cache, err := readPages(path)
		if err != nil {
			return nil, errors.Join(err, opened.Close())
		}
		d.takeAsDurable(cache)
	}
	d.handles++
	return &file{File: opened, twin: t, disk: d}, nil
}

func (f *file) lock() (unlock func()) {
	f.twin.mu.Lock()
	return f.twin.mu.Unlock
}

func (f *file) failure(call Call) error {
	return &os.PathError{Op: string(call), Path: f.Name(), Err: unix.EIO}
}

func (f *file) Close() error {
	defer f.lock()()
	f.disk.handles--
	if f.mapping == nil {
		return f.File.Close()
	}
	delete(f.twin.mapped, f)
	cache, err := readPages(f.Name())
	f.disk.markStoresDirty(cache)
	return errors.Join(err, f.File.Close())
}

// read counts a read of a range.
func (f *file) read(start, end int64) error {
	t := f.twin
	if t.fails(Read) {
		if t.fault.Scope == BadBlock {
			f.disk.bad[host.PageOf(start)] = true
		}
		return f.failure(Read)
	}
	for page := host.PageOf(start); page < end; page += host.PageBytes() {
		if f.disk.bad[page] {
			return f.failure(Read)
		}
	}
	return nil
}

func (f *file) ReadAt(p []byte, offset int64) (int, error) {
	defer f.lock()()
	if err := f.read(offset, offset+int64(len(p))); err != nil {
		return 0, err
	}
	return f.File.ReadAt(p, offset)
}

func (f *file) ReadUncached(offset int64) error {
	defer f.lock()()
	return f.read(offset, offset+1)
}

func (f *file) WriteAt(p []byte, offset int64) (int, error) {
	defer f.lock()()
	if f.twin.fails(Write) {
		return 0, f.failure(Write)
	}
	size, err := f.Size()
	if err != nil {
		return 0, err
	}
	end := offset + int64(len(p))
	for at := offset; at < end; {
		page := host.PageOf(at)
		next := min(page+host.PageBytes(), end)
		whole := at == page && next >= min(page+host.PageBytes(), size)
		if f.disk.bad[page] && !whole { // the rest of it would have to be read
			return int(at - offset), f.failure(Write)
		}
		if _, err := f.File.WriteAt(p[at-offset:next-offset], at); err != nil {
			return int(at - offset), err
		}
		delete(f.disk.bad, page)
		f.disk.dirty[page] = true
		f.disk.changed = f.twin.now
		at = next
	}
	if f.mapping != nil && f.twin.fails(Writeback) {
		return len(p), f.disk.failWriteback(f.twin.losesPage)
	}
	return len(p), nil
}

func (f *file) Truncate(size int64) error { return f.allocate(f.File.Truncate, size) }
func (f *file) Allocate(size int64) error { return f.allocate(f.File.Allocate, size) }

func (f *file) allocate(resize func(int64) error, size int64) error {
	defer f.lock()()
	if f.twin.fails(Allocate) {
		return f.failure(Allocate)
	}
	return resize(size)
}

func (f *file) SyncData() error { return f.Sync() }

func (f *file) Sync() error {
	defer f.lock()()
	cache, err := readPages(f.Name())
	if err != nil {
		return err
	}
	if f.twin.fails(Sync) {
		f.disk.writeBack(cache, f.twin.losesPage)
		return f.failure(Sync)
	}
	f.disk.writeBack(cache, func() bool { return false })
	return f.reportWriteback()
}

func (f *file) EarlierFailure() error {
	defer f.lock()()
	return f.reportWriteback()
}

func (f *file) reportWriteback() error {
	if !f.disk.unreported {
		return nil
	}
	f.disk.unreported = false
	return f.failure(Writeback)
}

func (f *file) WriteDurably(p []byte, offset int64) error {
	_, err := f.WriteAt(p, offset)
	if err != nil {
		return err
	}
	defer f.lock()()
	failed := f.twin.fails(Sync)
	written := pages{}
	_, _ = written.WriteAt(p, offset) // it cannot fail
	for _, page := range slices.Sorted(maps.Keys(written)) {
		f.disk.clean[page] = written[page]
		delete(f.disk.dirty, page)
		if !failed || !f.twin.losesPage() {
			f.disk.stored[page] = written[page]
		}
	}
	if failed {
		return f.failure(Sync)
	}
	return f.reportWriteback()
}

func (*file) InMemory() bool { return false }

func (f *file) Cache() host.Cache {
	defer f.lock()()
	return host.Cache{ID: [16]byte{f.twin.cacheID}, Changed: f.disk.changed}
}

func (f *file) Now() time.Time {
	defer f.lock()()
	f.twin.now = f.twin.now.Add(tick)
	return f.twin.now
}
