package ftl

import "errors"

// ErrWornOut is returned once too few good erase blocks are left for the capacity.
var ErrWornOut = errors.New("the chip is worn out: too few good erase blocks are left for its capacity, so it is read-only")

// pools has the erase blocks that are out of use: the free erase blocks that wait on each die to be filled, and the retired erase blocks.
type pools struct {
	m        *Map
	recycler *recycler
	cache    *cache
	geometry Geometry
	idleWork bool

	free []queue // by die
	// pooled counts the erase blocks in free.
	pooled, retired int
	// reserve is how many of a die's free erase blocks the host leaves to collection.
	reserve int
	wornOut bool
}

func newPools(config Config, m *Map, r *recycler) *pools {
	g := config.Geometry
	p := &pools{m: m, recycler: r, cache: newCache(config, m), geometry: g, idleWork: config.IdleWork, reserve: g.reserve()}
	for range g.Dies {
		p.free = append(p.free, newQueue(g))
	}
	return p
}

// setReserve keeps one more erase block of each die for idle work, while the spare allows. A victim that is half moved
// can then wait for any time, through writes and restarts, since the move has not touched the reserve that writes and restarts need.
func (p *pools) setReserve() {
	p.reserve = p.geometry.reserve()
	if p.idleWork && p.spareBlocks() >= len(p.free) {
		p.reserve++
	}
}

// aboveReserve is how many of a die's free erase blocks the host may have. The count can be negative.
func (p *pools) aboveReserve(die int) int { return p.free[die].len - p.reserve }

// next returns the erase block that a die would open next, or nil.
func (p *pools) next(die int) *eraseBlock {
	if p.free[die].len == 0 {
		return nil
	}
	return &p.m.blocks.all[p.free[die].front()]
}

// canOpen reports whether a die has a next erase block that no checkpoint points into.
func (p *pools) canOpen(die int) bool {
	next := p.next(die)
	return next != nil && next.held == 0
}

// nextIsHeld reports whether a checkpoint still points into a die's next erase block.
func (p *pools) nextIsHeld(die int) bool {
	next := p.next(die)
	return next != nil && next.held > 0
}

func (p *pools) anyNextIsHeld() bool {
	for die := range p.free {
		if p.nextIsHeld(die) {
			return true
		}
	}
	return false
}

// nextIsWornForHot reports whether only the base mode can have a die's next erase block.
func (p *pools) nextIsWornForHot(die int) bool {
	next := p.next(die)
	return next != nil && next.wornForHot
}

// take gives a die's next erase block to a mode.
func (p *pools) take(die int, mode Mode) (index int) {
	index = p.free[die].pop()
	p.pooled--
	if mode == HotMode {
		p.cache.join(index)
	}
	return index
}

// add takes an erase block without data out of use, until it is opened again.
func (p *pools) add(index int) {
	p.m.giveUpStale(index)
	p.m.blocks.setState(index, pooled)
	b := &p.m.blocks.all[index]
	if b.cached {
		p.cache.dies[b.die].free.push(index)
		return
	}
	b.wornForHot = p.m.blocks.mixed() && !p.recycler.serves(index, HotMode)
	p.free[b.die].push(index)
	p.pooled++
}

// dispose gives a collected erase block to its pool. An erase block that is worn out for the
// base mode joins the cache if it still serves the hot mode, and is retired if it does not.
func (p *pools) dispose(index int) {
	b := &p.m.blocks.all[index]
	if !b.worn && !b.cached {
		p.add(index)
		return
	}
	p.m.touchEraseBlock(index)
	if p.m.blocks.mixed() && p.recycler.serves(index, HotMode) {
		p.cache.add(index)
		p.add(index)
	} else {
		p.retire(index)
	}
	p.wornOut = p.wornOut || p.spareBlocks() < 0
	p.setReserve()
}

// retire takes an erase block without data out of use for good. The erase block is never erased, so a checkpoint may still point into it.
func (p *pools) retire(index int) {
	p.m.giveUpStale(index)
	p.m.blocks.setState(index, retired)
	p.countRetired(index)
}

func (p *pools) countRetired(index int) {
	p.retired++
	b := &p.m.blocks.all[index]
	if b.cached {
		p.cache.dies[b.die].retired++
	}
}

// spareBlocks is how many more erase blocks the base mode can lose and still hold the capacity.
func (p *pools) spareBlocks() int {
	return p.geometry.spareBlocks(len(p.m.places)) - p.retired - p.cache.takenFromSpare()
}

// checkCache refuses a cache that would leave too few erase blocks for the capacity, and so make the chip seem worn out.
func (p *pools) checkCache() error {
	if p.wornOut || !p.cache.fixed() || p.spareBlocks() >= 0 {
		return nil
	}
	return errors.New("the cache does not fit in what worn blocks have left of the spare; use a smaller --cache")
}
