package blockdev

import (
	"errors"
	"sync"
	"sync/atomic"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
)

var (
	// ErrDamaged is returned for a block whose cells no longer hold its data.
	// Writing the whole block heals the damage.
	ErrDamaged = errors.New("its cells are damaged")
	// ErrCheckpoint is returned by a write that can go on only after a checkpoint.
	ErrCheckpoint = ftl.ErrCheckpoint
	// ErrWornOut is returned by every write once too few good erase blocks are left for the capacity.
	ErrWornOut = ftl.ErrWornOut
)

// Config describes a device.
type Config struct {
	Code Code
	// Capacity is the usable size in bytes, as Plan gives it.
	Capacity int64
	Policy   Policy
	// CallerCounts is for a caller that turns one request of its own into several. The device then
	// leaves the host counters to CountHost, and the models to ReadFor and WriteFor.
	CallerCounts bool
	// Timing and Wear are the models that watch the chip. Each is nil, or a new model made for the chip's geometry.
	Timing *timing.Model
	Wear   *wear.Model
	// Addresses, unless nil, take the place of the blocks' own numbers under ByAddress.
	Addresses Addresses
	// Groups, unless nil, has the device keep the group that each block was written in, for the scheme and the Causes.
	Groups Groups
	// Future is for a scheme that foresees.
	Future placement.Future
}

// Device is a block device on a chip. Bytes that were never written read as zeros.
type Device struct {
	// core's table and counters are under mu. The holder of a range may locate the range's blocks without mu.
	core
	chip  *nand.Chip
	cache [16]byte // the chip's CacheID
	// cacheSurvived says that only the process died. Then the busy mark in each spare area shows every tear.
	cacheSurvived bool
	// wasAtomic says that the last checkpoint had Policy.Atomic, so no wordline that the checkpoint points to can be torn.
	wasAtomic bool
	recovery  Recovery

	countsPulses, drawsErrors bool
	draws                     atomic.Uint64 // reads that errors were drawn for

	ranges  rangeLock
	sums    checksums // each under its block's range
	batches sync.Pool
	workers workers

	// mu guards the rest.
	mu        sync.Mutex
	collector collector
	order     settlingOrder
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
	for step, blocks := range d.table.BlocksByStep()[1:] {
		err := d.config.Policy.checkBitlineLimit(d.codes[d.modes+step:][:1])
		if blocks > 0 && err != nil {
			return nil, err
		}
	}
	d.workers.start(d)
	return d, nil
}

func newDevice(chip *nand.Chip, config Config) (d *Device, err error) {
	g := chip.Geometry()
	d = &Device{chip: chip, cache: chip.CacheID()}
	d.collector = collector{device: d, cells: newCells(g)}
	d.countsPulses = config.Timing != nil && config.Timing.Params().Pulses
	d.drawsErrors = config.Wear != nil && config.Wear.Params().Errors
	d.core, err = newCore(g, config, &d.collector, false)
	if err != nil {
		return nil, err
	}
	if d.mixed() || config.Policy.StepDown {
		err = d.sampleProfiles(len(d.codes))
		if err != nil {
			return nil, err
		}
	}
	d.ranges.init()
	d.order.turned.L = &d.mu
	d.batches.New = func() any { return &batch{scratch: d.newScratch()} }
	return d, nil
}

// Close stops the device and closes its chip, without a flush or a checkpoint.
func (d *Device) Close() error {
	d.workers.stop()
	return d.chip.Close()
}

// Flush makes the cells durable. The block map is durable only through a checkpoint.
func (d *Device) Flush() error { return d.chip.Sync() }

// WornOut reports whether writes get ErrWornOut.
func (d *Device) WornOut() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.table.WornOut()
}

// ownRequest returns the request of a ReadAt or WriteAt, which arrives when the chip is idle.
func (d *Device) ownRequest(b *batch, write bool) *timing.Request {
	if d.config.CallerCounts {
		return nil
	}
	b.request = timing.Request{Write: write}
	if d.config.Timing != nil {
		b.request.Arrival = d.config.Timing.Drain()
	}
	return &b.request
}

// finishOwn counts a request from ownRequest.
func (d *Device) finishOwn(r *timing.Request, host Host) {
	if r == nil {
		return
	}
	d.CountHost(host)
	if d.config.Timing != nil {
		r.Bytes = int64(host.BytesRead + host.BytesWritten)
		d.config.Timing.Finish(r)
		for d.config.Timing.Step() { // nothing can overtake the request, so the stats can have its latency at once
		}
	}
}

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
	d.drop(offset, length)
	if !d.config.CallerCounts {
		d.counters.host.BytesTrimmed += uint64(length)
	}
	return nil
}
