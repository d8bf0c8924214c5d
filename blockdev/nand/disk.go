package nand

import (
	"sync/atomic"

	"github.com/womfs/womfs/internal/host"
)

// diskImage is an imageFile whose changes go to a disk.
type diskImage struct {
	*imageFile
	// syncs counts from 1. For each huge page of the image, mappedAt has syncs as it was when a program last went through the mapping there.
	syncs    atomic.Uint32
	mappedAt []atomic.Uint32
	last     atomic.Int64 // the huge page that was last programmed
}

func newDiskImage(image *imageFile) *diskImage {
	d := &diskImage{imageFile: image, mappedAt: make([]atomic.Uint32, len(image.mapped)/host.HugePageBytes+1)}
	d.syncs.Store(1)
	return d
}

func (d *diskImage) WriteThrough(p []byte, offset int64) error {
	_, err := d.WriteAt(p, offset)
	return err
}

// prefersWrite picks out a scattered program where the host maps the image in small pages, as it does what was
// faulted in at random. After each sync, a store there takes a fault for every page, and the next sync has to protect each again.
func (d *diskImage) prefersWrite(offset int64) bool {
	part, syncs := offset/host.HugePageBytes, d.syncs.Load()
	if d.mappedAt[part].Load() == syncs || d.last.Swap(part) == part {
		return false
	}
	small := d.InSmallPage(offset)
	if !small {
		d.mappedAt[part].Store(syncs)
	}
	return small
}

func (d *diskImage) Sync() error {
	d.syncs.Add(1)
	return d.imageFile.Sync()
}
