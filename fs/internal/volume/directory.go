package volume

import (
	"errors"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/meta"
)

// Cookies of the two entries that every directory has without storing them.
const (
	dotCookie    = 1
	dotDotCookie = 2
)

// dentry is a name in a directory, with the inode that it stands for if it exists.
type dentry struct {
	dir   *inode
	entry meta.Entry
	inode *inode
}

func (d dentry) link() link { return link{d.dir, d.entry.Name} }

func (v *Volume) resolve(dir uint64, name string) (d dentry, err error) {
	if len(name) > MaxNameBytes {
		return d, syscall.ENAMETOOLONG
	}
	d.dir, err = v.inode(dir)
	if err != nil {
		return d, err
	}
	d.entry, err = v.store.Entry(dir, name)
	if errors.Is(err, meta.ErrNotFound) {
		d.entry = meta.Entry{Dir: dir, Name: name}
		return d, nil
	} else if err != nil {
		return d, err
	}
	d.inode, err = v.inode(d.entry.Inode)
	return d, err
}

func (v *Volume) resolveExisting(dir uint64, name string) (dentry, error) {
	d, err := v.resolve(dir, name)
	if err == nil && d.inode == nil {
		err = syscall.ENOENT
	}
	return d, err
}

func (v *Volume) resolveNew(dir uint64, name string) (dentry, error) {
	d, err := v.resolve(dir, name)
	if err == nil && d.inode != nil {
		err = syscall.EEXIST
	}
	return d, err
}

// bind points a name at an inode, or removes it if that is nil. It keeps the
// directory's counts, and leaves the link counts of the two inodes to the caller.
func (v *Volume) bind(d dentry, to *inode, t meta.Time) {
	if d.inode == nil {
		d.dir.Entries++
		d.dir.LastCookie = max(d.dir.LastCookie, dotDotCookie) + 1
		d.entry.Cookie = d.dir.LastCookie
	} else if d.inode.isDir() {
		d.dir.Links--
	}
	v.touchMtime(d.dir, t)
	if d.inode != nil {
		d.inode.names.remove(d.link())
	}
	if to == nil {
		d.dir.Entries--
		v.store.DeleteEntry(d.entry)
		return
	}
	if to.isDir() {
		d.dir.Links++
		to.Parent = d.dir.number
	}
	to.names.add(d.link())
	d.entry.Inode = to.number
	d.entry.Type = to.Mode & unix.S_IFMT
	v.store.SetEntry(d.entry)
	v.touchCtime(to, t)
}

// Lookup finds a name, and takes a reference to its inode.
func (v *Volume) Lookup(dir uint64, name string) (Stat, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	d, err := v.resolveExisting(dir, name)
	if err != nil {
		return Stat{}, err
	}
	d.inode.lookups++
	d.inode.names.add(d.link())
	return d.inode.stat(), nil
}

// LookupNumber finds an inode or its parent by number, and takes a reference to it.
// The number comes from a file handle, so the inode may be long gone.
func (v *Volume) LookupNumber(number uint64, parent bool) (Stat, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	in, err := v.linkedInode(number)
	if err == nil && parent {
		v.evict(in)
		in, err = v.linkedInode(in.Parent)
	}
	if err != nil {
		return Stat{}, err
	}
	in.lookups++
	return in.stat(), nil
}

// linkedInode returns an inode that still has a name, or ESTALE.
func (v *Volume) linkedInode(number uint64) (*inode, error) {
	in, err := v.inode(number)
	if errors.Is(err, meta.ErrNotFound) || err == nil && in.Links == 0 {
		return nil, syscall.ESTALE
	}
	return in, err
}

// List visits the entries of a directory after one cookie and up to another, "." and
// ".." first, until visit returns false. visit may call lookup, which acts as Lookup does.
func (v *Volume) List(number, after, end uint64, visit func(e meta.Entry, lookup func() (Stat, error)) bool) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	dir, err := v.inode(number)
	if err != nil {
		return err
	}
	var current meta.Entry
	lookup := func() (Stat, error) {
		in, err := v.inode(current.Inode)
		if err != nil {
			return Stat{}, err
		}
		in.lookups++
		if current.Cookie > dotDotCookie {
			in.names.add(link{dir, current.Name})
		}
		return in.stat(), nil
	}
	next := func(e meta.Entry) bool {
		current = e
		if e.Cookie <= after {
			return true
		}
		return e.Cookie <= max(end, dotDotCookie) && visit(e, lookup)
	}
	if !next(meta.Entry{Name: ".", Cookie: dotCookie, Inode: number, Type: unix.S_IFDIR}) {
		return nil
	}
	if !next(meta.Entry{Name: "..", Cookie: dotDotCookie, Inode: dir.Parent, Type: unix.S_IFDIR}) {
		return nil
	}
	if dir.Entries == 0 || after >= end {
		return nil
	}
	return v.store.List(number, after, next)
}
