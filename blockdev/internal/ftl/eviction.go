package ftl

import "errors"

// eraseWorth is how many times a victim's cost an eviction of laggards may cost, and still go first. A victim
// that waits gets cheaper, as its held-back wordlines are used.
const eraseWorth = 4

// evictor moves live blocks within their die and erases nothing, so that stale wordlines can be written again.
type evictor struct {
	m         *Map
	pools     *pools
	reuser    *reuser
	collector *collector
	placer    *placer
	// round belongs to the write that waits.
	round *round
	// laggards is the memory for the list of one erase block's laggards.
	laggards []Place
}

// mayGoOn bounds the evictions for one write.
func (e *evictor) mayGoOn() bool { return e.placer.wait.evictions < int(e.m.blocks.perBlock) }

// ready collects until any stream of a die can be opened for an evicted block that wants a mode, and reports whether collection got that far.
func (e *evictor) ready(die int, wanted Mode) (ok bool, err error) {
	ok, err = e.collector.refillAboveReserve(die, wanted, e.round)
	if ok && e.pools.nextIsHeld(die) {
		return false, ErrCheckpoint
	}
	return ok, err
}

func (e *evictor) evict(w Place, t terms) error {
	t.withinDie = true
	t.evicted = true
	t.cramped = e.round.cramped
	err := e.collector.mover.move([]Place{w}, &t)
	if err == nil {
		e.placer.wait.evictions++
	}
	return err
}

// forScheme evicts the blocks that the scheme names.
func (e *evictor) forScheme(die int) error {
	adviser := e.collector.adviser
	for adviser.scheme.Evict != nil && e.mayGoOn() {
		w, ok := adviser.evict(die)
		if !ok {
			break
		}
		block := e.m.wordlines[w].owner
		ready, err := e.ready(die, BaseMode)
		if !ready {
			return err
		}
		if e.m.places[block] != w { // collection has moved the block
			e.placer.wait.evictions++
			continue
		}
		err = e.evict(w, terms{})
		if err != nil {
			return err
		}
	}
	return nil
}

// forLimit evicts the laggards of one erase block, if evicting is a cheaper way to room than an erase.
func (e *evictor) forLimit(die int) error {
	limiter := e.m.limiter
	if limiter == nil || e.placer.wantedMode() != e.m.blocks.reuseMode {
		return nil
	}
	index := e.cheaperThanErase(die)
	if index == none {
		return nil
	}
	e.laggards = limiter.listLaggards(index, e.laggards[:0])
	for _, w := range e.laggards {
		err := e.evictLaggard(die, w)
		if err != nil {
			return err
		}
	}
	return nil
}

// evictLaggard collects only if the block's stream has no room. Most laggards need no erased wordline, and a victim that waits gets cheaper.
func (e *evictor) evictLaggard(die int, w Place) error {
	marks := &e.m.limiter.marks[w]
	if !marks.lags() || !e.mayGoOn() { // an earlier eviction may have freed what the laggard held back
		return nil
	}
	err := e.evict(w, terms{laggard: true, onlyAdvised: true, mayStayHot: e.mayStayHot()})
	if !errors.Is(err, errStreamFull) {
		return err
	}
	ready, err := e.ready(die, e.placer.wantedMode())
	if !ready || !marks.lags() {
		return err
	}
	return e.evict(w, terms{laggard: true, mayStayHot: e.mayStayHot()})
}

func (e *evictor) mayStayHot() bool { return !e.collector.alwaysFolds() && !e.round.foldsAll }

// cheaperThanErase returns the erase block whose laggards should be evicted for the waiting write, or none.
func (e *evictor) cheaperThanErase(die int) int {
	ranking := e.collector.ranking
	ranking.rank(die)
	index := e.m.limiter.cheapest(die, busy, quiet, e.reuser.queueOf(e.placer.wanted))
	if index == none {
		return none
	}
	victim := ranking.peek(die, ranking.kindWithRewrites(die))
	if victim != none && evictionCost(&e.m.blocks.all[index]) >= eraseWorth*e.collector.adviser.view.EraseBlock(victim).Cost() {
		return none
	}
	return index
}
