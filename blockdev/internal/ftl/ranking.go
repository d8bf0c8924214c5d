package ftl

import (
	"math"
	"math/rand/v2"
)

// victimKind sorts erase blocks by their mode, and by the pool that they go back to.
type victimKind uint8

const (
	baseVictims victimKind = iota
	borrowedVictims
	cachedVictims
	victimKinds
)

// anyWear is the limit on a victim's wear that rules none out.
const anyWear = math.MaxInt

// ranking finds each die's best victim of each kind, and the erase block that wear levelling should move.
type ranking struct {
	m       *Map
	pools   *pools
	gcs     [victimKinds]gc
	wearGap int
	random  *rand.Rand

	dies      []dieVictims
	inVictims positions
}

type dieVictims struct {
	classes [victimKinds][]heap
	// horizon is the last class that is kept. Under a policy whose first class wins, most erase blocks
	// are far from being the victim, and moving them from heap to heap would be a sixth of a run's time.
	horizon [victimKinds]int32
	// parked lists the erase blocks that were taken out of the classes for having more wear than parkedAbove.
	parked      []int32
	parkedAbove int
}

func newRanking(config Config, p *pools, l *layout) *ranking {
	g := config.Geometry
	base := gcNamed(config.GC)
	hot := base
	if l.transit {
		hot = gcNamed("fifo")
	}
	r := &ranking{
		m: p.m, pools: p, gcs: [...]gc{baseVictims: base, borrowedVictims: hot, cachedVictims: hot},
		wearGap: config.WearGap, random: rand.New(rand.NewPCG(config.Seed, 0)),
		dies: make([]dieVictims, g.Dies), inVictims: make(positions, g.Blocks),
	}
	for die := range r.dies {
		r.dies[die].classes = [...][]heap{
			baseVictims:     make([]heap, g.Wordlines),
			borrowedVictims: make([]heap, g.HotWordlines+1),
			cachedVictims:   make([]heap, g.HotWordlines+1),
		}
		for kind, gc := range r.gcs {
			if !gc.firstWins {
				r.dies[die].horizon[kind] = int32(len(r.dies[die].classes[kind]) - 1)
			}
		}
	}
	return r
}

func (r *ranking) kindOf(b *eraseBlock) victimKind {
	switch {
	case b.mode == BaseMode:
		return baseVictims
	case b.cached && r.pools.cache.fixed():
		return cachedVictims
	}
	return borrowedVictims
}

// kindWithRewrites is the kind of a die's victims in the last mode.
func (r *ranking) kindWithRewrites(die int) victimKind {
	switch {
	case r.pools.cache.isWhole(die):
		return cachedVictims
	case r.m.blocks.mixed():
		return borrowedVictims
	}
	return baseVictims
}

// canBeVictim reports whether collecting an erase block frees anything. Folding an erase block of the hot mode always frees room.
func (r *ranking) canBeVictim(b *eraseBlock) bool {
	return b.state == filled && b.live < int32(r.m.blocks.perBlock)
}

// rank brings a die's classes up to date.
func (r *ranking) rank(die int) {
	blocks, d := &r.m.blocks, &r.dies[die]
	for _, index := range blocks.unranked[die] {
		b := &blocks.all[index]
		if r.withinHorizon(b) {
			d.classes[b.kind][b.class].remove(r.inVictims, int(index))
		}
		b.unranked = false
		if r.m.limiter != nil {
			r.m.limiter.rank(int(index))
		}
		if !r.canBeVictim(b) {
			continue
		}
		var key uint64
		b.kind = r.kindOf(b)
		b.class, key = r.gcs[b.kind].rank(b)
		if r.withinHorizon(b) {
			d.classes[b.kind][b.class].add(r.inVictims, keyed{key, index})
		}
	}
	blocks.unranked[die] = blocks.unranked[die][:0]
}

func (r *ranking) withinHorizon(b *eraseBlock) bool { return b.class <= r.dies[b.die].horizon[b.kind] }

