package blockdev

import (
	"errors"
	"fmt"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/nand"
)

// program encodes a block into next, measures those cells, and gives them to
// the chip. After a failure, the wordline is unchanged.
func (d *Device) program(op *operation, next []byte) {
	var sum uint32
	w := int(op.Wordline)
	cells := d.chip.Cells(w)
	next = next[:len(cells)]
	spare, err := d.encode(op, next, cells)
	if err == nil {
		sum, err = d.chip.ProgramWithChecksum(w, next, spare)
	}
	d.noteProgrammed(op, sum, err)
}

// encode works out the next cells of an operation's wordline, and their figures.
func (d *Device) encode(op *operation, next, cells []byte) (nand.Spare, error) {
	w, code := int(op.Wordline), d.codes[op.Coding]
	if err := code.Encode(next, cells, op.data, op.Write); err != nil {
		return nand.Spare{}, err
	}
	op.figures = balance.Measure(next, code.Levels())
	op.Low, op.High = op.figures.Low, op.figures.High
	op.MeanRise = riseUnits(float64(d.chip.TotalRise(w, next)) / float64(code.Cells()))
	if d.countsPulses {
		op.rise = d.chip.LargestRise(w, next)
	}
	return nand.Spare{Generation: op.Write, Low: op.Low, High: op.High, Owner: op.Block}, nil
}

func (d *Device) noteProgrammed(op *operation, sum uint32, err error) {
	op.Failed, op.err = err != nil, nil
	if op.Failed && d.sound(int(op.Wordline), op.Write-1) {
		op.err = err
	} else if !op.Failed && d.sums != nil {
		d.sums[op.Block] = sum
	}
}

// sound reports whether a wordline is intact, and has had exactly so many writes.
func (d *Device) sound(w, writes int) bool {
	if writes == 0 {
		return d.chip.Erased(w)
	}
	_, spare, intact := d.chip.Read(w)
	return intact && spare.Generation == writes
}

// countCells counts what only the cells of a program can tell. It returns an
// error if the code or the host is at fault, since another wordline would do no better.
func (d *Device) countCells(op *operation) error {
	switch {
	case !op.Failed:
		differences := op.figures.Differences[:op.High-op.Low+1]
		d.addDifferences(differences, op.Coding)
		if d.config.Wear != nil {
			d.config.Wear.ProgrammedAs(int(op.Wordline)/d.chip.Geometry().Wordlines(), op.Write, differences)
		}
	case d.chip.Err() != nil:
		return d.chip.Err()
	case errors.Is(op.err, ErrUsedUp) && op.Write > 1:
		d.counters.usedUp++
	case op.err != nil:
		return fmt.Errorf("code %s failed write %d of a sound wordline: %w", d.codes[op.Coding].Spec(), op.Write, op.err)
	}
	return nil
}
