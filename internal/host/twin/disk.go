package twin

import (
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/womfs/womfs/internal/host"
)

// pages is a file's contents by the offset of each page, without the zeros that it ends in.
type pages map[int64]string

// WriteAt takes whole pages, as host.CopyData gives them.
func (p pages) WriteAt(data []byte, offset int64) (int, error) {
	for page := range slices.Chunk(data, int(host.PageBytes())) {
		p[offset] = strings.TrimRight(string(page), "\x00")
		offset += host.PageBytes()
	}
	return len(data), nil
}

// readPages returns nothing for a file that is missing, or is a directory.
func readPages(path string) (pages, error) {
	all := pages{}
	info, err := os.Stat(path)
	if errors.Is(err, os.ErrNotExist) || err == nil && info.IsDir() {
		return all, nil
	}
	file, err := host.Open(nil, path, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	return all, errors.Join(host.CopyData(all, file), file.Close())
}

// disk is what the disk under one file would hold, and the state of the file's pages.
type disk struct {
	path string
	// clean is the cache as it was last seen. A page that differs from it now is dirty too.
	clean  pages
	stored pages // what is durable
	dirty  map[int64]bool
	bad    map[int64]bool
	// unreported says that a writeback has failed, and nobody has been told.
	unreported bool

	changed   time.Time
	handles   int
	wasMapped bool
}

func newDisk(path string) *disk {
	return &disk{path: path, clean: pages{}, stored: pages{}, dirty: map[int64]bool{}, bad: map[int64]bool{}}
}

// changedPages lists the pages of the cache that have changed since it was last seen.
func (d *disk) changedPages(cache pages) (offsets []int64) {
	for _, offset := range slices.Concat(slices.Collect(maps.Keys(cache)), slices.Collect(maps.Keys(d.clean))) {
		if cache[offset] != d.clean[offset] {
			offsets = append(offsets, offset)
		}
	}
	return offsets
}

// takeAsDurable stores what was written without the twin, as Badger does.
func (d *disk) takeAsDurable(cache pages) {
	for _, offset := range d.changedPages(cache) {
		d.stored[offset] = cache[offset]
	}
	d.clean = cache
}

// markStoresDirty marks the pages that were changed through a mapping.
func (d *disk) markStoresDirty(cache pages) {
	for _, offset := range d.changedPages(cache) {
		d.dirty[offset] = true
	}
	d.clean = cache
}

// writeBack leaves every page clean, as Linux does, even those that it loses.
func (d *disk) writeBack(cache pages, loses func() bool) {
	d.markStoresDirty(cache)
	for _, offset := range slices.Sorted(maps.Keys(d.dirty)) {
		if !loses() {
			d.stored[offset] = cache[offset]
		}
	}
	clear(d.dirty)
}

// failWriteback loses some dirty pages, from the cache too.
func (d *disk) failWriteback(loses func() bool) error {
	cache, err := readPages(d.path)
	if err != nil {
		return err
	}
	d.writeBack(cache, loses)
	d.unreported = true
	return d.dropCache()
}

// dropCache puts what is stored in the place of each clean page.
func (d *disk) dropCache() error {
	_, err := os.Stat(d.path)
	if errors.Is(err, os.ErrNotExist) { // a later file of that name lies elsewhere
		clear(d.bad)
	}
	cache, err := readPages(d.path)
	if err != nil {
		return err
	}
	d.takeAsDurable(cache)
	for offset := range cache {
		if d.dirty[offset] || cache[offset] == d.stored[offset] {
			continue
		}
		cache[offset] = d.stored[offset]
		if err := overwrite(d.path, offset, d.stored[offset]); err != nil {
			return err
		}
	}
	return nil
}

// overwrite replaces a page, and leaves the length of the file.
func overwrite(path string, offset int64, data string) error {
	file, err := host.Open(nil, path, os.O_RDWR)
	if err != nil {
		return err
	}
	size, err := file.Size()
	if err == nil {
		page := make([]byte, min(host.PageBytes(), size-offset))
		copy(page, data)
		_, err = file.WriteAt(page, offset)
	}
	return errors.Join(err, file.Close())
}
