package blockdev

import (
	"fmt"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/internal/meter"
	"github.com/womfs/womfs/blockdev/nand"
)

// core is what a device has with cells or without: placement, and the counters. It has no lock of its own.
type core struct {
	config   Config
	geometry nand.Geometry
	modes    []Code // by ftl.Mode
	meter    meter.Meter
	table    *ftl.Table
	counters counters
}

// newCore returns the core of a device whose chip is erased. Garbage collection asks chip for its work.
func newCore(g nand.Geometry, config Config, chip ftl.Chip) (core, error) {
	if err := config.check(g); err != nil {
		return core{}, err
	}
	modes := Modes(config.Code)
	placement := ftl.Config{
		Code:     modes[ftl.BaseMode],
		Geometry: placementGeometry(g),
		Capacity: int(config.Capacity / BlockSize),
		Policy:   config.Policy.forPlacement(config.Code, g),
	}
	if len(modes) > 1 {
		placement.Hot = modes[ftl.HotMode]
	}
	table := ftl.New(placement, chip)
	return core{config: config, geometry: g, modes: modes, meter: meter.New(config.Timing, g, table), table: table}, nil
}

// codeAt returns the code of the mode that a wordline is in.
func (c *core) codeAt(w ftl.Place) Code { return c.modes[c.table.ModeAt(w)] }

func (c Config) check(g nand.Geometry) error {
	if err := c.Policy.Validate(c.Code); err != nil {
		return err
	}
	switch code := c.Code; {
	case g.Levels != code.Levels() || g.WordlineCells != code.Cells():
		return fmt.Errorf("code %s needs wordlines of %d cells at %d levels, and the chip has %d at %d",
			code.Spec(), code.Cells(), code.Levels(), g.WordlineCells, g.Levels)
	case g != withModes(g, code):
		return fmt.Errorf("the chip lacks the modes of %s; make it with Plan", code.Spec())
	case code.Writes() < 1 || code.Writes() > ftl.MaxWrites:
		return fmt.Errorf("code %s has %d writes an erase; a device takes 1 to %d", code.Spec(), code.Writes(), ftl.MaxWrites)
	case c.Capacity <= 0 || c.Capacity%BlockSize != 0 || c.Capacity > mostCapacity(g):
		return fmt.Errorf("a capacity of %d bytes is impossible; this chip holds whole blocks up to %d", c.Capacity, mostCapacity(g))
	}
	return c.Policy.Fits(g, c.Capacity)
}

func (c *core) checkRange(offset, length int64) error {
	if offset < 0 || length < 0 || length > c.config.Capacity-offset {
		return fmt.Errorf("%d bytes at offset %d lie outside the device's %d", length, offset, c.config.Capacity)
	}
	return nil
}

// drop takes the whole blocks within a range out of the map.
func (c *core) drop(offset, length int64) {
	for block := ceilDiv(offset, BlockSize); block < (offset+length)/BlockSize; block++ {
		c.table.Drop(uint32(block), ftl.Unmapped)
	}
}

func (c *core) resetStats() {
	c.table.ResetCounters()
	c.counters.reset()
	if c.config.Timing != nil {
		c.config.Timing.Reset()
	}
}
