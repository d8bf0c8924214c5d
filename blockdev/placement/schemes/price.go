package schemes

import (
	"math"

	"github.com/womfs/womfs/blockdev/placement"
)

const (
	// newShare is what a moving average takes of the last period.
	newShare = 0.1
	// lastingShare is what an average over half of a half-life takes of the last period.
	lastingShare = 2.0 / (periodsAChip * halfLife)
	// hotLiveShare is about how much of the hot mode's wordlines is live, when room is short.
	hotLiveShare = 0.8
	// elasticity is the percent by which relocations rise for each percent of slack that is lost.
	elasticity = 1.5
	// leastThreshold keeps data that is written once out of the hot mode.
	leastThreshold = 1.1
	// stayingShare of the threshold keeps a block in the hot mode when its erase block is collected.
	stayingShare = 0.25
	// openBlocks is about the erase blocks that the hot mode wastes on a die at any size: in its streams, and its next victim.
	openBlocks = 2
)

// period counts what has happened since the last review.
type period struct {
	// writes are the host's. baseWrites of them went to the base mode, and admissible were of blocks at the threshold.
	writes, baseWrites, admissible int
	baseRelocations                int
}

// price says which blocks are worth the hot mode: those whose saved erases exceed the relocations that their extra room causes.
type price struct {
	shape          placement.Shape
	halfLifeWrites float64

	period period
	// Moving averages, for each write of the host: relocations out of the base mode, writes into it, and writes of blocks at the threshold.
	relocations, baseShare, demand float64

	// room is what a wordline of slack saves, in programs for each write of the host. lastingRoom is its average over several chips' worths of writes.
	room, lastingRoom float64
	// A block enters the hot mode from the degree admitted, and stays in it from the degree staying.
	admitted, staying int
	// repaysOpening says that the demand makes up for the openBlocks of each die.
	repaysOpening bool
}

// endPeriod takes the period into the averages.
func (p *price) endPeriod() {
	writes := float64(p.period.writes)
	p.relocations += newShare * (float64(p.period.baseRelocations)/writes - p.relocations)
	p.baseShare += newShare * (float64(p.period.baseWrites)/writes - p.baseShare)
	p.demand += newShare * (float64(p.period.admissible)/writes - p.demand)
	p.period = period{}
}

// review sets the price of room, and the degrees that follow from it.
func (p *price) review(u placement.Usage) {
	p.room = elasticity * p.relocations / float64(max(u.Slack, u.LeastSlack))
	p.lastingRoom += lastingShare * (p.room - p.lastingRoom)
	// A block repays its entry only over many writes, so a price that has just fallen does not let it in.
	entry := max(p.room, p.lastingRoom)
	p.admitted = degreeOf(p.threshold(entry))
	p.staying = degreeOf(stayingShare * p.threshold(p.room))
	overhead := entry * float64(openBlocks*p.shape.Dies) * float64(p.shape.Wordlines)
	p.repaysOpening = p.demand*p.saving() >= overhead
}

// threshold returns the heat at which the hot mode saves as much as its extra room is worth.
func (p *price) threshold(room float64) float64 {
	extra := float64(p.shape.Wordlines)/(hotLiveShare*float64(p.shape.HotWordlines)) - 1
	saving := p.saving()
	if saving <= 0 {
		return math.Inf(1)
	}
	rate := extra * room / saving
	return max(leastThreshold, rate*p.halfLifeWrites/math.Ln2)
}

// saving is the uncoded programs, with their relocations, that a write in the hot mode spares the chip.
func (p *price) saving() float64 {
	return 1 + p.relocations/max(p.baseShare, 1e-9) - p.hotProgramCost()
}

// hotProgramCost is the share of an erase that a program of the hot mode uses up, over the share that an uncoded program does.
func (p *price) hotProgramCost() float64 {
	return float64(p.shape.Wordlines) / (float64(p.shape.HotWordlines) * float64(p.shape.Writes))
}

// repaysFolding reports whether the room from folding so many of an erase block's live blocks would repay its collection within a half-life.
func (p *price) repaysFolding(b placement.EraseBlock, folded int) bool {
	freedByEach := float64(p.shape.Wordlines)/float64(p.shape.HotWordlines) - 1
	saved := float64(folded) * freedByEach * p.room * p.halfLifeWrites
	spent := float64(folded) + float64(b.Live+b.Unused-folded)*p.hotProgramCost()
	return saved > spent
}
