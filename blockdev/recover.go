package blockdev

import (
	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/nand"
)

// recover trusts the block map and reads all else from the cells, any of which
// may have been programmed or erased since the checkpoint, in whole or in part.
func (d *Device) recover() error {
	d.recovery.Crashed = true
	d.counters.Crashes++
	var torn []place
	for index, blank := range d.chip.ErasedBlocks() {
		b := &d.blocks[index]
		if blank && !b.programmed {
			continue
		}
		b.programmed = true
		d.touchedBlocks.add(index)
		for w, end := d.span(index); w < end; w++ {
			if d.wordlines[w].state != live {
				d.recoverStale(w)
			} else if d.recoverLive(w) {
				torn = append(torn, w)
			}
		}
	}
	d.resume(&d.host)
	d.resume(&d.relocation)
	return d.mend(torn)
}

// resume keeps for a stream only the erased wordlines at the end of its block.
func (t *table) resume(s *stream) {
	for w := s.next; w < s.end; w++ {
		if t.wordlines[w].generation > 0 {
			s.next = w + 1
		}
	}
}

func (d *Device) recoverStale(w place) {
	d.wordlines[w] = wordline{}
	if d.chip.Erased(int(w)) {
		return
	}
	cells, spare, intact := d.chip.Read(int(w))
	if !intact {
		figures := balance.Measure(cells, d.code.Levels())
		spare = nand.Spare{Generation: int(d.writes), Low: figures.Low, High: figures.High}
	}
	d.adopt(w, spare)
}

func (d *Device) recoverLive(w place) (torn bool) {
	line := &d.wordlines[w]
	cells, spare, intact := d.chip.Read(int(w))
	switch {
	case spare.Owner != line.owner:
	case intact:
		d.adopt(w, spare)
		return false
	case d.code.TearSafe() && line.generation < d.writes && (spare.Interrupted || d.code.Torn(cells, int(line.generation), spare.Generation, d.cacheSurvived)):
		return true
	}
	d.retire(w) // no rewrite explains it, so it is damaged and keeps failing its checksum
	return false
}

// mend restores the balance and the checksum of torn wordlines.
func (d *Device) mend(torn []place) error {
	// Mending removes the signs of a tear. Another crash half way would leave what
	// looks like damage, were the wordlines not first marked, durably.
	for _, w := range torn {
		d.chip.Interrupt(int(w))
	}
	if err := d.chip.Sync(); err != nil {
		return err
	}
	next := make([]byte, d.chip.Geometry().WordlineBytes())
	for _, w := range torn {
		write, err := d.code.Mend(next, d.chip.Cells(int(w)), int(d.wordlines[w].generation))
		figures := balance.Measure(next, d.code.Levels())
		spare := nand.Spare{Generation: write, Low: figures.Low, High: figures.High, Owner: d.wordlines[w].owner}
		if err != nil || d.chip.Program(int(w), next, spare) != nil {
			d.retire(w)
			continue
		}
		d.recovery.TornWordlines++
		d.adopt(w, spare)
	}
	return nil
}

// adopt takes a wordline's state from its spare area.
func (t *table) adopt(w place, spare nand.Spare) {
	line := &t.wordlines[w]
	generation := min(uint8(spare.Generation), t.writes)
	if line.state == live && generation != line.generation {
		t.changedPages.add(int(line.owner / pageBlocks))
	}
	line.generation, line.low, line.high = generation, uint8(spare.Low), uint8(spare.High)
}
