package volume

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/meta"
)

// inode is an inode in memory. An inode stays in memory while it is dirty or known to the kernel.
type inode struct {
	meta.Inode
	number  uint64
	lookups uint64      // the kernel's references, which Forget drops
	extents *extent.Map // nil until needed
	dirty   bool
	names   names
	// noCapabilities caches that the inode lacks CapabilityXattr; false means unknown.
	noCapabilities bool
	// writtenSinceAccess stands in for an mtime that the kernel still holds, under writeback.
	writtenSinceAccess bool
	// io is shared by reads and by writes within the file's size. It is exclusive to change the size or to drop blocks.
	io sync.RWMutex
}

// Stat is an inode's number and attributes.
type Stat struct {
	Number uint64
	meta.Attributes
}

func (in *inode) stat() Stat { return Stat{in.number, in.Attributes} }

// IsDir reports whether a mode, or the type of an entry, is a directory's.
func IsDir(mode uint32) bool { return mode&unix.S_IFMT == unix.S_IFDIR }

func (in *inode) isDir() bool { return IsDir(in.Mode) }

// now is the time to give an inode. Under writeback the kernel times the changes of files, by a clock that moves only
// at each tick. The volume then reads that clock too, or a write could seem older than the creation or an earlier read.
func (v *Volume) now() meta.Time {
	t := unix.NsecToTimespec(time.Now().UnixNano())
	if v.options.Writeback {
		_ = unix.ClockGettime(unix.CLOCK_REALTIME_COARSE, &t) // if the call fails, the finer time stands
	}
	return meta.Time{Sec: t.Sec, Nsec: uint32(t.Nsec)}
}

// inode returns an inode, and loads the inode if it is not in memory. The caller holds mu.
func (v *Volume) inode(number uint64) (*inode, error) {
	if in, ok := v.inodes[number]; ok {
		return in, nil
	}
	stored, err := v.store.Inode(number)
	if errors.Is(err, meta.ErrNotFound) {
		return nil, fmt.Errorf("inode %d is missing; run womfs fsck: %w", number, err)
	} else if err != nil {
		return nil, err
	}
	in := &inode{Inode: stored, number: number}
	v.inodes[number] = in
	return in, nil
}

// skipLostInodeNumbers passes over the numbers of files that a crash may have lost, so that a lost file's handle
// finds no other file. No more than two checkpoints' worth can be lost, one under way and one waiting; skipping twice as many is safe.
func (v *Volume) skipLostInodeNumbers() {
	if v.device.Stats().Recovery.Crashed {
		v.record.NextInode += 4 * maxPendingBytes / inodeBytes
	}
}

// withInode runs use on an inode, under mu.
func (v *Volume) withInode(number uint64, use func(*inode) error) error {
	v.mu.Lock()
	return v.useAndUnlock(number, use)
}

// changeInode is withInode for a use that changes something. It fails if the volume takes no changes.
func (v *Volume) changeInode(number uint64, use func(*inode) error) error {
	if err := v.lockToChange(); err != nil {
		return err
	}
	return v.useAndUnlock(number, use)
}

func (v *Volume) useAndUnlock(number uint64, use func(*inode) error) error {
	defer v.mu.Unlock()
	in, err := v.inode(number)
	if err != nil {
		return err
	}
	return use(in)
}

// file returns an inode with its extents loaded.
func (v *Volume) file(number uint64) (*inode, error) {
	in, err := v.inode(number)
	if err != nil || in.extents != nil {
		return in, err
	}
	loaded := new(extent.Map)
	if in.Blocks > 0 {
		valid := true
		err := v.store.Extents(number, func(_ uint64, window int64, extents []meta.Extent) {
			loaded.Load(window, extents)
			for _, e := range extents {
				valid = valid && v.allocator.InRange(e)
			}
		})
		if err != nil {
			return nil, err
		} else if !valid {
			return nil, fmt.Errorf("inode %d has an extent outside the volume; run womfs fsck", number)
		}
	}
	in.extents = loaded
	return in, nil
}

// fileAndPath is file, with the path that the file's requests count under.
func (v *Volume) fileAndPath(number uint64) (*inode, string, error) {
	in, err := v.file(number)
	if err != nil {
		return nil, "", err
	}
	return in, v.pathOf(in), nil
}

// markDirty puts an inode in the next checkpoint.
func (v *Volume) markDirty(in *inode) {
	v.changes++
	if !in.dirty {
		in.dirty = true
		v.dirty = append(v.dirty, in)
	}
}

// touchCtime notes a change to an inode.
func (v *Volume) touchCtime(in *inode, t meta.Time) {
	in.Ctime = t
	v.markDirty(in)
}

// touchMtime notes a change to an inode's contents.
func (v *Volume) touchMtime(in *inode, t meta.Time) {
	in.Mtime = t
	v.touchCtime(in, t)
}

// flushInodes hands the dirty inodes and their extents to the store.
func (v *Volume) flushInodes() {
	for _, in := range v.dirty {
		if !in.dirty {
			continue // deleted since
		}
		in.dirty = false
		v.store.SetInode(in.number, &in.Inode)
		v.flushExtents(in)
		v.evict(in)
	}
	clear(v.dirty)
	v.dirty = v.dirty[:0]
}

func (v *Volume) flushExtents(in *inode) {
	if in.extents != nil {
		in.extents.Flush(func(window int64, extents []meta.Extent) { v.store.SetExtents(in.number, window, extents) })
	}
}

// evict drops an inode from memory, if nothing needs the inode.
func (v *Volume) evict(in *inode) {
	if in.lookups == 0 && !in.dirty && in.number != Root {
		delete(v.inodes, in.number)
	}
}

// Forget drops references that Lookup, Make, Link or List gave. A file with
// neither a name nor a reference is deleted.
func (v *Volume) Forget(number, lookups uint64) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	in, ok := v.inodes[number]
	if !ok {
		return nil
	}
	in.lookups -= min(lookups, in.lookups)
	if in.lookups == 0 && in.Links == 0 && !v.options.ReadOnly {
		return v.destroy(number)
	}
	v.evict(in)
	return nil
}
