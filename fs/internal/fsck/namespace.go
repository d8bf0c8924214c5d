package fsck

import (
	"fmt"
	"slices"

	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/meta"
)

// tree is the namespace, and what the walks have found in it so far.
type tree struct {
	children map[uint64][]meta.Entry // by directory
	names    map[uint64]uint32       // how many each inode has
	reached  map[uint64]bool
}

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
	t := tree{children: children, names: map[uint64]uint32{}, reached: map[uint64]bool{}}
	c.walk(t, volume.Root)
	checkField(c, volume.Root, "parent", &c.inodes[volume.Root].Parent, volume.Root)
	c.walkUnattached(t, orphans)
	for _, number := range c.numbers {
		if in := c.inodes[number]; !volume.IsDir(in.Mode) {
			checkField(c, number, "link count", &in.Links, t.names[number])
		}
	}
	for _, number := range orphans {
		if c.inodes[number] == nil || t.reached[number] {
			c.problem(number, "it is wrongly marked for deletion")
			if c.repair {
				c.store.SetOrphan(number, false)
			}
		}
	}
	return nil
}

// walkUnattached walks from each inode that the root does not lead to, unless it awaits deletion.
func (c *checker) walkUnattached(t tree, orphans []uint64) {
	// The tops of lost trees come first; what is left after them is a loop.
	for _, topsOnly := range []bool{true, false} {
		for _, number := range c.numbers {
			_, named := c.paths[number]
			_, orphan := slices.BinarySearch(orphans, number)
			awaitsDeletion := orphan && !named && c.inodes[number].Links == 0
			if t.reached[number] || topsOnly && named || awaitsDeletion {
				continue
			}
			delete(c.paths, number)
			c.problem(number, "no directory leads to it; a repair puts it in /lost+found")
			c.unattached = append(c.unattached, number)
			t.names[number] = 1
			c.walk(t, number)
		}
	}
}

// walk counts the names under an inode, and checks the counts of each directory on the way.
func (c *checker) walk(t tree, top uint64) {
	t.reached[top] = true
	for queue := []uint64{top}; len(queue) > 0; queue = queue[1:] {
		number := queue[0]
		dir := c.inodes[number]
		if !volume.IsDir(dir.Mode) {
			continue
		}
		links := uint32(2) // its name and its "."
		entries := uint64(0)
		lastCookie := dir.LastCookie
		for _, e := range t.children[number] {
			if volume.IsDir(e.Type) && t.reached[e.Inode] {
				c.badEntry(e, fmt.Sprintf("entry %q is a second name for a directory", e.Name))
				continue
			}
			t.names[e.Inode]++
			t.reached[e.Inode] = true
			c.paths[e.Inode] = e
			entries++
			lastCookie = max(lastCookie, e.Cookie)
			if volume.IsDir(e.Type) {
				links++
				queue = append(queue, e.Inode)
				checkField(c, e.Inode, "parent", &c.inodes[e.Inode].Parent, number)
			}
		}
		checkField(c, number, "link count", &dir.Links, links)
		checkField(c, number, "entry count", &dir.Entries, entries)
		checkField(c, number, "last cookie", &dir.LastCookie, lastCookie)
	}
}
