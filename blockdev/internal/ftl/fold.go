package ftl

import "math"

const (
	// mostKeptHot is how many victims may keep their data in the hot mode while one write waits. That frees little, and folding always frees room.
	mostKeptHot = 2
	// starvingCost is that of a victim with one stale wordline in sixteen.
	starvingCost = 15
	// handSteps is how many erase blocks are looked at for cooled data before each choice of a victim.
	handSteps = 4
)

// pickVictim returns the erase block that a die should collect for its pool, or -1.
func (t *Table) pickVictim(d *die, wearLimit int) int {
	if !t.mixed() {
		return t.victim(d, baseVictims, wearLimit)
	}
	cooled := t.cooledBlock(d)
	if cooled >= 0 {
		return cooled
	}
	base := t.victim(d, baseVictims, wearLimit)
	hot := t.victim(d, borrowedVictims, wearLimit)
	switch {
	case base < 0 || hot < 0:
		return max(base, hot)
	case t.starves(base):
		t.round.starved = true
		t.unrank(base)
		return hot
	case t.prefersHot(base, hot):
		t.unrank(base)
		return hot
	}
	t.unrank(hot)
	return base
}

// starves reports whether the base mode's best victim is nearly all live, while the hot mode has most of the room.
// That happens as a volume fills, and the price would find out only after thousands of such victims.
func (t *Table) starves(base int) bool {
	return t.cost(base) > starvingCost && t.borrowed() > t.slack()
}

// prefersHot chooses between the best victim of each mode.
func (t *Table) prefersHot(base, hot int) bool {
	mode := &t.modes[HotMode]
	switch {
	case t.config.CacheBlocks > 0: // it is left from a mount with a larger cache, or with none
		return true
	case t.config.AdmitAll:
		// If it took all that is free, what it folds would be relocated again and again. So it keeps half, and more only where that moves nothing.
		hasHalf := mode.blocks*int(t.perBlock) >= t.slack()
		return t.blocks[hot].live == 0 || hasHalf && t.blocks[base].live > 0
	case !t.price.repaysOpening && 2*Place(t.blocks[hot].live) < mode.wordlines: // nothing will come to fill it
		return true
	case t.wanted == hotStream && !t.canBorrow(): // it may only use its own blocks again
		return true
	}
	cost := t.cost(hot)
	return cost == 0 || t.hotIsSparse() && cost < 2*t.cost(base)
}

// cost is the share of an erase's programs that collecting a block moves or leaves unused, over the share of it that is freed.
func (t *Table) cost(block int) float64 {
	b := &t.blocks[block]
	mode := &t.modes[b.mode]
	if Place(b.live) == mode.wordlines {
		return math.Inf(1)
	}
	return float64(t.wasted(block)) / float64(t.codings[b.coding].writes) / float64(mode.wordlines-Place(b.live))
}

// wasted is the programs that collecting a block costs: its live wordlines, and the writes that it has left.
func (t *Table) wasted(block int) int {
	b := &t.blocks[block]
	wasted, writes := int(b.live), t.codings[b.coding].writes
	for w, end := t.Span(block); w < end; w++ {
		wasted += int(writes - t.wordlines[w].generation)
	}
	return wasted
}

// cooledBlock moves a hand over a die's erase blocks. It returns one whose data is no longer hot, if the room
// from folding that would repay it within a half-life, or else -1. Such a block may never have a stale wordline.
func (t *Table) cooledBlock(d *die) int {
	if t.config.AdmitAll || t.round.hotVictims > 0 || t.price.room == 0 {
		return -1
	}
	freedByEach := float64(t.perBlock)/float64(t.modes[HotMode].wordlines) - 1
	for range handSteps {
		d.hand += len(t.dies)
		if d.hand >= len(t.blocks) {
			d.hand %= len(t.dies)
		}
		b := &t.blocks[d.hand]
		if b.mode != HotMode || b.state != filled || b.cached || b.worn {
			continue
		}
		cooled := t.cooled(d.hand)
		saved := float64(cooled) * freedByEach * t.price.room * t.halfLifeWrites()
		spent := float64(cooled) + float64(t.wasted(d.hand)-cooled)*t.hotProgramCost()
		if 2*cooled > int(b.live) && saved > spent {
			return d.hand
		}
	}
	return -1
}

// cooled counts the live wordlines of an erase block that would be folded.
func (t *Table) cooled(block int) (count int) {
	for w, end := t.Span(block); w < end; w++ {
		line := &t.wordlines[w]
		if line.state == live && int(t.heat.degrees[line.owner]) < t.price.staying {
			count++
		}
	}
	return count
}

// keepsHot reports whether the policy lets any data stay in the hot mode when its erase block is collected. A cache folds all.
func (t *Table) keepsHot() bool { return !t.config.AdmitAll && t.config.CacheBlocks == 0 }

// beginFold decides whether the hot data of a victim in the hot mode stays in that mode.
func (t *Table) beginFold() {
	t.round.hotVictims++
	t.round.keepsHot = t.keepsHot() && t.round.hotVictims <= mostKeptHot && t.canKeep() && t.price.repaysOpening && !t.round.starved
}
