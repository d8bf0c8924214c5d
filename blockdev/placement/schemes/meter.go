package schemes

import (
	"cmp"

	"github.com/womfs/womfs/blockdev/placement"
)

// tally counts what a scheme has had its chip do.
type tally struct {
	// writes counts the host's writes, and hotWrites the part in the hot mode.
	writes, hotWrites float64
	// baseWrites reached the base mode, at once or by a fold, and relocations are within that mode.
	baseWrites, relocations float64
	// spent is the wear of all the programs, and of the writes that an erase left unused, in uncoded programs.
	spent float64
}

// plus adds a multiple of another tally.
func (t tally) plus(times float64, other tally) tally {
	t.writes += times * other.writes
	t.hotWrites += times * other.hotWrites
	t.baseWrites += times * other.baseWrites
	t.relocations += times * other.relocations
	t.spent += times * other.spent
	return t
}

// meter measures a scheme on its chip, which may be a twin. The total only grows, so that several readings can share a meter.
type meter struct {
	total tally
	// programCosts are by mode.
	programCosts [2]float64
	// unused has the cost of each victim's unused writes. The cost counts only at the erase, since a collection that was interrupted begins twice.
	unused []float64
}

func newMeter(shape placement.Shape) *meter {
	return &meter{programCosts: [...]float64{placement.Base: 1, placement.Hot: hotProgramCost(shape)}, unused: make([]float64, shape.EraseBlocks)}
}

// hotProgramCost is the wear of a program in the hot mode over the wear of an uncoded program, if each erase block has all its writes used.
func hotProgramCost(shape placement.Shape) float64 {
	return hotWear(shape) * float64(shape.Wordlines) / float64(shape.HotWordlines*shape.Writes)
}

func hotWear(shape placement.Shape) float64 { return cmp.Or(shape.HotWear, 1) }

// around returns a scheme that gives the same advice, and is measured. The inner scheme must have no Erased.
func (m *meter) around(inner placement.Scheme) placement.Scheme {
	scheme := inner
	scheme.Wrote = func(chip placement.Chip, block int, mode placement.Mode) {
		m.wrote(mode)
		if inner.Wrote != nil {
			inner.Wrote(chip, block, mode)
		}
	}
	scheme.Relocate = func(chip placement.Chip, move placement.Move) int {
		stream := inner.Relocate(chip, move)
		m.moved(move.Mode, inner.Streams[stream].Mode)
		return stream
	}
	scheme.Collecting = func(chip placement.Chip, eraseBlock int) {
		b := chip.EraseBlock(eraseBlock)
		m.unused[eraseBlock] = float64(b.Unused) * m.programCosts[b.Mode]
		if inner.Collecting != nil {
			inner.Collecting(chip, eraseBlock)
		}
	}
	scheme.Erased = func(_ placement.Chip, eraseBlock int) {
		m.total.spent += m.unused[eraseBlock]
		m.unused[eraseBlock] = 0
	}
	return scheme
}

func (m *meter) wrote(mode placement.Mode) {
	m.total.writes++
	m.total.spent += m.programCosts[mode]
	if mode == placement.Base {
		m.total.baseWrites++
	} else {
		m.total.hotWrites++
	}
}

func (m *meter) moved(from, to placement.Mode) {
	m.total.spent += m.programCosts[to]
	switch {
	case from == placement.Base:
		m.total.relocations++
	case to == placement.Base:
		m.total.baseWrites++
	}
}

// reading follows a meter from period to period.
type reading struct {
	meter *meter
	// before is the meter's total when the period began. period is the tally of the last period that has ended, and recent sums the periods as they fade.
	before, period, recent tally
}

func (r *reading) follow(m *meter) {
	r.meter = m
	r.before = m.total
}

func (r *reading) endPeriod() {
	r.period = r.meter.total.plus(-1, r.before)
	r.before = r.meter.total
	r.recent = r.period.plus(periodFading(), r.recent)
}
