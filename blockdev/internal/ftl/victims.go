package ftl

import "math"

// unrank has a block ranked again before its die next picks a victim.
func (t *Table) unrank(block int) {
	b := &t.blocks[block]
	if !b.unranked {
		d := t.dieOf(block)
		b.unranked = true
		d.unranked = append(d.unranked, int32(block))
	}
}

// victimKind sorts erase blocks by their mode, and by the pool that they go back to.
type victimKind uint8

const (
	baseVictims victimKind = iota
	borrowedVictims
	cachedVictims
	victimKinds
)

func (t *Table) victimKind(b *eraseBlock) victimKind {
	switch {
	case b.mode == BaseMode:
		return baseVictims
	case b.cached && t.config.CacheBlocks > 0:
		return cachedVictims
	}
	return borrowedVictims
}

// canBeVictim reports whether collecting a block frees anything. One in the hot mode always does, if it is folded.
func (t *Table) canBeVictim(b *eraseBlock) bool {
	return b.state == filled && b.live < int32(t.perBlock)
}

// rank brings a die's victims up to date.
func (t *Table) rank(d *die) {
	for _, block := range d.unranked {
		b := &t.blocks[block]
		d.victims[b.kind][b.class].remove(t.inVictims, int(block))
		b.unranked = false
		if t.canBeVictim(b) {
			var key uint64
			b.kind = t.victimKind(b)
			b.class, key = t.policies[b.kind].rank(b)
			d.victims[b.kind][b.class].add(t.inVictims, keyed{key, block})
		}
	}
	d.unranked = d.unranked[:0]
}

// victim picks a block of a die that has no more wear than the limit, or -1. It
// leaves the block out of later picks until that changes or is unranked.
func (t *Table) victim(d *die, kind victimKind, wearLimit int) int {
	if wearLimit > d.parkedAbove {
		for _, block := range d.parked {
			t.blocks[block].parked = false
			t.unrank(int(block))
		}
		d.parked = d.parked[:0]
	}
	d.parkedAbove = wearLimit
	t.rank(d)
	victim, best := -1, math.Inf(-1)
	policy, classes := &t.policies[kind], d.victims[kind]
	for class := range classes {
		block := t.bestOf(d, policy, &classes[class])
		if block < 0 {
			continue
		}
		var score float64
		if policy.score != nil {
			score = policy.score(t, &t.blocks[block])
		}
		if victim < 0 || score > best || score == best && block < victim {
			victim, best = block, score
		}
	}
	if victim >= 0 {
		classes[t.blocks[victim].class].remove(t.inVictims, victim)
	}
	return victim
}

// peekVictim is victim with no limit on wear, and leaves the block among later picks.
func (t *Table) peekVictim(d *die, kind victimKind) int {
	victim := t.victim(d, kind, math.MaxInt)
	if victim >= 0 {
		t.unrank(victim)
	}
	return victim
}

// bestOf returns the best block of a class, or -1. It parks those with too much wear.
func (t *Table) bestOf(d *die, policy *policy, class *heap) int {
	for len(*class) > 0 {
		block := (*class)[0].block
		if policy.score == nil {
			block = (*class)[t.random.IntN(len(*class))].block
		}
		b := &t.blocks[block]
		if int(b.wear) <= d.parkedAbove {
			return int(block)
		}
		class.remove(t.inVictims, int(block))
		if !b.parked {
			b.parked = true
			d.parked = append(d.parked, block)
		}
	}
	return -1
}