// widen moves a die's horizon for a kind further out, and reports whether the horizon moved. A horizon never comes back, so the look at every erase block is rare.
func (r *ranking) widen(die int, kind victimKind) bool {
	const steps = 32
	d, blocks := &r.dies[die], &r.m.blocks
	last := int32(len(d.classes[kind]) - 1)
	if d.horizon[kind] == last {
		return false
	}
	for index := die; index < len(blocks.all); index += len(r.dies) {
		if blocks.all[index].kind == kind && !r.withinHorizon(&blocks.all[index]) {
			blocks.unrank(index)
		}
	}
	d.horizon[kind] = min(d.horizon[kind]+last/steps+1, last)
	return true
}

// take picks a die's best victim of a kind that has no more wear than the limit, or none.
// The victim is left out of later picks until it changes or is unranked.
func (r *ranking) take(die int, kind victimKind, wearLimit int) int {
	d, blocks := &r.dies[die], &r.m.blocks
	if wearLimit > d.parkedAbove {
		for _, index := range d.parked {
			blocks.all[index].parked = false
			blocks.unrank(int(index))
		}
		d.parked = d.parked[:0]
	}
	d.parkedAbove = wearLimit
	victim := r.best(die, kind)
	for victim == none && r.widen(die, kind) {
		victim = r.best(die, kind)
	}
	if victim != none {
		d.classes[kind][blocks.all[victim].class].remove(r.inVictims, victim)
	}
	return victim
}

// best returns a die's best victim of a kind within the horizon, or none.
func (r *ranking) best(die int, kind victimKind) int {
	r.rank(die)
	d := &r.dies[die]
	victim, best := none, math.Inf(-1)
	gc, classes := &r.gcs[kind], d.classes[kind]
	for class := range classes {
		if len(classes[class]) == 0 {
			continue
		}
		index := r.bestOf(d, gc, &classes[class])
		if index == none {
			continue
		}
		if gc.firstWins {
			return index
		}
		score := gc.score(r.m, &r.m.blocks.all[index])
		if victim == none || score > best || score == best && index < victim {
			victim, best = index, score
		}
	}
	return victim
}

// peek is take with no limit on wear, and leaves the victim among later picks.
func (r *ranking) peek(die int, kind victimKind) int {
	victim := r.take(die, kind, anyWear)
	if victim != none {
		r.m.blocks.unrank(victim)
	}
	return victim
}

// bestOf returns the best erase block of a class, or none. It parks the erase blocks with too much wear.
func (r *ranking) bestOf(d *dieVictims, gc *gc, class *heap) int {
	for len(*class) > 0 {
		index := (*class)[0].block
		if gc.score == nil {
			index = (*class)[r.random.IntN(len(*class))].block
		}
		b := &r.m.blocks.all[index]
		if int(b.wear) <= d.parkedAbove {
			return int(index)
		}
		class.remove(r.inVictims, int(index))
		if !b.parked {
			b.parked = true
			d.parked = append(d.parked, index)
		}
	}
	return none
}

// leastWorn returns the erase block of a die with the least wear, and whether the die's next erase block has a wear gap more.
// Collecting an erase block that lags moves its cold data to the worn erase block, and brings the little-worn erase block into service.
func (r *ranking) leastWorn(die int) (index int, lags bool) {
	next := r.pools.next(die)
	if r.wearGap == 0 || next == nil {
		return none, false
	}
	byWear := r.m.blocks.byWear[die]
	if len(byWear) == 0 || byWear[0].key >= uint64(next.wear) {
		return r.pools.free[die].front(), false
	}
	index = int(byWear[0].block)
	return index, int(next.wear-r.m.blocks.all[index].wear) >= r.wearGap
}

// wearLimit spares from collection the erase blocks that are already a wear gap ahead of the least worn.
func (r *ranking) wearLimit(leastWorn int) int {
	if leastWorn == none {
		return anyWear
	}
	return int(r.m.blocks.all[leastWorn].wear) + min(r.wearGap, math.MaxInt32)
}
