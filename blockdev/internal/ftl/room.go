package ftl

// cheapPercent is the share of an erase block's writes that may be lost in order to put off a checkpoint.
const cheapPercent = 2

// roomMaker evicts and collects until the write that the placer has refused can have a wordline.
type roomMaker struct {
	m         *Map
	pools     *pools
	streams   *streams
	reuser    *reuser
	collector *collector
	placer    *placer
	evictor   *evictor
	round     round
}

func (r *roomMaker) makeRoom() error {
	p, dies := r.placer, len(r.streams.dies)
	first := p.turn
	// A die whose erase blocks are all live misses its turn. Until erase blocks wear out, the capacity leaves one die that has room.
	for barren := 0; !r.pools.wornOut; p.turn = after(p.turn, dies) {
		collected := r.collector.collected
		made, err := r.makeRoomOn(p.turn)
		if made {
			r.round = round{}
			p.detour = p.turn != first
			p.wait.served = true
		}
		if made || err != nil {
			return err
		}
		barren++
		if r.collector.collected != collected {
			barren = 0
		}
		r.pools.wornOut = r.pools.wornOut || barren == dies
	}
	return ErrWornOut
}

func (r *roomMaker) makeRoomOn(die int) (made bool, err error) {
	if r.reuser.awaitsQuiet(die) {
		return false, ErrCheckpoint
	}
	if !r.hasRoom(die) {
		err = r.evictor.forScheme(die)
	}
	if err == nil {
		made, err = r.spareErase(die)
	}
	if made || err != nil {
		return made, err
	}
	r.streams.endUnused(die)
	if r.placer.wantedMode() == HotMode && r.pools.cache.isWhole(die) {
		return r.openInCache(die)
	}
	return r.openFromPool(die)
}

// spareErase evicts laggards until the write has room, or a checkpoint or an erase is the better way to room.
// The wordline that a checkpointed laggard leaves is held, so one round of evictions may give no room.
func (r *roomMaker) spareErase(die int) (made bool, err error) {
	for !r.hasRoom(die) { // an eviction or another writer may have made room
		if r.checkpointSparesErase(die) {
			return false, ErrCheckpoint
		}
		before := r.placer.wait.evictions
		err = r.evictor.forLimit(die)
		if err != nil {
			return false, err
		}
		if r.placer.wait.evictions == before {
			return r.hasRoom(die), nil
		}
	}
	return true, nil
}

func (r *roomMaker) hasRoom(die int) bool {
	return r.streams.dies[die][r.placer.wanted].room() > 0 || r.placer.wantedMode() == r.m.blocks.reuseMode && r.reuser.mayHave(die, r.placer.wanted)
}

// checkpointSparesErase reports whether a checkpoint would free an erase block's worth of held wordlines for the write, as a rule on each die, and is the better way to room.
func (r *roomMaker) checkpointSparesErase(die int) bool {
	blocks := &r.m.blocks
	enough := int(blocks.modes[blocks.reuseMode].wordlines)
	if r.m.limiter == nil { // under a limit, a write's evictions are on one die, and end before freeing more than an erase block's worth
		enough *= len(r.streams.dies)
	}
	if r.placer.wantedMode() != blocks.reuseMode || r.reuser.heldFor(r.placer.wanted) < enough {
		return false
	}
	return blocks.reuseCode().mayTear || !r.hasCheapErase(die)
}

// hasCheapErase reports whether a die's next victim with rewrites has next to nothing left to move or to use.
// Where no wordline may tear, erasing such a victim beats a checkpoint, which ends the writes in place.
func (r *roomMaker) hasCheapErase(die int) bool {
	blocks := &r.m.blocks
	kind := r.collector.ranking.kindWithRewrites(die)
	if kind != cachedVictims && r.pools.aboveReserve(die) > 0 {
		return true
	}
	victim := r.collector.ranking.peek(die, kind)
	if victim == none {
		return false
	}
	b := &blocks.all[victim]
	wasted := int(b.live) + blocks.unused(b)
	return wasted*100 <= cheapPercent*int(blocks.modes[blocks.reuseMode].wordlines)*int(blocks.codings[b.coding].writes)
}

// openFromPool collects until a die can spare an erase block, and opens that erase block for the write.
func (r *roomMaker) openFromPool(die int) (made bool, err error) {
	id, isHot := r.placer.wanted, r.placer.wantedMode() == HotMode
	open := &r.streams.dies[die][id]
	fromCache := func() bool { return isHot && r.pools.cache.hasWornFree(die) }
	made, err = r.collector.refill(die, r.placer.wantedMode(), &r.round, func() bool {
		spare := r.pools.aboveReserve(die)
		return spare > 0 || spare == 0 && (open.room() > 0 || fromCache()) // relocation may open the very stream that is wanted
	})
	switch {
	case open.room() > 0:
		return err == nil, err
	case !made:
		return false, err
	case fromCache():
		err = r.streams.openCached(die, id)
		return err == nil, err
	case isHot && r.pools.nextIsWornForHot(die):
		return true, nil // the write is chosen again, and goes to the base mode
	case !r.pools.canOpen(die):
		return false, ErrCheckpoint
	}
	r.streams.open(die, id, false)
	return true, nil
}

// openInCache opens an erase block of a whole cache for the write, and first folds a victim if the cache has no free erase block.
func (r *roomMaker) openInCache(die int) (made bool, err error) {
	share := &r.pools.cache.dies[die]
	if share.free.len == 0 && share.inUse() > 0 {
		made, err = r.foldInCache(die)
		if !made {
			return false, err
		}
	}
	if share.free.len == 0 { // the victim was retired, so the write is chosen again
		return true, nil
	}
	err = r.streams.openCached(die, r.placer.wanted)
	return err == nil, err
}

func (r *roomMaker) foldInCache(die int) (made bool, err error) {
	victim := r.collector.ranking.peek(die, cachedVictims)
	if victim == none { // the scheme has as many streams open as the cache has erase blocks
		r.streams.endCached(die)
		victim = r.collector.ranking.peek(die, cachedVictims)
	}
	if r.m.blocks.all[victim].live > 0 { // folding takes from the pool, and gives nothing back
		made, err = r.collector.refillAboveReserve(die, HotMode, &r.round)
		if !made {
			return false, err
		}
	}
	r.pools.recycler.judge(victim) // for a later start with no cache
	err = r.collector.collect(victim, &r.round)
	return err == nil, err
}
