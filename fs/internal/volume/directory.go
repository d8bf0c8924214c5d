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

// name is a name in a directory, with the inode that it stands for if it exists.
type name struct {
	dir   *inode
	entry meta.Entry
	inode *inode
}

func (v *Volume) resolve(dir uint64, text string) (n name, err error) {
	if len(text) > MaxNameBytes {
		return n, syscall.ENAMETOOLONG
	}
	n.dir, err = v.inode(dir)
	if err != nil {
		return n, err
	}
	n.entry, err = v.store.Entry(dir, text)
	if errors.Is(err, meta.ErrNotFound) {
		n.entry = meta.Entry{Dir: dir, Name: text}
		return n, nil
	} else if err != nil {
		return n, err
	}
	n.inode, err = v.inode(n.entry.Inode)
	return n, err
}

func (v *Volume) resolveExisting(dir uint64, text string) (name, error) {
	n, err := v.resolve(dir, text)
	if err == nil && n.inode == nil {
		err = syscall.ENOENT
	}
	return n, err
}

func (v *Volume) resolveNew(dir uint64, text string) (name, error) {
	n, err := v.resolve(dir, text)
	if err == nil && n.inode != nil {
		err = syscall.EEXIST
	}
	return n, err
}

// bind points a name at an inode, or removes it if that is nil. It keeps the
// directory's counts, and leaves the link counts of the two inodes to the caller.
func (v *Volume) bind(n name, to *inode, t meta.Time) {
	if n.inode == nil {
		n.dir.Entries++
		n.dir.LastCookie = max(n.dir.LastCookie, dotDotCookie) + 1
		n.entry.Cookie = n.dir.LastCookie
	} else if n.inode.isDir() {
		n.dir.Links--
	}
	v.modified(n.dir, t)
	if to == nil {
		n.dir.Entries--
		v.store.DeleteEntry(n.entry)
		return
	}
	if to.isDir() {
		n.dir.Links++
		to.Parent = n.dir.number
	}
	n.entry.Inode, n.entry.Type = to.number, to.Mode&unix.S_IFMT
	v.store.SetEntry(n.entry)
	v.changed(to, t)
}

// Lookup finds a name, and takes a reference to its inode.
func (v *Volume) Lookup(dir uint64, text string) (Stat, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	n, err := v.resolveExisting(dir, text)
	if err != nil {
		return Stat{}, err
	}
	n.inode.lookups++
	return n.inode.stat(), nil
}

// LookupNumber finds an inode or its parent by number, and takes a reference to it.
// The number comes from a file handle, so the inode may be long gone.
func (v *Volume) LookupNumber(number uint64, parent bool) (Stat, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	in, err := v.linked(number)
	if err == nil && parent {
		v.evict(in)
		in, err = v.linked(in.Parent)
	}
	if err != nil {
		return Stat{}, err
	}
	in.lookups++
	return in.stat(), nil
}

func (v *Volume) linked(number uint64) (*inode, error) {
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
	var current uint64
	lookup := func() (Stat, error) {
		in, err := v.inode(current)
		if err != nil {
			return Stat{}, err
		}
		in.lookups++
		return in.stat(), nil
	}
	next := func(e meta.Entry) bool {
		current = e.Inode
		return e.Cookie <= after || e.Cookie <= max(end, dotDotCookie) && visit(e, lookup)
	}
	if !next(meta.Entry{Name: ".", Cookie: dotCookie, Inode: number, Type: unix.S_IFDIR}) ||
		!next(meta.Entry{Name: "..", Cookie: dotDotCookie, Inode: dir.Parent, Type: unix.S_IFDIR}) ||
		dir.Entries == 0 || after >= end {
		return nil
	}
	return v.store.List(number, after, next)
}
