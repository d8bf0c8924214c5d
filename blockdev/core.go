package blockdev

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/internal/meter"
	"github.com/womfs/womfs/blockdev/internal/profile"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
)

// core is what a device has with cells or without: placement, and the counters. A core has no lock of its own.
type core struct {
	config   Config
	geometry nand.Geometry
	// codes are by ftl.Coding: first the codes of the modes, then the codes of the steps. A block stays stepped down, whatever the policy.
	codes []Code
	modes int
	// profiles are by ftl.Coding too. They are nil unless wear has to be judged without a block's own cells.
	profiles []*profile.Ageing
	// lastCycles are by erase block and mode. They are nil unless wear goes by the bitlines.
	lastCycles [][2]cycle
	meter      meter.Meter
	table      *ftl.Table
	counters   counters
	// noIdleWorkBefore is when the device last found no idle work. The timing model does not see the trim or the checkpoint that makes more work.
	noIdleWorkBefore time.Duration
}

// newCore returns the core of a device whose chip is erased. Garbage collection reads, programs and erases through chip. A device that only counts has no cells, and takes no checkpoints.
func newCore(g nand.Geometry, config Config, chip ftl.Chip, counting bool) (core, error) {
	err := config.check(g)
	if err != nil {
		return core{}, err
	}
	modes, steps := Modes(config.Code), Steps(config.Code)
	engine := ftl.Config{
		Code:     modes[ftl.BaseMode],
		Geometry: placementGeometry(g),
		Capacity: int(config.Capacity / BlockSize),
		Policy:   config.Policy.forEngine(g),
		Volatile: counting,
		Bitlines: !counting || config.needsLevels(),
		Scheme:   config.Policy.scheme(config.Code).New,
	}
	if config.Groups != nil {
		engine.GroupName = config.Groups.GroupName
	}
	if config.Policy.foresees() {
		engine.Future = config.Future
	}
	if len(modes) > 1 {
		engine.Hot = modes[ftl.HotMode]
		engine.HotWear = config.hotWear()
	}
	if config.Policy.Placement == ByAddress {
		engine.Address = config.address
	}
	for _, step := range steps {
		engine.Steps = append(engine.Steps, step)
	}
	table, err := ftl.New(engine, chip)
	if err != nil {
		return core{}, fmt.Errorf("the scheme %s cannot run: %w", config.Policy.Scheme, err)
	}
	c := core{config: config, geometry: g, codes: slices.Concat(modes, steps), modes: len(modes), table: table}
	if config.bitlinesWear() {
		c.lastCycles = make([][2]cycle, g.Blocks)
	}
	var times []*timing.Model
	if config.Timing != nil {
		for _, code := range c.codes {
			times = append(times, c.timesOf(code))
		}
	}
	c.meter = meter.New(times, g, c.table)
	return c, nil
}

func (c Config) address(block uint32) int64 {
	if c.Addresses == nil {
		return int64(block)
	}
	return c.Addresses.Address(int64(block))
}

// bitlinesWear reports whether the wear model, or its errors, go by the rise of a wordline's neighbours.
func (c Config) bitlinesWear() bool { return c.Wear != nil && c.Wear.Params().Model.Bitline > 0 }

// needsLevels reports whether placement or wear goes by the levels of each wordline.
func (c Config) needsLevels() bool { return c.Policy.BitlineLimit > 0 || c.bitlinesWear() }

func (c *core) mixed() bool { return c.modes > 1 }

func (c *core) timesOf(code Code) *timing.Model {
	return c.config.Timing.InMode(code.Levels(), code.Cells())
}

// codeAt returns the code that a wordline is in.
func (c *core) codeAt(w ftl.Place) Code { return c.codes[c.table.CodingAt(w)] }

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
	case c.Policy.StepDown && (c.Wear == nil || c.Wear.Params().Endurance == 0):
		return errors.New("a block steps down when it is worn out, so --step-down needs an endurance; add --endurance rated, or a number of cycles")
	case c.Policy.foresees() && c.Future == nil:
		return c.Policy.CheckLive()
	case c.Policy.IdleWork > 0 && c.Timing == nil:
		return errors.New("only the timing model knows when the chip is idle, so --idle-work needs it; add --timing femu")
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
