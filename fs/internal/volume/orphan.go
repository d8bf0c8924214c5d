package volume

import (
	"time"

	"github.com/womfs/womfs/fs/internal/extent"
)

// forgetDelay is how long the kernel may take to forget a file that nobody uses.
const forgetDelay = 100 * time.Millisecond

// markOrphan records that an inode has no name, so that a crash cannot leak it.
func (v *Volume) markOrphan(in *inode) {
	v.store.SetOrphan(in.number, true)
	if in.Blocks > 0 {
		v.pendingDeletes[in.number] = time.Now()
	}
}

// Release notes that a handle of a file was closed.
func (v *Volume) Release(number uint64) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if in, ok := v.inodes[number]; ok && in.Links == 0 && in.Blocks > 0 {
		v.pendingDeletes[number] = time.Now()
	}
}

// awaitDeletions waits briefly for the files just unlinked. The kernel forgets
// them only after unlink has returned, yet their space should be free by then.
func (v *Volume) awaitDeletions() {
	for start := time.Now(); ; time.Sleep(200 * time.Microsecond) {
		waiting := false
		v.mu.Lock()
		for number, since := range v.pendingDeletes {
			if time.Since(since) > forgetDelay {
				delete(v.pendingDeletes, number) // still open somewhere
			} else if since.Before(start) {
				waiting = true
			}
		}
		v.mu.Unlock()
		if !waiting {
			return
		}
	}
}

// destroy deletes an inode with its blocks and extended attributes.
func (v *Volume) destroy(number uint64) error {
	in, err := v.file(number)
	if err != nil {
		return err
	}
	names, err := v.xattrNames(in)
	if err != nil {
		return err
	}
	for _, name := range names {
		v.store.DeleteXattr(number, name)
	}
	if err := v.free(in, 0, extent.End, v.storedBytes(in, 0, in.Size)); err != nil {
		return err
	}
	v.flushExtents(in)
	v.store.DeleteInode(number)
	v.store.SetOrphan(number, false)
	delete(v.inodes, number)
	delete(v.pendingDeletes, number)
	in.dirty = false
	v.record.Inodes--
	v.changes++
	return nil
}

// sweepOrphans deletes the files that had no name at the last stop.
func (v *Volume) sweepOrphans() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	numbers, err := v.store.Orphans()
	if err != nil {
		return err
	}
	for _, number := range numbers {
		in, err := v.inode(number)
		if err == nil && in.Links == 0 {
			err = v.destroy(number)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
