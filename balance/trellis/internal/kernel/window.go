package kernel

const (
	// dead is the cost of a barred branch, and the metric of a state that no open path reaches.
	dead = 0xFF
	// above marks a cell that is above the window.
	above = 0x80
	// rescaleEvery is the number of steps between rescalings of the metrics. The assembly knows it.
	rescaleEvery = 4
	// sampleAfter is the step among those whose lowest metric is subtracted. Metrics
	// never fall, so an early one is safe, and the kernels need not wait for it.
	sampleAfter = 1
	// dearestStep bounds the cost of a step, so that live metrics can stay below dead.
	dearestStep = 40
)

// Window holds the tables of one write.
type Window struct {
	// costs gives the cost of each label of a branch, by the step's symbol, which is always even.
	costs  [128][16]byte
	places Nibbles  // how far a step's cells are above the floor
	levels [16]byte // a step's cells, by their label
	// limit is the highest that a rescaling leaves a live metric. Until the next it cannot reach dead.
	limit byte
}

// NewWindow returns the tables for the levels from floor up, which have the given costs.
// The cells that Load takes and Store gives are levels less base.
func (c *Code) NewWindow(floor, base int, costs []int) *Window {
	w, width := &Window{}, c.labelBits()
	var placeOf [16]int // by a cell's label
	for place := range costs {
		placeOf[c.label(floor+place)] = place
	}
	floor -= base
	field := func(value, cell int) int { return value >> (cell * width) & (1<<width - 1) }
	for cell := range c.stepCells {
		for nibble := range 16 {
			w.places[cell][nibble] = byte(max(0, nibble-floor) << (cell * width))
			if nibble-floor >= len(costs) {
				w.places[cell][nibble] = above >> cell // two marks must not cancel
			}
			w.levels[nibble] |= byte(floor+placeOf[field(nibble, cell)]) << (4 * cell)
		}
	}
	dearest := 0
	for half := range w.costs {
		old, offset := half>>3, half&7<<1
		for label := range 16 {
			cost, open := 0, true
			for cell := range c.stepCells {
				place := placeOf[field(label^offset, cell)]
				cost, open = min(cost+costs[place], dearestStep), open && place >= field(old, cell)
			}
			w.costs[half][label] = dead
			if open {
				w.costs[half][label] = byte(cost)
				dearest = max(dearest, cost)
			}
		}
	}
	w.limit = byte(dead - 1 - rescaleEvery*dearest)
	return w
}
