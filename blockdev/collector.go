package blockdev

import (
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/timing"
)

// collector does garbage collection's work on the cells. It runs under the device's mutex.
type collector struct {
	device  *Device
	request *timing.Request // the request that set the collection off
	from    ftl.Place
	data    [BlockSize]byte // the block on its way
	cells   []byte
}

func (c *collector) Erased(w ftl.Place) bool { return c.device.chip.Erased(int(w)) }

func (c *collector) SetCoding(block int, coding ftl.Coding) {
	d := c.device
	d.chip.SetMode(block, int(coding), d.codes[coding].Levels(), d.codes[coding].Cells())
	d.noteCoding(block, coding)
}

func (c *collector) Worn(block int, coding ftl.Coding) bool { return c.device.worn(block, coding) }

func (c *collector) Erase(block int) {
	d := c.device
	if d.config.Wear != nil {
		d.noteErase(block, func() float64 { return d.meanLevel(block) })
	}
	d.meter.Erase(c.request, block)
	d.chip.Erase(block)
}

func (c *collector) Fetch(block uint32, from ftl.Place) bool {
	op := operation{Program: ftl.Program{Block: block, Wordline: from}, data: c.data[:]}
	c.device.read(&op)
	c.from = from
	return !op.Failed
}

func (c *collector) Relocate(p *ftl.Program) error {
	op := operation{Program: *p, data: c.data[:]}
	c.device.program(&op, c.cells)
	*p = op.Program
	c.device.meter.Relocate(c.request, c.from, p, op.rise)
	return c.device.countCells(&op)
}

// makeRoom collects garbage, with every other request held off.
func (d *Device) makeRoom(r *timing.Request) error {
	defer d.ranges.unlock(d.ranges.lockAll(exclusive))
	d.mu.Lock()
	defer d.mu.Unlock()
	d.collector.request = r
	return d.table.MakeRoom()
}
