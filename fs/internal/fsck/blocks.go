package fsck

import (
	"fmt"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/volume"
)

// checkBlocks compares the extents with the allocation bitmap, the block map and the cells.
func (c *checker) checkBlocks() error {
	owners, err := c.checkExtents()
	if err != nil {
		return err
	}
	allocator, device := c.volume.Allocator(), c.volume.Device()
	var misallocated, leaked int
	for i, o := range owners {
		block := int64(i)
		owned := o.inode != noInode
		if allocator.Used(block) != owned {
			misallocated++
			if c.repair {
				allocator.Mark(block, owned)
			}
		}
		if !owned && device.Mapped(block) {
			leaked++
			if c.repair {
				if err := device.Trim(block*volume.BlockSize, volume.BlockSize); err != nil {
					return err
				}
			}
		}
	}
	if misallocated > 0 {
		c.problem(noInode, fmt.Sprintf("the allocation bitmap is wrong about %d blocks", misallocated))
	}
	if leaked > 0 {
		c.problem(noInode, fmt.Sprintf("the block map holds %d blocks that belong to no file", leaked))
	}
	faults := device.Check(c.repair)
	if err := c.volume.Chip().Err(); err != nil { // the host has failed, so the cells may be sound
		return fmt.Errorf("%w; check the host disk", err)
	}
	c.reportFaults(faults, owners)
	return nil
}

// reportFaults makes one finding of each run of a file's blocks that has the same fault.
func (c *checker) reportFaults(faults []blockdev.Fault, owners []owner) {
	for i := range faults {
		if c.volume.Mismatch() != nil && faults[i].Block >= 0 && !faults[i].WrittenOff {
			faults[i].Reason = "the image does not hold what the metadata recorded"
		}
	}
	for len(faults) > 0 {
		first := faults[0]
		n := 1
		finding := Finding{Text: first.Reason, Notice: first.WrittenOff}
		if first.Block >= 0 {
			o := owners[first.Block]
			n = runLength(faults, owners)
			finding.Path = c.paths.Of(o.inode)
			finding.Text = fmt.Sprintf("block %d: %s; it gives", o.block, first.Reason)
			if n > 1 {
				finding.Text = fmt.Sprintf("blocks %d to %d: %s; each gives", o.block, o.block+int64(n)-1, first.Reason)
			}
			finding.Text += " EIO until it is overwritten or deleted"
		}
		c.findings = append(c.findings, finding)
		faults = faults[n:]
	}
}

// runLength counts the leading faults that are alike, and follow each other both on the device and in one file.
func runLength(faults []blockdev.Fault, owners []owner) int {
	nextFault := faults[0]
	nextOwner := owners[nextFault.Block]
	n := 0
	for n < len(faults) && faults[n] == nextFault && owners[nextFault.Block] == nextOwner {
		n++
		nextFault.Block++
		nextOwner.block++
	}
	return n
}
