package ftl

import "errors"

const (
	// readyShare of the room without data is what idle work gets ready. More would leave collection too little slack.
	readyShare = 0.1
	// transitShare is the readyShare of a chip whose hot mode is a write cache that borrows its erase blocks. The cache keeps as much under load.
	transitShare = 0.5
	// mostIdleLive is the share of live wordlines above which a victim is left until a write needs it, as in FEMU.
	mostIdleLive = 7.0 / 8
)

// idler erases and collects ahead of need, one operation on each die at a time.
type idler struct {
	m         *Map
	pools     *pools
	collector *collector
	room      *roomMaker
	counters  *Counters
	dies      []idleWork
}

// idleWork is how far the idler has got on a die.
type idleWork struct {
	// job is under way while its victim is draining. A write that collects the same victim ends the job.
	job *job
	// levellingMoves counts the victims of wear levelling since the last other victim.
	levellingMoves int
}

func (i *idler) work() (worked bool, err error) {
	relocated, erases := i.counters.Relocated, i.counters.Erases
	var blocked error
	for die := 0; die < len(i.dies) && !i.pools.wornOut && err == nil; die++ {
		var stepped bool
		stepped, err = i.step(die)
		worked = worked || stepped
		if errors.Is(err, ErrCheckpoint) {
			blocked, err = err, nil
		}
	}
	i.counters.IdleRelocations += i.counters.Relocated - relocated
	i.counters.IdleErases += i.counters.Erases - erases
	if err == nil && !worked {
		err = blocked
	}
	return worked, err
}

func (i *idler) step(die int) (worked bool, err error) {
	pool, cache := &i.pools.free[die], &i.pools.cache.dies[die].free
	if i.pools.recycler.eraseAhead(pool) || i.pools.recycler.eraseAhead(cache) {
		return true, nil
	}
	d := &i.dies[die]
	if d.job == nil || !i.m.blocks.all[d.job.victim].draining {
		d.job = i.nextJob(die)
	}
	if d.job != nil {
		worked, err = i.drain(die, d.job)
	}
	if !worked && err == nil && (pool.erased < pool.len || cache.erased < cache.len) {
		err = ErrCheckpoint
	}
	return worked, err
}

func (i *idler) nextJob(die int) *job {
	var r round
	victim := i.victim(die, &r)
	if victim == none {
		return nil
	}
	j := i.collector.begin(victim, &r, make([]Place, i.m.blocks.perBlock))
	j.terms.withinDie = true
	i.m.giveUpStale(victim)
	return &j
}

// victim returns an erase block to collect while the pool is short, or else the oldest erase block of a write cache, or none.
func (i *idler) victim(die int, r *round) int {
	d, judge := &i.dies[die], i.pools.recycler.judge
	if i.poolIsShort(die) {
		leastWorn, lags := i.collector.ranking.leastWorn(die)
		if lags && d.levellingMoves < mostLevellingMoves && !judge(leastWorn) {
			d.levellingMoves++
			return leastWorn
		}
		victim := i.collector.nextVictim(die, leastWorn, i.room.placer.wantedMode(), r)
		if victim != none {
			i.m.blocks.unrank(victim)
		}
		if victim != none && i.isCheap(victim) && !judge(victim) {
			d.levellingMoves = 0
			return victim
		}
	}
	if i.collector.streams.layout.transit {
		return i.oldestInTransit(die)
	}
	return none
}

func (i *idler) oldestInTransit(die int) int {
	kind := borrowedVictims
	if i.pools.cache.fixed() {
		kind = cachedVictims
	}
	victim := i.collector.ranking.peek(die, kind)
	if victim == none {
		return none
	}
	givesPoolNothing := i.m.blocks.all[victim].cached || i.pools.recycler.judge(victim)
	if givesPoolNothing && i.pools.aboveReserve(die) <= 0 {
		return none
	}
	return victim
}

// poolIsShort reports whether a die has less than its share ready. Stale wordlines with writes left are ready too.
func (i *idler) poolIsShort(die int) bool {
	share := readyShare
	if i.collector.streams.layout.transit && !i.pools.cache.fixed() {
		share = transitShare
	}
	ready := share * float64(i.pools.usage().Slack) / float64(len(i.dies)*int(i.m.blocks.perBlock))
	return i.pools.aboveReserve(die) < max(int(ready), 1) && (i.m.blocks.mixed() || !i.room.reuser.has(die))
}

// isCheap reports whether collecting an erase block frees enough wordlines. An erase block that is folded whole always frees enough.
func (i *idler) isCheap(index int) bool {
	b := &i.m.blocks.all[index]
	return b.mode == HotMode && i.collector.alwaysFolds() || float64(b.live) <= mostIdleLive*float64(i.m.blocks.modes[b.mode].wordlines)
}

// drain moves a wordline of the job's victim, or gives the victim to its pool once no live wordline is left.
func (i *idler) drain(die int, j *job) (worked bool, err error) {
	if i.m.blocks.all[j.victim].live == 0 {
		i.pools.recycler.judge(j.victim)
		i.collector.finish(j.victim)
		return true, nil
	}
	if !i.collector.mover.canMoveWithin(die) {
		return false, nil
	}
	err = i.collector.step(j)
	return err == nil, err
}
