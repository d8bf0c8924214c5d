package volume

import (
	"fmt"
	"slices"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/meta"
)

// owner is the block of a file that a logical block holds. Inode 0 is none.
type owner struct {
	inode uint64
	block int64
}

// checkBlocks compares the extents with the allocation bitmap, the block map and the cells.
func (c *checker) checkBlocks() error {
	owners, err := c.checkExtents()
	if err != nil {
		return err
	}
	var misallocated, leaked int
	for i, o := range owners {
		block, owned := int64(i), o.inode != 0
		if c.allocator.Used(block) != owned {
			misallocated++
			if c.repair {
				c.allocator.Mark(block, owned)
			}
		}
		if !owned && c.device.Mapped(block) {
			leaked++
			if c.repair {
				if err := c.trim(extent.Run{Start: block, Count: 1}); err != nil {
					return err
				}
			}
		}
	}
	if misallocated > 0 {
		c.problem(0, fmt.Sprintf("the allocation bitmap is wrong about %d blocks", misallocated))
	}
	if leaked > 0 {
		c.problem(0, fmt.Sprintf("the block map holds %d blocks that belong to no file", leaked))
	}
	faults := c.device.Check(c.repair)
	if err := c.chip.Err(); err != nil { // so the faults may be none
		return fmt.Errorf("%w; check the host disk", err)
	}
	c.reportFaults(faults, owners)
	return nil
}

// reportFaults makes one finding of each run of a file's blocks that has the same fault.
func (c *checker) reportFaults(faults []blockdev.Fault, owners []owner) {
	for i := range faults {
		if c.mismatch != nil && faults[i].Block >= 0 && !faults[i].WrittenOff {
			faults[i].Reason = "the image does not hold what the metadata recorded"
		}
	}
	for len(faults) > 0 {
		first, n := faults[0], 1
		finding := Finding{Text: first.Reason, Notice: first.WrittenOff}
		if first.Block >= 0 {
			o := owners[first.Block]
			for n < len(faults) && faults[n] == (blockdev.Fault{Block: first.Block + int64(n), Reason: first.Reason, WrittenOff: first.WrittenOff}) &&
				owners[faults[n].Block] == (owner{o.inode, o.block + int64(n)}) {
				n++
			}
			finding.Path, finding.Text = c.namedBy.of(o.inode), fmt.Sprintf("block %d: %s; it gives", o.block, first.Reason)
			if n > 1 {
				finding.Text = fmt.Sprintf("blocks %d to %d: %s; each gives", o.block, o.block+int64(n)-1, first.Reason)
			}
			finding.Text += " EIO until it is overwritten or deleted"
		}
		c.findings, faults = append(c.findings, finding), faults[n:]
	}
}

// checkExtents returns the owner of each logical block. A repair turns a bad extent into a hole.
func (c *checker) checkExtents() ([]owner, error) {
	all, _ := c.allocator.Blocks()
	owners, blocks := make([]owner, all), map[uint64]int64{}
	var repairs []func()
	err := c.store.Extents(meta.Every, func(number uint64, window int64, extents []meta.Extent) {
		var sound []meta.Extent
		for _, e := range extents {
			first := window*meta.WindowBlocks + int64(e.Offset)
			if reason := c.judge(number, e, sound, owners); reason != "" {
				c.problem(number, fmt.Sprintf("the extent at block %d %s; a repair leaves a hole there", first, reason))
				continue
			}
			for i := range int64(e.Count) {
				owners[int64(e.Start)+i] = owner{number, first + i}
			}
			sound, blocks[number] = append(sound, e), blocks[number]+int64(e.Count)
		}
		if c.repair && len(sound) < len(extents) {
			repairs = append(repairs, func() { c.store.SetExtents(number, window, sound) })
		}
	})
	if err != nil {
		return nil, err
	}
	for _, repair := range repairs {
		repair()
	}
	for _, number := range c.numbers {
		expect(c, number, "block count", &c.stored[number].Blocks, blocks[number])
	}
	return owners, nil
}

// judge returns what is wrong with an extent that follows others in its window, or nothing.
func (c *checker) judge(number uint64, e meta.Extent, before []meta.Extent, owners []owner) string {
	switch last := len(before) - 1; {
	case c.stored[number] == nil:
		return "outlived its inode"
	case !c.fits(e):
		return "lies outside the volume"
	case last >= 0 && e.Offset < before[last].Offset+before[last].Count:
		return "overlaps the one before"
	}
	claimed := owners[e.Start:][:e.Count]
	if i := slices.IndexFunc(claimed, func(o owner) bool { return o.inode != 0 }); i >= 0 {
		return fmt.Sprintf("shares blocks with %q", c.namedBy.of(claimed[i].inode))
	}
	return ""
}
