package ftl

import "math"

const (
	// reviewsAChip is how often the threshold and the classes are set again, in each chip's worth of writes.
	reviewsAChip = 16
	// newShare is what a moving average takes of the last period.
	newShare = 0.1
	// lastingShare is the same for an average over half of a half-life.
	lastingShare = 2.0 / (reviewsAChip * HalfLife)
	// hotLiveShare is about how much of the hot mode's wordlines is live, when room is short.
	hotLiveShare = 0.8
	// elasticity is the percent by which relocations rise for each percent of slack that is lost.
	elasticity = 1.5
	// leastThreshold keeps data that is written once out of the hot mode.
	leastThreshold = 1.1
	// stayingShare of the threshold keeps data hot when its erase block is collected.
	stayingShare = 0.25
	// openBlocks is about the room that the hot mode wastes on a die at any size: in its open blocks, and its next victim.
	openBlocks = 2
	// restoredHeat is what data in the hot mode starts with after a mount.
	restoredHeat = 24
)

// price decides which blocks are worth the hot mode: those whose saved erases exceed the relocations that their extra room causes.
type price struct {
	// The period since the last review.
	writes, baseWrites, baseRelocations, hotEnough int
	reviews                                        int
	// Moving averages, for each host write: relocations out of the base mode, writes into it, and writes of blocks at the threshold.
	relocations, baseShare, demand float64

	// room is what a wordline of slack saves, in programs for each host write. lastingRoom is its average over chips' worths of writes.
	room, lastingRoom float64
	// A block enters the hot mode from the degree admitted, and stays in it from staying.
	admitted, staying int
	// repaysOpening says that enough is that hot to make up for the openBlocks of each die.
	repaysOpening bool
	// foldsApart says that the slack allows for one more open block.
	foldsApart bool
}

func (p *price) admits(degree int) bool { return degree >= p.admitted && p.repaysOpening }

// countWrite keeps the heat and the price up with a write of the host.
func (t *Table) countWrite(block uint32, mode Mode) {
	t.heat.write(block, t.clock)
	p := &t.price
	p.writes++
	if mode == BaseMode {
		p.baseWrites++
	}
	if int(t.heat.degrees[block]) >= p.admitted {
		p.hotEnough++
	}
	if p.writes*reviewsAChip < len(t.wordlines) {
		return
	}
	p.relocations += newShare * (float64(p.baseRelocations)/float64(p.writes) - p.relocations)
	p.baseShare += newShare * (float64(p.baseWrites)/float64(p.writes) - p.baseShare)
	p.demand += newShare * (float64(p.hotEnough)/float64(p.writes) - p.demand)
	p.writes = 0
	p.hotEnough = 0
	p.baseWrites = 0
	p.baseRelocations = 0
	p.reviews++
	if p.reviews%(reviewsAChip*HalfLife/degreesPerDoubling) == 0 {
		t.heat.cool()
	}
	t.review()
}

// review sets what placement goes by until the next.
func (t *Table) review() {
	t.classes = t.affordableClasses()
	if !t.mixed() {
		return
	}
	p := &t.price
	p.foldsApart = t.slack() >= (plainStreams+1)*slackAClass*len(t.dies)*int(t.perBlock)
	p.room = elasticity * p.relocations / float64(max(t.slack(), t.leastSlack()))
	p.lastingRoom += lastingShare * (p.room - p.lastingRoom)
	// A block repays its entry only over many writes, so a price that has just fallen does not let it in.
	p.admitted = degreeOf(t.threshold(max(p.room, p.lastingRoom)))
	p.staying = degreeOf(stayingShare * t.threshold(p.room))
	overhead := max(p.room, p.lastingRoom) * float64(openBlocks*len(t.dies)) * float64(t.perBlock)
	p.repaysOpening = p.demand*t.saving() >= overhead
}

// threshold returns the heat at which the hot mode saves as much as its extra room is worth.
func (t *Table) threshold(room float64) float64 {
	extra := float64(t.perBlock)/(hotLiveShare*float64(t.modes[HotMode].wordlines)) - 1
	saving := t.saving()
	if saving <= 0 {
		return math.Inf(1)
	}
	rate := extra * room / saving
	return max(leastThreshold, rate*t.halfLifeWrites()/math.Ln2)
}

// saving is the uncoded programs, with their relocations, that a write in the hot mode spares the chip.
func (t *Table) saving() float64 {
	return 1 + t.price.relocations/max(t.price.baseShare, 1e-9) - t.hotProgramCost()
}

// hotProgramCost is the share of an erase that a program of the hot mode uses up, over that of an uncoded one.
func (t *Table) hotProgramCost() float64 {
	return float64(t.perBlock) / (float64(t.modes[HotMode].wordlines) * float64(t.reuseCode().writes))
}

func (t *Table) halfLifeWrites() float64 { return HalfLife * float64(len(t.wordlines)) }

// startHeat makes the data that is in the hot mode hot.
func (t *Table) startHeat() {
	if t.plain() {
		return
	}
	restored := degree(degreeOf(restoredHeat))
	for block, w := range t.blockMap {
		if w >= 0 && t.ModeAt(w) == HotMode {
			t.heat.degrees[block] = restored
		}
	}
	t.price.baseShare = 1
	t.review()
}
