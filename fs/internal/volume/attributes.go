package volume

import (
	"errors"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/meta"
)

// Atime says when a read updates a file's access time.
type Atime int

// The choices of mount(8).
const (
	Relatime Atime = iota
	Noatime
	Strictatime
)

// CapabilityXattr holds a file's capabilities, which go when the file changes.
const CapabilityXattr = "security.capability"

// Stat returns the attributes of an inode.
func (v *Volume) Stat(number uint64) (st Stat, err error) {
	err = v.withInode(number, func(in *inode) error {
		st = in.stat()
		return nil
	})
	return st, err
}

// Change lists attributes to set. An attribute that is nil stays unchanged.
type Change struct {
	Permissions, UID, GID *uint32
	Atime, Mtime          *meta.Time
	// Ctime comes from the kernel, under writeback. If Ctime is nil, the change gets the current time.
	Ctime *meta.Time
}

// SetAttributes changes an inode's permissions, owner or times.
func (v *Volume) SetAttributes(number uint64, change Change) (st Stat, err error) {
	err = v.changeInode(number, func(in *inode) error {
		if change.Permissions != nil {
			in.Mode = in.Mode&unix.S_IFMT | *change.Permissions
		}
		assign(&in.UID, change.UID)
		assign(&in.GID, change.GID)
		assign(&in.Atime, change.Atime)
		assign(&in.Mtime, change.Mtime)
		v.touchCtime(in, v.now())
		assign(&in.Ctime, change.Ctime)
		st = in.stat()
		return nil
	})
	return st, err
}

func assign[T uint32 | meta.Time](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// Privileged returns an inode's attributes, and whether the inode is a file with set-id bits or capabilities.
// Every write calls Privileged, so the inode remembers that it has no capabilities.
func (v *Volume) Privileged(number uint64) (st Stat, privileged bool, err error) {
	err = v.withInode(number, func(in *inode) error {
		st = in.stat()
		if in.isDir() {
			return nil
		}
		if !in.noCapabilities {
			_, err := v.xattr(in, CapabilityXattr)
			in.noCapabilities = errors.Is(err, syscall.ENODATA)
			if err != nil && !in.noCapabilities {
				return err
			}
		}
		privileged = !in.noCapabilities || in.Mode&(unix.S_ISUID|unix.S_ISGID) != 0
		return nil
	})
	return st, privileged, err
}

// DropPrivileges clears a file's capabilities, and the given bits of its mode.
func (v *Volume) DropPrivileges(number uint64, bits uint32) error {
	return v.changeInode(number, func(in *inode) error {
		if in.Mode&bits != 0 {
			in.Mode &^= bits
			v.touchCtime(in, v.now())
		}
		if err := v.removeXattr(in, CapabilityXattr); !errors.Is(err, syscall.ENODATA) {
			return err
		}
		return nil
	})
}

// Accessed updates the access time after a Read or a List, which leave the update to their caller.
func (v *Volume) Accessed(number uint64) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if in, err := v.inode(number); err == nil { // the read reports a failure
		v.accessed(in)
	}
}

func (v *Volume) accessed(in *inode) {
	if v.options.Atime == Noatime || v.refusal() != nil {
		return
	}
	const day = 24 * 60 * 60
	after := func(a, b meta.Time) bool { return a.Sec > b.Sec || a.Sec == b.Sec && a.Nsec > b.Nsec }
	t := v.now()
	dueByRelatime := in.writtenSinceAccess || !after(in.Atime, in.Mtime) || !after(in.Atime, in.Ctime) || t.Sec-in.Atime.Sec >= day
	if v.options.Atime == Strictatime || dueByRelatime {
		in.Atime = t
		in.writtenSinceAccess = false
		v.markDirty(in)
	}
}

// Readlink returns the target of a symbolic link.
func (v *Volume) Readlink(number uint64) (target string, err error) {
	err = v.withInode(number, func(in *inode) error {
		v.accessed(in)
		target = in.Target
		return nil
	})
	return target, err
}
