package blockdev

import "github.com/womfs/womfs/blockdev/internal/ftl"

// collector does garbage collection's work on the cells. It runs under the device's mutex.
type collector struct {
	device *Device
	data   [BlockSize]byte // the block on its way
	cells  []byte
}

func (c *collector) Erased(w ftl.Place) bool { return c.device.chip.Erased(int(w)) }
func (c *collector) Erase(block int)         { c.device.chip.Erase(block) }

func (c *collector) Fetch(block uint32, from ftl.Place) bool {
	op := operation{Program: ftl.Program{Block: block, Wordline: from}, data: c.data[:]}
	c.device.read(&op)
	return !op.Failed
}

func (c *collector) Relocate(p ftl.Program) ftl.Program {
	op := operation{Program: p, data: c.data[:]}
	c.device.program(&op, c.cells)
	c.device.countCells(&op)
	return op.Program
}

// makeRoom collects garbage, with every other request held off.
func (d *Device) makeRoom() error {
	defer d.ranges.unlock(d.ranges.lockAll(exclusive))
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.table.MakeRoom()
}
