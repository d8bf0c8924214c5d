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

// capabilityXattr holds a file's capabilities, which go when the file changes.
const capabilityXattr = "security.capability"

// Stat returns the attributes of an inode.
func (v *Volume) Stat(number uint64) (Stat, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	in, err := v.inode(number)
	if err != nil {
		return Stat{}, err
	}
	return in.stat(), nil
}

// Change lists attributes to set. Those that are nil stay.
type Change struct {
	Permissions, UID, GID *uint32
	Atime, Mtime          *meta.Time
}

// SetAttributes changes an inode's permissions, owner or times.
func (v *Volume) SetAttributes(number uint64, change Change) (Stat, error) {
	if err := v.lockToChange(); err != nil {
		return Stat{}, err
	}
	defer v.mu.Unlock()
	in, err := v.inode(number)
	if err != nil {
		return Stat{}, err
	}
	if change.Permissions != nil {
		in.Mode = in.Mode&unix.S_IFMT | *change.Permissions
	}
	assign(&in.UID, change.UID)
	assign(&in.GID, change.GID)
	assign(&in.Atime, change.Atime)
	assign(&in.Mtime, change.Mtime)
	v.changed(in, now())
	return in.stat(), nil
}

func assign[T uint32 | meta.Time](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// DropPrivileges clears the set-id bits and the capabilities of a file that is
// being changed or given away. It reports whether the mode changed.
func (v *Volume) DropPrivileges(number uint64) (bool, error) {
	if err := v.lockToChange(); err != nil {
		return false, err
	}
	defer v.mu.Unlock()
	in, err := v.inode(number)
	if err != nil || in.isDir() {
		return false, err
	}
	if err := v.removeXattr(in, capabilityXattr); err != nil && !errors.Is(err, syscall.ENODATA) {
		return false, err
	}
	setID := in.Mode & unix.S_ISUID
	if in.Mode&unix.S_IXGRP != 0 { // without it, the setgid bit grants nothing
		setID |= in.Mode & unix.S_ISGID
	}
	if setID != 0 {
		in.Mode &^= setID
		v.changed(in, now())
	}
	return setID != 0, nil
}

// accessed notes a read.
func (v *Volume) accessed(in *inode) {
	if v.options.Atime == Noatime || v.refusal() != nil {
		return
	}
	const day = 24 * 60 * 60
	after := func(a, b meta.Time) bool { return a.Sec > b.Sec || a.Sec == b.Sec && a.Nsec > b.Nsec }
	if t := now(); v.options.Atime == Strictatime || !after(in.Atime, in.Mtime) || !after(in.Atime, in.Ctime) || t.Sec-in.Atime.Sec >= day {
		in.Atime = t
		v.markDirty(in)
	}
}

// Readlink returns the target of a symbolic link.
func (v *Volume) Readlink(number uint64) (string, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	in, err := v.inode(number)
	if err != nil {
		return "", err
	}
	v.accessed(in)
	return in.Target, nil
}
