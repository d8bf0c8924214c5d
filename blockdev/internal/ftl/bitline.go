package ftl

import "math"

// This file counts what programs do to the live wordlines beside them. Bitlines end with their erase block.

const (
	// RiseUnit is one level of a mean rise.
	RiseUnit = 1 << 10
	// riseBins reaches from no rise to the rise of two neighbours through 32 levels.
	riseBins = 2*31 + 1
	// MostCodings is two modes and their steps.
	MostCodings = modes + MostSteps
)

// Rises count how far the neighbours of live wordlines rose in one coding. The order and the size of the fields are part of the format.
type Rises struct {
	// Max is the most that a cell of one neighbour can have risen, and MaxBoth the most for both neighbours together.
	Max, MaxBoth uint64
	// Sum adds up the mean rises of the stays that Bins counts, in RiseUnits.
	Sum uint64
	// Bins counts each stay of a block on a wordline once, by the mean rise of both neighbours until the stay's end or until now, to the nearest level.
	Bins [riseBins]uint64
}

// The sides of a wordline: below is towards the wordline before, and above towards the wordline after.
const (
	below = iota
	above
	sides
)

// exposure is what the neighbours of a live wordline have done since its last program.
type exposure struct {
	// lowThen is each neighbour's lowest level at the wordline's last program, and most is how far the neighbour's highest level has since been above lowThen.
	lowThen, most [sides]uint8
	// mean is how far the mean levels of both neighbours have risen together, in RiseUnits.
	mean uint16
	// inherited is an estimate of the mean rise before this mount, in half levels. The models use the estimate, and no counter has it.
	inherited uint8
	// counted says that the Rises count the wordline's present stay.
	counted bool
}

// whole is the mean with what was inherited.
func (e *exposure) whole() uint16 {
	return uint16(min(int(e.mean)+int(e.inherited)*RiseUnit/2, math.MaxUint16))
}

func (e *exposure) bin() int { return min((int(e.mean)+RiseUnit/2)/RiseUnit, riseBins-1) }

// bitlines has the exposure of each wordline. No exposure is stored, so a mount starts from the levels as they stand.
type bitlines struct {
	m         *Map
	exposures []exposure
	// worst has, for each erase block, the highest whole rise of any exposure since its erase.
	worst []uint16
	rises *[MostCodings]Rises
}

func newBitlines(m *Map, counters *Counters) *bitlines {
	return &bitlines{m: m, exposures: make([]exposure, len(m.wordlines)), worst: make([]uint16, len(m.blocks.all)), rises: &counters.Rises}
}

// neighbours returns the wordline on each side of w. At an end of the erase block, w stands for the missing neighbour.
func (m *Map) neighbours(w Place) [sides]Place {
	first, end := m.Span(m.blocks.indexOf(w))
	return [sides]Place{below: max(w-1, first), above: min(w+1, end-1)}
}

func opposite(side int) int { return above - side }

// bitlineImbalance returns how far a level on w is above the lowest level of a live neighbour.
func (m *Map) bitlineImbalance(w Place, level int) (imbalance int) {
	for _, n := range m.neighbours(w) {
		if n != w && m.wordlines[n].live() {
			imbalance = max(imbalance, level-int(m.wordlines[n].low))
		}
	}
	return imbalance
}

// begin starts the exposure of a wordline, from its neighbours as they are.
func (b *bitlines) begin(w Place) {
	n := b.m.neighbours(w)
	b.exposures[w] = exposure{lowThen: [sides]uint8{b.m.wordlines[n[below]].low, b.m.wordlines[n[above]].low}}
}

// start begins the exposure of every wordline that was loaded. An erase block is filled in order, so a wordline that has had only its
// first write has suffered all that the next wordline has risen. Uncoded data suffers no other rise. What a rewritten wordline has suffered is lost.
func (b *bitlines) start() {
	lines := b.m.wordlines
	for index := range b.m.blocks.all {
		for w, end := b.m.Span(index); w < end && b.m.Programmed(index); w++ {
			b.begin(w)
			if lines[w].generation == 1 && w+1 < end {
				b.exposures[w].inherited = lines[w+1].low + lines[w+1].high
				b.worst[index] = max(b.worst[index], b.exposures[w].whole())
			}
		}
	}
}

// programmed begins a stay on the program's wordline, and adds the program to the exposure of its live neighbours.
func (b *bitlines) programmed(p *Program) {
	w, rises := p.Wordline, &b.rises[p.Coding]
	b.begin(w)
	b.exposures[w].counted = true
	rises.Bins[0]++
	for side, n := range b.m.neighbours(w) {
		if n != w && b.m.wordlines[n].live() {
			b.disturb(n, opposite(side), p, rises)
		}
	}
}

func (b *bitlines) disturb(w Place, side int, p *Program, rises *Rises) {
	e := &b.exposures[w]
	if e.counted {
		rises.Bins[e.bin()]--
		rises.Sum -= uint64(e.mean)
	}
	e.counted = true
	e.mean = uint16(min(int(e.mean)+p.MeanRise, math.MaxUint16))
	e.most[side] = uint8(max(p.High-int(e.lowThen[side]), 0))
	rises.Bins[e.bin()]++
	rises.Sum += uint64(e.mean)
	rises.Max = max(rises.Max, uint64(e.most[side]))
	rises.MaxBoth = max(rises.MaxBoth, uint64(e.most[below]+e.most[above]))
	worst := &b.worst[b.m.blocks.indexOf(w)]
	*worst = max(*worst, e.whole())
}

// uncount follows a reset of the Rises. A stay is counted again if a neighbour rises further.
func (b *bitlines) uncount() {
	for w := range b.exposures {
		if b.exposures[w].counted { // a page that was never written takes no memory
			b.exposures[w].counted = false
		}
	}
}

// Rise returns how far the mean levels of a live wordline's neighbours have risen together since its last program. It needs Config.Bitlines.
func (m *Map) Rise(w Place) float64 { return float64(m.bitlines.exposures[w].whole()) / RiseUnit }

// WorstRise returns the highest Rise that any wordline of an erase block has had since the erase. It needs Config.Bitlines.
func (m *Map) WorstRise(index int) float64 { return float64(m.bitlines.worst[index]) / RiseUnit }
