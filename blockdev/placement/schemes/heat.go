package schemes

import (
	"math"

	"github.com/womfs/womfs/blockdev/placement"
)

// halfLife is the host's writes after which heat has halved, as a multiple of the chip's uncoded wordlines.
const halfLife = 8

const (
	// A byte holds heat on a scale of so many degrees to each doubling. Degree 0 is none, and 1 is just over leastHeat.
	degreesPerDoubling = 16
	leastHeat          = 0.25
	// periodsAChip is how often a scheme reviews its settings, in each chip's worth of writes.
	periodsAChip = 16
	// restoredHeat is what data in the hot mode starts with after a mount.
	restoredHeat = 24
)

// degree is heat as it is stored. Taking one degree off all blocks is exact. A write that adds less than a degree adds a degree by chance.
type degree uint8

func (d degree) heat() float64 {
	if d == 0 {
		return 0
	}
	return leastHeat * math.Exp2(float64(d)/degreesPerDoubling)
}

// degreeOf returns the least degree with at least the given heat. The result is past the scale if no degree has as much.
func degreeOf(heat float64) int {
	return int(min(max(math.Ceil(degreesPerDoubling*math.Log2(heat/leastHeat)-1e-9), 1), math.MaxUint8+1))
}

// heatMap has, for each logical block, a count of its writes that fades. A trim leaves
// the count, since a deleted journal's blocks come back as the next journal's blocks.
type heatMap struct {
	degrees []degree
	// warmer has the degree after one more write, times 256. The fraction is the chance of the next degree.
	warmer [math.MaxUint8 + 1]uint16
	// writes counts the host's writes in the current period, and periods counts the periods that have ended.
	writes, periods int
	chipWordlines   int
}

func newHeatMap(shape placement.Shape) *heatMap {
	h := &heatMap{degrees: make([]degree, shape.Capacity), chipWordlines: shape.EraseBlocks * shape.Wordlines}
	for d := range h.warmer {
		heat := degree(d).heat() + 1
		above := degreeOf(heat)
		if above > math.MaxUint8 {
			h.warmer[d] = math.MaxUint8 << 8
			continue
		}
		low, high := degree(above-1).heat(), degree(above).heat()
		h.warmer[d] = uint16(above-1)<<8 + uint16(math.Round(256*(heat-low)/(high-low)))
	}
	return h
}

// restore gives heat to the data that a mount finds in the hot mode, so that the data is not all folded at once.
func (h *heatMap) restore(chip placement.Chip, hot []int) {
	restored := degree(degreeOf(restoredHeat))
	for _, eraseBlock := range hot {
		for block := range chip.Blocks(eraseBlock) {
			h.degrees[block] = restored
		}
	}
}

func (h *heatMap) of(block int) int { return int(h.degrees[block]) }

// afterWrite returns the degree that a block will have once it is written.
func (h *heatMap) afterWrite(block int) int { return int(h.warmer[h.degrees[block]]+128) >> 8 }

// write counts a write of a block. The clock is the source of chance, so that the same writes give the same heat.
func (h *heatMap) write(block int, clock uint64) {
	const golden = 0x9E3779B97F4A7C15
	mixed := clock * golden
	chance := uint16((mixed ^ mixed>>32) * golden >> 56)
	h.degrees[block] = degree((h.warmer[h.degrees[block]] + chance) >> 8)
	h.writes++
}

func (h *heatMap) periodIsOver() bool { return h.writes*periodsAChip >= h.chipWordlines }

// nextPeriod starts a period, and lets all heat fade by a degree every few periods.
func (h *heatMap) nextPeriod() {
	h.writes = 0
	h.periods++
	if h.periods%(periodsAChip*halfLife/degreesPerDoubling) == 0 {
		h.fade()
	}
}

func (h *heatMap) fade() {
	for i, d := range h.degrees {
		h.degrees[i] = max(d, 1) - 1
	}
}

// shortfall is the degrees that a steadily written block lacks, because counting began only so many periods ago. Two more periods are taken as past, or the shortfall would be infinite at first.
func (h *heatMap) shortfall() int {
	halfLives := float64(h.periods+2) / (periodsAChip * halfLife)
	return int(-degreesPerDoubling * math.Log2(1-math.Exp2(-halfLives)))
}
