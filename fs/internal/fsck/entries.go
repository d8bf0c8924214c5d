package fsck

import (
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/meta"
)

// checkEntries compares the two copies of each entry, by name and in the listing,
// with each other and with the inodes. It returns the valid entries by directory.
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
		if e.Inode != volume.Root {
			c.paths[e.Inode] = e
		}
	}
	// Deleting a bad copy can take a good one that has its name or its cookie, so a repair then stores all again.
	copiesDiffer := false
	for _, e := range slices.Concat(listed, byName) {
		if copies[e] != 2 {
			c.badEntry(e, fmt.Sprintf("its names and its listing differ on %q", e.Name))
			copiesDiffer = true
		}
	}
	children := map[uint64][]meta.Entry{}
	for _, e := range byName {
		dir, in := c.inodes[e.Dir], c.inodes[e.Inode]
		if dir == nil || !volume.IsDir(dir.Mode) || in == nil {
			c.badEntry(e, fmt.Sprintf("entry %q has no directory or no inode", e.Name))
			if c.paths[e.Inode] == e {
				delete(c.paths, e.Inode)
			}
			continue
		}
		wrongType := e.Type != in.Mode&unix.S_IFMT
		if wrongType {
			c.problem(e.Inode, "its entry has the wrong type")
			e.Type = in.Mode & unix.S_IFMT
		}
		if c.repair && (copiesDiffer || wrongType) {
			c.store.SetEntry(e)
		}
		children[e.Dir] = append(children[e.Dir], e)
	}
	return children, nil
}

// badEntry reports a problem of an entry's directory. A repair deletes the entry.
func (c *checker) badEntry(e meta.Entry, text string) {
	c.problem(e.Dir, text)
	if c.repair {
		c.store.DeleteEntry(e)
	}
}
