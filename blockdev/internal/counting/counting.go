// Package counting is the block device without its cells: the same placement,
// so the same programs and erases, in a small part of the time and the memory.
package counting

import (
	"errors"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/internal/meter"
	"github.com/womfs/womfs/blockdev/internal/stats"
	"github.com/womfs/womfs/blockdev/timing"
)

const blockSize = stats.BlockSize

// Device takes requests that lie within its capacity, one at a time.
type Device struct {
	table  *ftl.Table
	timing *timing.Model
	meter  meter.Meter
	batch  []ftl.Program

	// Garbage collection works for this request, and has fetched from this wordline.
	request *timing.Request
	fetched ftl.Place
}

// Check returns why a device needs its cells for a policy or for its timing, or nil.
func Check(policy ftl.Policy, times timing.Params) error {
	switch {
	case policy.BitlineLimit > 0:
		return errors.New("a bitline limit goes by the levels of the cells, which counting lacks; drop one of the two")
	case times.Pulses:
		return errors.New("the pulses model goes by the rise of the cells, which counting lacks; drop one of the two")
	}
	return nil
}

// New returns an empty device, for a configuration that passes Check. The model may be nil.
func New(config ftl.Config, model *timing.Model) (d *Device, err error) {
	d = &Device{timing: model, meter: meter.New(model, config.Geometry)}
	d.table, err = ftl.New(config, (*chip)(d))
	if err != nil {
		return nil, err
	}
	return d, d.table.Start()
}

// Write places all its blocks before it settles any, as blockdev does with
// a write of up to 1 MiB. The order shows in the ages of the erase blocks.
func (d *Device) Write(r *timing.Request, offset, length int64) error {
	for block, end := offset/blockSize, offset+length; block*blockSize < end; {
		full := false
		for d.batch = d.batch[:0]; block*blockSize < end && !full; {
			p, ok := d.table.Choose(uint32(block))
			full = !ok
			if ok {
				d.batch, block = append(d.batch, p), block+1
			}
		}
		for i := range d.batch {
			p := &d.batch[i]
			if d.meter.On(r) {
				merged := ftl.Unmapped
				if start := int64(p.Block) * blockSize; start < offset || start+blockSize > end {
					merged = d.table.Locate(p.Block)
				}
				d.meter.Program(r, p, merged, 0)
			}
			d.table.Settle(p)
		}
		if full {
			d.request = r
			if err := d.table.MakeRoom(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Read only takes time.
func (d *Device) Read(r *timing.Request, offset, length int64) error {
	for block := offset / blockSize; d.meter.On(r) && block*blockSize < offset+length; block++ {
		d.meter.Read(r, d.table.Locate(uint32(block)))
	}
	return nil
}

// Trim drops the whole blocks within a range.
func (d *Device) Trim(offset, length int64) error {
	for block := (offset + blockSize - 1) / blockSize; block < (offset+length)/blockSize; block++ {
		d.table.Drop(uint32(block), ftl.Unmapped)
	}
	return nil
}

// CountHost adds to the host counters.
func (d *Device) CountHost(h stats.Host) { d.table.Counters.Host.Add(h) }

// Stats returns the figures that need no cells.
func (d *Device) Stats() stats.Stats {
	s := d.table.Stats()
	stats.DropCells(&s)
	stats.ReportTiming(&s, d.timing)
	return s
}

// ResetStats zeroes every counter but the wear of the erase blocks.
func (d *Device) ResetStats() {
	d.table.Counters.Reset()
	if d.timing != nil {
		d.timing.Reset()
	}
}

// Wear returns how often each erase block has been erased.
func (d *Device) Wear() []int { return d.table.Wear() }

// Live returns how many wordlines of each erase block hold data.
func (d *Device) Live() []int { return d.table.Live() }

// chip is what garbage collection sees of the device.
type chip Device

func (c *chip) Erased(ftl.Place) bool { return true }
func (c *chip) Worn(int) bool         { return false }
func (c *chip) Erase(block int)       { c.meter.Erase(c.request, block) }

func (c *chip) Fetch(_ uint32, from ftl.Place) bool {
	c.fetched = from
	return true
}

func (c *chip) Relocate(p ftl.Program) (ftl.Program, error) {
	c.meter.Relocate(c.request, c.fetched, &p, 0)
	return p, nil
}
