package blockdev

import (
	"fmt"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
)

// Groups names the groups that a caller gives its writes. A device calls GroupName while it holds its lock.
type Groups interface{ GroupName(group int) string }

// checkWrite is checkRange, and also refuses a group number that is out of range.
func (c *core) checkWrite(group int, offset, length int64) error {
	if group < 0 || group >= placement.MostGroups {
		return fmt.Errorf("there is no group %d; number them from 0 to %d", group, placement.MostGroups-1)
	}
	return c.checkRange(offset, length)
}

// setGroup notes the group of a block, unless the device has no use for groups.
func (c *core) setGroup(block uint32, group int) {
	if c.config.Groups != nil {
		c.table.SetGroup(block, group)
	}
}

// SetGroup gives a group to the data that a range already holds. No checkpoint has the groups, so a caller sets the groups again after a Restore.
func (d *Device) SetGroup(group int, offset, length int64) error {
	err := d.checkWrite(group, offset, length)
	if err != nil {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	for block := offset / BlockSize; block*BlockSize < offset+length; block++ {
		d.setGroup(uint32(block), group)
	}
	return nil
}

// FewHandles returns a warning if the chip has too few placement handles for so many groups, and otherwise "".
func (s *Stats) FewHandles(groups int) string {
	handles := s.Policy.Handles
	if handles == nil || *handles >= min(groups, schemes.MostHandles) {
		return ""
	}
	return fmt.Sprintf("the chip has too few open erase blocks for --hints to keep %d groups apart: its spare has room for %d; use a larger chip, more --spare or a smaller --erase-block",
		min(groups, schemes.MostHandles), *handles)
}
