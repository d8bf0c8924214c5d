package blockdev

import (
	"errors"
	"fmt"
	"sync"

	"github.com/womfs/womfs/blockdev/nand"
)

var (
	// ErrDamaged is returned for a block whose cells no longer hold its data.
	// Writing the whole block heals it.
	ErrDamaged = errors.New("its cells are damaged")
	// ErrCheckpoint is returned by a write that can go on only after a checkpoint.
	ErrCheckpoint = errors.New("the device needs a checkpoint to make room")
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
	cache  [16]byte // the chip's CacheID
	// cacheSurvived says that only the process died. Then the chip's mark shows every tear.
	cacheSurvived bool

	ranges  rangeLock
	batches sync.Pool
	workers workers
	// bitlines keeps a wordline's neighbours still from placement to program, when a limit is set.
	bitlines sync.Mutex

	// mu guards the table. The holder of a range may read its part of the block map without it.
	mu sync.Mutex
	table
}

// New returns an empty device on an erased chip. Close closes the chip.
func New(chip *nand.Chip, config Config) (*Device, error) {
	d, err := newDevice(chip, config)
	if err != nil {
		return nil, err
	}
	d.index()
	d.workers.start(d)
	return d, nil
}

func newDevice(chip *nand.Chip, config Config) (*Device, error) {
	g, code := chip.Geometry(), config.Code
	if g.Levels != code.Levels() || g.WordlineCells != code.Cells() {
		return nil, fmt.Errorf("code %s needs wordlines of %d cells at %d levels, and the chip has %d at %d",
			code.Spec(), code.Cells(), code.Levels(), g.WordlineCells, g.Levels)
	}
	if config.Capacity <= 0 || config.Capacity%BlockSize != 0 || config.Capacity > mostCapacity(g) {
		return nil, fmt.Errorf("a capacity of %d bytes is impossible; this chip holds whole blocks up to %d", config.Capacity, mostCapacity(g))
	}
	if err := config.Policy.Validate(code); err != nil {
		return nil, err
	}
	if config.Policy.GC == "" {
		config.Policy.GC = CostBenefit
	}
	d := &Device{chip: chip, config: config, cache: chip.CacheID(), table: newTable(g, config)}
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
		d.remap(uint32(block), unmapped)
	}
	if !d.config.CallerCounts {
		d.counters.Host.BytesTrimmed += uint64(length)
	}
	return nil
}

func (d *Device) checkRange(offset, length int64) error {
	if offset < 0 || length < 0 || length > d.config.Capacity-offset {
		return fmt.Errorf("%d bytes at offset %d lie outside the device's %d", length, offset, d.config.Capacity)
	}
	return nil
}
