package nand

import (
	"sync"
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
	// inRuns has for each huge page the bytes that runs have written there since the last sync.
	inRuns []atomic.Int64
	// writebacks has the goroutines that start a writeback. They take turns under the starting mutex.
	writebacks sync.WaitGroup
	starting   sync.Mutex
}

func newDiskImage(image *imageFile) *diskImage {
	parts := len(image.mapped)/host.HugePageBytes + 1
	d := &diskImage{imageFile: image, mappedAt: make([]atomic.Uint32, parts), inRuns: make([]atomic.Int64, parts)}
	d.syncs.Store(1)
	return d
}

func (d *diskImage) WriteThrough(p []byte, offset int64) error {
	_, err := d.WriteAt(p, offset)
	return err
}

// prefersWrite picks out a scattered program where the host maps the image in small pages, as the host does for pages that were
// faulted in at random. After each sync, a store there takes a fault for every page, and the next sync has to protect each page again.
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

// noteRun starts the writeback of each huge page that runs have now filled, so that the disk works while the next runs are encoded.
// A page is written back once between two syncs, or data that is overwritten again and again would go to the disk each time.
func (d *diskImage) noteRun(start, end int64) {
	for start < end {
		part := start / host.HugePageBytes
		bytes := min(end, (part+1)*host.HugePageBytes) - start
		total := d.inRuns[part].Add(bytes)
		if total >= host.HugePageBytes && total-bytes < host.HugePageBytes {
			d.writebacks.Go(func() { d.startWriteback(part) })
		}
		start += bytes
	}
}

// startWriteback can wait for a busy disk, so it runs in a goroutine of its own, where no program waits.
func (d *diskImage) startWriteback(part int64) {
	d.starting.Lock()
	defer d.starting.Unlock()
	d.StartWriteback(part*host.HugePageBytes, host.HugePageBytes)
}

func (d *diskImage) Sync() error {
	d.syncs.Add(1)
	for i := range d.inRuns {
		d.inRuns[i].Store(0)
	}
	return d.imageFile.Sync()
}

func (d *diskImage) Close() error {
	d.writebacks.Wait()
	return d.imageFile.Close()
}
