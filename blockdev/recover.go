package blockdev

import (
	"slices"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
)

// recover trusts the block map and reads all else from the cells, any of which
// may have been programmed or erased since the checkpoint, in whole or in part.
func (d *Device) recover(r Restorer) error {
	if r.Salvage {
		d.needChecksums() // a record with no checksums then matches no wordline
	}
	d.recovery.Crashed = true
	d.counters.crashes++
	var torn []ftl.Place
	for _, index := range d.suspects(r.Salvage) {
		d.table.MarkProgrammed(index)
		for w, end := d.table.Span(index); w < end; w++ {
			if !d.table.Wordline(w).Live {
				d.recoverStale(w)
			} else if d.recoverLive(w, r.Salvage) {
				torn = append(torn, w)
			}
		}
	}
	d.table.Resume()
	if len(torn) > 0 && r.BeforeMending != nil {
		blocks := make([]int64, len(torn))
		for i, w := range torn {
			blocks[i] = int64(d.table.Wordline(w).Owner)
		}
		if err := r.BeforeMending(blocks); err != nil {
			return err
		}
	}
	return d.mend(torn)
}

// suspects lists the erase blocks that may differ from their records. If only the
// process died, the chip knows which it has changed. Otherwise any that was ever used may.
func (d *Device) suspects(salvage bool) (blocks []int) {
	if changed, known := d.chip.ChangedBlocks(); known && d.cacheSurvived && !salvage {
		return slices.DeleteFunc(changed, func(index int) bool { return !d.table.Programmed(index) && d.blank(index) })
	}
	for index, blank := range d.chip.ErasedBlocks() {
		if !blank || d.table.Programmed(index) {
			blocks = append(blocks, index)
		}
	}
	return blocks
}

func (d *Device) blank(block int) bool {
	w, end := d.table.Span(block)
	for w < end && d.chip.Erased(int(w)) {
		w++
	}
	return w == end
}

// readDurably reads a wordline. One that has changed since the checkpoint may be in the host's cache alone,
// if a sync failed. So it is first written again, which also keeps the host from dropping what was read.
func (d *Device) readDurably(w ftl.Place) (cells []byte, spare nand.Spare, intact bool) {
	line := d.table.Wordline(w)
	cells, spare, intact = d.chip.Read(int(w))
	unchanged := spare.Generation == line.Generation && (!line.Live || d.expected(line.Owner, w))
	if unchanged || spare.Unreadable {
		return cells, spare, intact
	}
	d.chip.Refresh(int(w))
	return d.chip.Read(int(w))
}

func (d *Device) recoverStale(w ftl.Place) {
	cells, spare, intact := d.readDurably(w)
	switch {
	case intact:
	case d.chip.Erased(int(w)):
		spare = nand.Spare{}
	default:
		code := d.codeAt(w)
		figures := balance.Measure(cells, code.Levels())
		spare = nand.Spare{Generation: code.Writes(), Low: figures.Low, High: figures.High}
	}
	d.adopt(w, spare)
}

func (d *Device) recoverLive(w ftl.Place, salvage bool) (torn bool) {
	line, code := d.table.Wordline(w), d.codeAt(w)
	cells, spare, intact := d.readDurably(w)
	rewritable := !salvage && !d.wasAtomic && code.TearSafe() && line.Generation < code.Writes()
	switch {
	case spare.Unreadable, spare.Owner != line.Owner:
	// Mending can change the cells and leave the generation.
	case intact && (d.expected(line.Owner, w) || rewritable && spare.Generation >= line.Generation):
		d.adopt(w, spare)
		d.acceptChecksum(line.Owner, w)
		return false
	case !intact && rewritable && (spare.Interrupted || code.Torn(cells, line.Generation, spare.Generation, d.cacheSurvived)):
		return true
	}
	d.table.UseUp(w) // no rewrite explains it, so it is damaged and keeps failing its reads
	return false
}

// mend restores the balance and the checksum of torn wordlines.
func (d *Device) mend(torn []ftl.Place) error {
	// Mending removes the signs of a tear. Another crash half way would leave what
	// looks like damage, were the wordlines not first marked, durably.
	for _, w := range torn {
		d.chip.Interrupt(int(w))
	}
	if err := d.chip.Sync(); err != nil {
		return err
	}
	room := newCells(d.geometry)
	for _, w := range torn {
		line, code, cells := d.table.Wordline(w), d.codeAt(w), d.chip.Cells(int(w))
		next := room[:len(cells)]
		write, err := code.Mend(next, cells, line.Generation)
		figures := balance.Measure(next, code.Levels())
		spare := nand.Spare{Generation: write, Low: figures.Low, High: figures.High, Owner: line.Owner}
		if err != nil || d.chip.Program(int(w), next, spare) != nil {
			d.table.UseUp(w)
			continue
		}
		d.recovery.TornWordlines++
		d.adopt(w, spare)
		d.acceptChecksum(line.Owner, w)
	}
	return d.chip.Err()
}

// adopt takes a wordline's state from its spare area.
func (d *Device) adopt(w ftl.Place, spare nand.Spare) {
	d.table.Adopt(w, spare.Generation, spare.Low, spare.High)
}
