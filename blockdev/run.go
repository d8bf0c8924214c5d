package blockdev

import (
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
)

const (
	// runBlocks is the most programs that the chip is given at once.
	runBlocks = 32
	// leastBytesInRuns is the least write that is programmed in runs. A write of that size gives two threads a run each.
	leastBytesInRuns = 2 * runBlocks * BlockSize
)

// run is programs of neighbouring wordlines, as a nand.Programmer.
type run struct {
	device *Device
	ops    []operation
}

func (r *run) Fill(i int, next []byte) (nand.Spare, error) {
	op := &r.ops[i]
	return r.device.encode(op, next, r.device.chip.Cells(int(op.Wordline)))
}

func (r *run) Ended(i int, sum uint32, err error) { r.device.noteProgrammed(&r.ops[i], sum, err) }

// runLength returns how many of some programs, from the first on, are still to be made, and are neighbours in one erase block.
func (d *Device) runLength(ops []operation) int {
	perBlock := d.geometry.Wordlines()
	first := ops[0].Wordline
	most := min(len(ops), perBlock-int(first)%perBlock)
	for i := range most {
		if ops[i].done || ops[i].Wordline != first+ftl.Place(i) {
			return i
		}
	}
	return most
}

// programRun programs neighbouring wordlines together. The caller lends r, so that a run allocates nothing.
func (d *Device) programRun(ops []operation, r *run) {
	*r = run{d, ops}
	d.chip.ProgramRun(int(ops[0].Wordline), len(ops), r)
}
