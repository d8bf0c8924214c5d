package volume

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/meta"
)

// checkNamespace walks the tree from the root, and then from whatever that missed.
func (c *checker) checkNamespace() error {
	children, err := c.checkEntries()
	if err != nil {
		return err
	}
	orphans, err := c.store.Orphans()
	if err != nil {
		return err
	}
	names, reached := map[uint64]uint32{}, map[uint64]bool{}
	c.walk(Root, children, names, reached)
	expect(c, Root, "parent", &c.stored[Root].Parent, Root)
	// The tops of lost trees come first; what is left after them is a loop.
	for _, topsOnly := range []bool{true, false} {
		for _, number := range c.numbers {
			_, named := c.namedBy[number]
			_, orphan := slices.BinarySearch(orphans, number)
			if reached[number] || topsOnly && named || orphan && !named && c.stored[number].Links == 0 {
				continue
			}
			delete(c.namedBy, number)
			c.problem(number, "no directory leads to it; a repair puts it in /lost+found")
			c.homeless, names[number] = append(c.homeless, number), 1
			c.walk(number, children, names, reached)
		}
	}
	for _, number := range c.numbers {
		if in := c.stored[number]; !isDir(in.Mode) {
			expect(c, number, "link count", &in.Links, names[number])
		}
	}
	for _, number := range orphans {
		if (c.stored[number] == nil || reached[number]) && c.problem(number, "it is wrongly marked for deletion") {
			c.store.SetOrphan(number, false)
		}
	}
	return nil
}

// checkEntries compares each directory's names with its listing, and returns the sound entries by directory.
func (c *checker) checkEntries() (map[uint64][]meta.Entry, error) {
	var byName, listed []meta.Entry
	copies := map[meta.Entry]int{}
	collect := func(into *[]meta.Entry) func(meta.Entry) bool {
		return func(e meta.Entry) bool {
			*into = append(*into, e)
			copies[e]++
			return true
		}
	}
	if err := errors.Join(c.store.Names(collect(&byName)), c.store.List(meta.Every, 0, collect(&listed))); err != nil {
		return nil, err
	}
	for _, e := range byName {
		if e.Inode != Root {
			c.namedBy[e.Inode] = e
		}
	}
	rewrite := false
	for _, e := range slices.Concat(listed, byName) {
		if copies[e] != 2 && c.problem(e.Dir, fmt.Sprintf("its names and its listing differ on %q", e.Name)) {
			c.store.DeleteEntry(e)
			rewrite = true
		}
	}
	children := map[uint64][]meta.Entry{}
	for _, e := range byName {
		dir, in := c.stored[e.Dir], c.stored[e.Inode]
		if dir == nil || !isDir(dir.Mode) || in == nil {
			if c.problem(e.Dir, fmt.Sprintf("entry %q has no directory or no inode", e.Name)) {
				c.store.DeleteEntry(e)
			}
			if c.namedBy[e.Inode] == e {
				delete(c.namedBy, e.Inode)
			}
			continue
		}
		wrongType := e.Type != in.Mode&unix.S_IFMT && c.problem(e.Inode, "its entry has the wrong type")
		e.Type = in.Mode & unix.S_IFMT
		if rewrite || wrongType {
			c.store.SetEntry(e)
		}
		children[e.Dir] = append(children[e.Dir], e)
	}
	return children, nil
}

// walk counts the names under an inode, and checks the counts of each directory on the way.
func (c *checker) walk(top uint64, children map[uint64][]meta.Entry, names map[uint64]uint32, reached map[uint64]bool) {
	reached[top] = true
	for queue := []uint64{top}; len(queue) > 0; queue = queue[1:] {
		number, dir := queue[0], c.stored[queue[0]]
		if !isDir(dir.Mode) {
			continue
		}
		links, entries, lastCookie := uint32(2), uint64(0), dir.LastCookie
		for _, e := range children[number] {
			if isDir(e.Type) && reached[e.Inode] {
				if c.problem(number, fmt.Sprintf("entry %q is a second name for a directory", e.Name)) {
					c.store.DeleteEntry(e)
				}
				continue
			}
			names[e.Inode]++
			entries, lastCookie, reached[e.Inode], c.namedBy[e.Inode] = entries+1, max(lastCookie, e.Cookie), true, e
			if isDir(e.Type) {
				links++
				queue = append(queue, e.Inode)
				expect(c, e.Inode, "parent", &c.stored[e.Inode].Parent, number)
			}
		}
		expect(c, number, "link count", &dir.Links, links)
		expect(c, number, "entry count", &dir.Entries, entries)
		expect(c, number, "last cookie", &dir.LastCookie, lastCookie)
	}
}

// rehouse names the homeless inodes in /lost+found. It comes last, as it uses the repaired records.
func (c *checker) rehouse() error {
	if !c.repair || len(c.homeless) == 0 {
		return nil
	}
	const lostAndFound = "lost+found"
	_, err := c.make(Root, lostAndFound, Node{Mode: unix.S_IFDIR | 0o700, UID: uint32(os.Geteuid()), GID: uint32(os.Getegid())})
	if err != nil && !errors.Is(err, syscall.EEXIST) {
		return err
	}
	home, err := c.resolve(Root, lostAndFound)
	if err != nil {
		return err
	} else if !home.inode.isDir() {
		return errors.New("/lost+found is no directory; rename it and repair again")
	}
	for _, number := range c.homeless {
		in, err := c.inode(number)
		if err != nil {
			return err
		}
		n, err := c.resolveNew(home.inode.number, fmt.Sprintf("#%d", number))
		if err != nil {
			return fmt.Errorf("name inode %d in /lost+found: %w", number, err)
		}
		c.bind(n, in, now())
	}
	return nil
}
