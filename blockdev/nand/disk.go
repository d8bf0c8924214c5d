package nand

import (
	"errors"
	"os"
	"sync"
	"sync/atomic"
)

// diskImage is an imageFile whose changes go to a disk.
type diskImage struct {
	*imageFile
	// syncs counts from 1. mapped has, for each huge page's worth of the image, its value when the mapping was last chosen there.
	syncs  atomic.Uint32
	mapped []atomic.Uint32
	last   atomic.Int64 // the huge page's worth that was last programmed
	mu     sync.Mutex
	pages  pagemap
}

func newDiskImage(image *imageFile) *diskImage {
	d := &diskImage{imageFile: image, mapped: make([]atomic.Uint32, len(image.image)/hugePageBytes+1)}
	d.pages.file, _ = os.Open("/proc/self/pagemap") // without it, no page is known to be small
	d.syncs.Store(1)
	return d
}

func (d *diskImage) WriteThrough(p []byte, offset int64) error {
	_, err := d.file.WriteAt(p, offset)
	return err
}

// prefersWrite picks out a scattered program where the host maps the image in small pages, as it does what was
// faulted in at random. After each sync, a store there takes a fault for every page, and the next sync has to protect each again.
func (d *diskImage) prefersWrite(offset int64) bool {
	part, syncs := offset/hugePageBytes, d.syncs.Load()
	if d.mapped[part].Load() == syncs || d.last.Swap(part) == part {
		return false
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	small := d.pages.file != nil && d.pages.inSmallPage(&d.image[offset])
	if !small {
		d.mapped[part].Store(syncs)
	}
	return small
}

func (d *diskImage) Sync() error {
	d.syncs.Add(1)
	return d.imageFile.Sync()
}

func (d *diskImage) Close() error {
	if d.pages.file == nil {
		return d.imageFile.Close()
	}
	return errors.Join(d.pages.file.Close(), d.imageFile.Close())
}
