package volume

import (
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/meta"
)

// Node describes an inode to make.
type Node struct {
	Mode, UID, GID, Rdev uint32
	Target               string // of a symbolic link
}

// Make creates an inode of any type and takes a reference to the inode. An empty name
// makes a file that has no name yet, as O_TMPFILE does.
func (v *Volume) Make(dir uint64, name string, node Node) (Stat, error) {
	if err := v.lockToChange(); err != nil {
		return Stat{}, err
	}
	defer v.mu.Unlock()
	in, err := v.make(dir, name, node)
	if err != nil {
		return Stat{}, err
	}
	in.lookups++
	return in.stat(), nil
}

func (v *Volume) make(dir uint64, name string, node Node) (*inode, error) {
	d, err := v.resolveNew(dir, name)
	if err != nil {
		return nil, err
	}
	if v.record.Inodes >= maxInodes {
		return nil, syscall.ENOSPC
	}
	t := v.now()
	in := &inode{number: v.record.NextInode, extents: new(extent.Map), Inode: meta.Inode{
		Target: node.Target,
		Attributes: meta.Attributes{
			Mode: node.Mode, UID: node.UID, GID: node.GID, Rdev: node.Rdev,
			Size: int64(len(node.Target)), Atime: t,
		},
	}}
	if d.dir.Mode&unix.S_ISGID != 0 {
		in.GID = d.dir.GID
		if in.isDir() {
			in.Mode |= unix.S_ISGID
		}
	}
	v.record.NextInode++
	v.record.Inodes++
	v.inodes[in.number] = in
	v.touchMtime(in, t)
	if name == "" {
		in.names = names{links: []link{{d.dir, "(no name)"}}, removed: true}
		v.markOrphan(in)
		return in, nil
	}
	in.Links = 1
	if in.isDir() {
		in.Links = 2
	}
	v.bind(d, in, t)
	return in, nil
}

// Link gives a file another name, and takes a reference to the file.
func (v *Volume) Link(number, dir uint64, name string) (Stat, error) {
	if err := v.lockToChange(); err != nil {
		return Stat{}, err
	}
	defer v.mu.Unlock()
	d, err := v.resolveNew(dir, name)
	if err != nil {
		return Stat{}, err
	}
	in, err := v.inode(number)
	switch {
	case err != nil:
		return Stat{}, err
	case in.Links >= maxLinks:
		return Stat{}, syscall.EMLINK
	case in.Links == 0:
		v.store.SetOrphan(number, false)
		delete(v.pendingDeletes, number)
	}
	in.Links++
	in.lookups++
	v.bind(d, in, v.now())
	return in.stat(), nil
}

// Remove unlinks a file or an empty directory.
func (v *Volume) Remove(dir uint64, name string) error {
	if err := v.lockToChange(); err != nil {
		return err
	}
	defer v.mu.Unlock()
	d, err := v.resolveExisting(dir, name)
	if err != nil {
		return err
	}
	if d.inode.Entries > 0 {
		return syscall.ENOTEMPTY
	}
	t := v.now()
	v.bind(d, nil, t)
	return v.unlinked(d.inode, t)
}

// unlinked notes that an inode has lost a name.
func (v *Volume) unlinked(in *inode, t meta.Time) error {
	v.touchCtime(in, t)
	if in.Links > 1 && !in.isDir() {
		in.Links--
		return nil
	}
	in.Links = 0
	v.markOrphan(in)
	if in.lookups == 0 {
		return v.destroy(in.number)
	}
	return nil
}

// Rename moves a name, with the flags of renameat2(2).
func (v *Volume) Rename(fromDir uint64, fromName string, toDir uint64, toName string, flags uint32) error {
	if flags != 0 && flags != unix.RENAME_NOREPLACE && flags != unix.RENAME_EXCHANGE {
		return syscall.EINVAL
	}
	if err := v.lockToChange(); err != nil {
		return err
	}
	defer v.mu.Unlock()
	from, err := v.resolveExisting(fromDir, fromName)
	if err != nil {
		return err
	}
	to, err := v.resolve(toDir, toName)
	exchange := flags == unix.RENAME_EXCHANGE
	switch {
	case err != nil:
		return err
	case to.inode == nil && exchange:
		return syscall.ENOENT
	case to.inode != nil && flags == unix.RENAME_NOREPLACE:
		return syscall.EEXIST
	case to.inode == from.inode:
		return nil
	case to.inode != nil && !exchange && to.inode.Entries > 0:
		return syscall.ENOTEMPTY
	}
	if from.inode.isDir() || to.inode != nil && to.inode.isDir() {
		v.renames++
	}
	from.inode.names.remove(from.link()) // first, so that the new name finds room
	t := v.now()
	v.bind(to, from.inode, t)
	if exchange {
		v.bind(from, to.inode, t)
		return nil
	}
	v.bind(from, nil, t)
	if to.inode != nil {
		return v.unlinked(to.inode, t)
	}
	return nil
}
