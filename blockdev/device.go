package blockdev

import (
	"errors"
	"fmt"
	"sync"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/internal/stats"
	"github.com/womfs/womfs/blockdev/nand"
)

var (
	// ErrDamaged is returned for a block whose cells no longer hold its data.
	// Writing the whole block heals it.
	ErrDamaged = errors.New("its cells are damaged")
	// ErrCheckpoint is returned by a write that can go on only after a checkpoint.
	ErrCheckpoint = ftl.ErrCheckpoint
)

// Config describes a device.
type Config struct {
	Code Code
	// Capacity is the usable size in bytes, as Plan gives it.
	Capacity int64
	Policy   Policy
	// CallerCounts leaves the host counters to CountHost, for a caller that
	// turns one request of its own into several.
	CallerCounts bool
}

// Device is a block device on a chip. Bytes that were never written read as zeros.
type Device struct {
	chip   *nand.Chip
	config Config
	code   Code
	cache  [16]byte // the chip's CacheID
	// cacheSurvived says that only the process died. Then the chip's mark shows every tear.
	cacheSurvived bool
	recovery      Recovery

	ranges  rangeLock
	sums    checksums // each under its block's range
	batches sync.Pool
	workers workers
	// bitlines keeps a wordline's neighbours still from placement to program, when a limit is set.
	bitlines sync.Mutex

	// mu guards the rest. The holder of a range may locate its blocks without it.
	mu    sync.Mutex
	table *ftl.Table
	// sealed stops writes while the stored state claims to match the cells.
	sealed bool
}

// New returns an empty device on an erased chip. Close closes the chip.
func New(chip *nand.Chip, config Config) (*Device, error) {
	d, err := newDevice(chip, config)
	if err != nil {
		return nil, err
	}
	return d.start()
}

func (d *Device) start() (*Device, error) {
	if err := d.table.Start(); err != nil {
		return nil, err
	}
	d.workers.start(d)
	return d, nil
}

// check returns why the configuration cannot work on a chip, or nil.
func (c Config) check(g nand.Geometry) error {
	switch code := c.Code; {
	case g.Levels != code.Levels() || g.WordlineCells != code.Cells():
		return fmt.Errorf("code %s needs wordlines of %d cells at %d levels, and the chip has %d at %d",
			code.Spec(), code.Cells(), code.Levels(), g.WordlineCells, g.Levels)
	case code.Writes() < 1 || code.Writes() > stats.MaxWrites:
		return fmt.Errorf("code %s has %d writes an erase; a device takes 1 to %d", code.Spec(), code.Writes(), stats.MaxWrites)
	case c.Capacity <= 0 || c.Capacity%BlockSize != 0 || c.Capacity > mostCapacity(g):
		return fmt.Errorf("a capacity of %d bytes is impossible; this chip holds whole blocks up to %d", c.Capacity, mostCapacity(g))
	}
	return c.Policy.Validate(c.Code)
}

func (c Config) placement(g nand.Geometry) ftl.Config {
	p := c.Policy
	return ftl.Config{
		Code: c.Code, EraseBlocks: g.Blocks, Wordlines: g.Wordlines(), LogicalBlocks: c.Capacity / BlockSize,
		GC: p.GC, NoReuse: p.NoReuse, WearGap: p.WearGap, BitlineLimit: p.BitlineLimit, Seed: p.Seed,
	}
}

func newDevice(chip *nand.Chip, config Config) (*Device, error) {
	g := chip.Geometry()
	if err := config.check(g); err != nil {
		return nil, err
	}
	d := &Device{chip: chip, config: config, code: config.Code, cache: chip.CacheID()}
	d.table = ftl.New(config.placement(g), &collector{device: d, cells: make([]byte, g.WordlineBytes())})
	d.ranges.init()
	d.batches.New = func() any { return &batch{cells: make([]byte, g.WordlineBytes())} }
	return d, nil
}

// Close stops the device and closes its chip, without a flush or a checkpoint.
func (d *Device) Close() error {
	d.workers.stop()
	return d.chip.Close()
}

// Flush makes the cells durable. The block map is durable only through a checkpoint.
func (d *Device) Flush() error { return d.chip.Sync() }

// Trim drops the whole blocks within a range, which then read as zeros. A block
// that the range only touches keeps its data.
func (d *Device) Trim(offset, length int64) error {
	if err := d.checkRange(offset, length); err != nil {
		return err
	}
	first, end := ceilDiv(offset, BlockSize), (offset+length)/BlockSize
	defer d.ranges.unlock(d.ranges.lock(first, end, exclusive))
	d.mu.Lock()
	defer d.mu.Unlock()
	for block := first; block < end; block++ {
		d.table.Drop(uint32(block), ftl.Unmapped)
	}
	if !d.config.CallerCounts {
		d.table.Counters.Host.BytesTrimmed += uint64(length)
	}
	return nil
}

func (d *Device) checkRange(offset, length int64) error {
	if offset < 0 || length < 0 || length > d.config.Capacity-offset {
		return fmt.Errorf("%d bytes at offset %d lie outside the device's %d", length, offset, d.config.Capacity)
	}
	return nil
}
