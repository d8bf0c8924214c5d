package ftl

import (
	"errors"
	"slices"
)

const (
	// readyShare of the room without data is what idle work gets ready. More would leave collection too little slack.
	readyShare = 0.1
	// cacheShare takes its place for a hot mode that borrows its blocks and takes every write. It keeps as much under load.
	cacheShare = 0.5
	// mostIdleLive is the share of live wordlines above which a victim is left until a write needs it, as in FEMU.
	mostIdleLive = 7.0 / 8
)

// idleWork is how far that has got on a die.
type idleWork struct {
	// victim is the erase block that is draining, or -1, and next is where to look for its next live wordline.
	victim int
	next   Place
	round  round
	// coldMoves counts those of wear levelling since the last other victim.
	coldMoves int
}

// setReserve keeps one more block of each die's pool for idle work, while the spare allows. A victim that is half moved
// can then wait for any time, through writes and restarts, since it has not touched the reserve that those need.
func (t *Table) setReserve() {
	t.reserve = t.config.Geometry.reserve()
	if t.config.IdleWork && t.spareBlocks() >= len(t.dies) {
		t.reserve++
	}
}

// Idle has each die erase one block or move one wordline, if it has such work to do, and reports whether any had.
// No program may be under way. It returns ErrCheckpoint if none could go on without one.
func (t *Table) Idle() (worked bool, err error) {
	// A write may be waiting for a checkpoint, in the middle of its own round.
	defer func(waiting round) { t.round = waiting }(t.round)
	before := t.counters.Relocated
	erasesBefore := t.counters.Erases
	var blocked error
	for i := 0; i < len(t.dies) && !t.wornOut && err == nil; i++ {
		var stepped bool
		stepped, err = t.idleStep(&t.dies[i])
		worked = worked || stepped
		if errors.Is(err, ErrCheckpoint) {
			blocked, err = err, nil
		}
	}
	t.counters.IdleRelocations += t.counters.Relocated - before
	t.counters.IdleErases += t.counters.Erases - erasesBefore
	if err == nil && !worked {
		err = blocked
	}
	return worked, err
}

func (t *Table) idleStep(d *die) (worked bool, err error) {
	if t.eraseAhead(&d.pool) || t.eraseAhead(&d.cache) {
		return true, nil
	}
	if d.idle.victim < 0 {
		t.startDraining(d)
	}
	if d.idle.victim >= 0 {
		worked, err = t.drainOne(d)
	}
	if !worked && err == nil && (d.pool.erased < d.pool.len || d.cache.erased < d.cache.len) {
		err = ErrCheckpoint
	}
	return worked, err
}

// eraseAhead erases the first block of a pool that needs it, unless a checkpoint points into that.
func (t *Table) eraseAhead(pool *queue) bool {
	for ; pool.erased < pool.len; pool.erased++ {
		index := pool.at(pool.erased)
		b := &t.blocks[index]
		if b.held > 0 {
			return false
		}
		if b.programmed {
			t.stepDown(index)
			t.erase(index)
			b.programmed = false
			t.changedBlocks.add(index)
			return true
		}
	}
	return false
}

func (t *Table) startDraining(d *die) {
	t.round = round{}
	victim := t.idleVictim(d)
	if victim < 0 {
		return
	}
	b := &t.blocks[victim]
	t.stopFilling(victim)
	if b.mode == HotMode {
		t.beginFold()
	}
	b.draining = true
	t.giveUpStale(victim)
	d.idle.victim = victim
	d.idle.next, _ = t.Span(victim)
	d.idle.round = t.round
}

// idleVictim returns a block to collect while the pool is short, or else the oldest of a hot mode that takes every write, or -1.
func (t *Table) idleVictim(d *die) int {
	if t.poolIsShort(d) {
		coldest, cold := t.coldBlock(d)
		if cold && d.idle.coldMoves < maxColdMoves && !t.isWorn(coldest) {
			d.idle.coldMoves++
			return coldest
		}
		victim := t.nextVictim(d, coldest)
		if victim >= 0 {
			t.unrank(victim)
		}
		if victim >= 0 && t.isCheap(victim) && !t.isWorn(victim) {
			d.idle.coldMoves = 0
			return victim
		}
	}
	if !t.config.AdmitAll {
		return -1
	}
	kind := borrowedVictims
	if t.config.CacheBlocks > 0 {
		kind = cachedVictims
	}
	victim := t.peekVictim(d, kind)
	if victim < 0 {
		return -1
	}
	givesNothing := t.blocks[victim].cached || t.isWorn(victim)
	if givesNothing && d.pool.len <= t.reserve {
		return -1
	}
	return victim
}

// poolIsShort reports whether a die has less than its share ready. Stale wordlines with writes left are ready too.
func (t *Table) poolIsShort(d *die) bool {
	share := readyShare
	if t.config.AdmitAll && t.config.CacheBlocks == 0 {
		share = cacheShare
	}
	ready := share * float64(t.slack()) / float64(len(t.dies)*int(t.perBlock))
	return d.pool.len-t.reserve < max(int(ready), 1) && (t.mixed() || !t.hasReusable(d))
}

// isCheap reports whether collecting a block frees enough of it. One that is folded whole always does.
func (t *Table) isCheap(block int) bool {
	b := &t.blocks[block]
	return b.mode == HotMode && !t.keepsHot() || float64(b.live) <= mostIdleLive*float64(t.modes[b.mode].wordlines)
}

// drainOne moves a wordline of the victim within its die, or gives the victim to its pool once it has none.
func (t *Table) drainOne(d *die) (worked bool, err error) {
	victim := d.idle.victim
	if t.blocks[victim].live == 0 {
		t.judge(victim)
		return true, t.collect(victim)
	}
	for t.wordlines[d.idle.next].state != live {
		d.idle.next++
	}
	mayOpen := func(d *die) bool { return d.pool.len > t.config.Geometry.reserve() }
	hasRoom := slices.ContainsFunc(t.relocationStreams(d), func(s stream) bool { return s.room() > 0 })
	if t.nextIsHeld(d) || !hasRoom && !mayOpen(d) {
		return false, nil
	}
	t.round = d.idle.round
	err = t.relocate(d.idle.next, func(id streamID) (Place, bool) { return t.takeWithin(d, id, mayOpen) })
	return err == nil, err
}

// stopDraining is for a block that is being collected, by idle work or for a write.
func (t *Table) stopDraining(block int) {
	if t.blocks[block].draining {
		t.blocks[block].draining = false
		t.dieOf(block).idle.victim = -1
	}
}
