package ftl

import "math"

// HalfLife is the host's writes after which heat has halved, as a multiple of the chip's uncoded wordlines.
const HalfLife = 8

const (
	// A byte holds heat on a scale of so many degrees to each doubling. Degree 0 is none, and 1 is just over leastHeat.
	degreesPerDoubling = 16
	leastHeat          = 0.25
)

// degree is heat as it is stored. Cooling all blocks by one degree is exact, and a write warms one by chance where it is less than a degree.
type degree uint8

func (d degree) heat() float64 {
	if d == 0 {
		return 0
	}
	return leastHeat * math.Exp2(float64(d)/degreesPerDoubling)
}

// degreeOf returns the least degree that has some heat. It is past the scale if none has.
func degreeOf(heat float64) int {
	return int(min(max(math.Ceil(degreesPerDoubling*math.Log2(heat/leastHeat)-1e-9), 1), math.MaxUint8+1))
}

// heatMap has, for each logical block, a count of its writes that fades. A trim leaves
// it, since a deleted journal's blocks come back as the next journal's. It is not stored.
type heatMap struct {
	degrees []degree
	// warmer has the degree after one more write, times 256. The fraction is the chance of the next degree.
	warmer [math.MaxUint8 + 1]uint16
}

func newHeatMap(blocks int) *heatMap {
	h := &heatMap{degrees: make([]degree, blocks)}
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

// afterWrite returns the degree that a block will have once it is written.
func (h *heatMap) afterWrite(block uint32) int { return int(h.warmer[h.degrees[block]]+128) >> 8 }

// write counts one. The clock is its source of chance, so that the same writes give the same heat.
func (h *heatMap) write(block uint32, clock uint64) {
	const golden = 0x9E3779B97F4A7C15
	mixed := clock * golden
	chance := uint16((mixed ^ mixed>>32) * golden >> 56)
	h.degrees[block] = degree((h.warmer[h.degrees[block]] + chance) >> 8)
}

func (h *heatMap) cool() {
	for i, d := range h.degrees {
		h.degrees[i] = max(d, 1) - 1
	}
}
