package schemes

import (
	"cmp"
	"math"

	"github.com/womfs/womfs/blockdev/placement"
)

const (
	// tolerance is how much more than its twin a chip may spend and run up no debt. Two chips that place alike still differ by chance.
	tolerance = 1.005
	// mostDebt and mostCredit are shares of the chip's wordlines. Credit is what has been saved, and carries a load through its bad moments.
	mostDebt, mostCredit = 0.1, 0.5
	// leastLimit is a share of a hot erase block. After three doublings from there, the hot mode opens again.
	leastLimit = 0.125
	// mostCuts bounds the count of the cuts, so that another load gets its chance. The count halves in grudgeChips chips' worths of writes.
	mostCuts, grudgeChips = 6, 256
)

// backoff keeps the hot mode from costing more than it saves, whatever the price has got wrong. Once the chip has spent clearly more
// than its uncoded twin, a cut lets the hot mode hold only half as much. The limit then grows again, and each cut doubles the time that the limit takes to double.
type backoff struct {
	shape placement.Shape
	// limit is in blocks.
	limit, debt, cuts float64
	// tried is what the hot mode was last planned to hold, or 0 since a cut. The hot mode's waste shows only at the erases, by when the plan may have closed the mode.
	tried float64
	// pardon is what the hot mode may waste in giving erase blocks back after a cut. That waste must not cause the next cut.
	pardon float64
}

func newBackoff(shape placement.Shape) *backoff { return &backoff{shape: shape, limit: math.Inf(1)} }

// review takes a period of the chip and of its twin, the blocks that the hot mode was planned to hold, and how many erase blocks the hot mode has and was planned to have.
func (b *backoff) review(own, twin tally, held float64, eraseBlocks, planned int) {
	if eraseBlocks <= planned {
		b.pardon = 0
	}
	loss := own.spent - tolerance*twin.spent
	pardoned := min(max(loss, 0), b.pardon)
	b.pardon -= pardoned
	chip := float64(b.shape.EraseBlocks * b.shape.Wordlines)
	b.debt = max(b.debt+loss-pardoned, -mostCredit*chip)
	b.tried = cmp.Or(held, b.tried)
	switch {
	case b.tried == 0: // what a trial has left behind counts against the next trial
		b.debt = min(b.debt, mostDebt*chip)
	case b.debt > mostDebt*chip:
		b.debt = 0
		b.limit = max(b.tried/2, leastLimit*float64(b.shape.HotWordlines))
		b.tried = 0
		b.cuts = min(b.cuts+1, mostCuts)
		b.pardon = float64(eraseBlocks*b.shape.Wordlines) / 2
	}
	b.cuts *= math.Exp2(-1.0 / (periodsAChip * grudgeChips))
	b.limit *= math.Exp2(1 / (periodsAChip * math.Exp2(b.cuts)))
}

// mayHold returns the limit. A limit of less than an erase block closes the hot mode, whose open erase blocks cost room at any size.
func (b *backoff) mayHold() float64 {
	if b.limit < float64(b.shape.HotWordlines) {
		return 0
	}
	return b.limit
}
