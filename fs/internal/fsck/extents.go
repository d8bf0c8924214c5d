package fsck

import (
	"fmt"
	"slices"

	"github.com/womfs/womfs/meta"
)

// owner is the block of a file that a logical block holds.
type owner struct {
	inode uint64 // or noInode
	block int64
}

// checkExtents returns the owner of each logical block. A repair turns a bad extent into a hole.
func (c *checker) checkExtents() ([]owner, error) {
	all, _ := c.volume.Allocator().Blocks()
	owners := make([]owner, all)
	blocks := map[uint64]int64{} // by inode
	var repairs []func()         // a scan may not change the store, so they run after it
	err := c.store.Extents(meta.Every, func(number uint64, window int64, extents []meta.Extent) {
		var valid []meta.Extent
		for _, e := range extents {
			first := window*meta.WindowBlocks + int64(e.Offset)
			if reason := c.extentProblem(number, e, valid, owners); reason != "" {
				c.problem(number, fmt.Sprintf("the extent at block %d %s; a repair leaves a hole there", first, reason))
				continue
			}
			for i := range int64(e.Count) {
				owners[int64(e.Start)+i] = owner{number, first + i}
			}
			valid = append(valid, e)
			blocks[number] += int64(e.Count)
		}
		if c.repair && len(valid) < len(extents) {
			repairs = append(repairs, func() { c.store.SetExtents(number, window, valid) })
		}
	})
	if err != nil {
		return nil, err
	}
	for _, repair := range repairs {
		repair()
	}
	for _, number := range c.numbers {
		checkField(c, number, "block count", &c.inodes[number].Blocks, blocks[number])
	}
	return owners, nil
}

// extentProblem returns what is wrong with an extent that follows others in its window, or nothing.
func (c *checker) extentProblem(number uint64, e meta.Extent, before []meta.Extent, owners []owner) string {
	switch last := len(before) - 1; {
	case c.inodes[number] == nil:
		return "outlived its inode"
	case !c.volume.Allocator().InRange(e):
		return "lies outside the volume"
	case last >= 0 && e.Offset < before[last].Offset+before[last].Count:
		return "overlaps the one before"
	}
	claimed := owners[e.Start:][:e.Count]
	if i := slices.IndexFunc(claimed, func(o owner) bool { return o.inode != noInode }); i >= 0 {
		return fmt.Sprintf("shares blocks with %q", c.paths.Of(claimed[i].inode))
	}
	return ""
}
