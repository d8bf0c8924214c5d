package ftl

import "errors"

// ErrWornOut is returned once too few good erase blocks are left for the capacity.
var ErrWornOut = errors.New("the chip is worn out: too few good erase blocks are left for its capacity, so it is read-only")

// WornOut reports whether the table takes no more writes.
func (t *Table) WornOut() bool { return t.wornOut }

// firstStep returns the least step at which a block would serve a mode after its next erase. If there is none, it returns the last that it may take.
func (t *Table) firstStep(block int, mode Mode) (step uint8, serves bool) {
	step = t.blocks[block].step
	for t.chip.Worn(block, t.codingIn(mode, step)) {
		if !t.config.StepDown || mode != t.reuseMode || int(step) == len(t.config.Steps) {
			return step, false
		}
		step++
	}
	return step, true
}

// stepDown takes a block to the step that it can hold through its next cycle. It comes just before the erase, which the chip allows for.
func (t *Table) stepDown(block int) {
	if t.config.StepDown {
		t.blocks[block].step, _ = t.firstStep(block, t.reuseMode)
	}
}

func (t *Table) serves(block int, mode Mode) bool {
	_, serves := t.firstStep(block, mode)
	return serves
}

// judge asks the chip whether a block must leave the base mode's pool for good, in place of its next erase.
func (t *Table) judge(block int) {
	b := &t.blocks[block]
	b.worn = b.worn || !t.serves(block, BaseMode)
}

func (t *Table) isWorn(block int) bool {
	t.judge(block)
	return t.blocks[block].worn
}

// nextIsWornForHot reports whether only the base mode can have the next block of a die's pool.
func (t *Table) nextIsWornForHot(d *die) bool {
	return d.pool.len > 0 && t.blocks[d.pool.front()].wornForHot
}

// canRetire reports whether a block's data can move and still leave a block in
// the pool. Retiring gains no room, and later collections and a restart need that one.
func (t *Table) canRetire(block int) bool {
	room := (t.pooled-1)*int(t.perBlock) + t.relocationRoom()
	return int(t.blocks[block].live) <= room
}

// dispose gives a collected block to its pool. One that is worn out for the base mode joins the
// cache if it still serves the hot one, and is retired if it does not.
func (t *Table) dispose(block int) {
	b := &t.blocks[block]
	if !b.worn && !b.cached {
		t.addToPool(block)
		return
	}
	t.changedBlocks.add(block)
	if t.mixed() && t.serves(block, HotMode) {
		t.addToCache(block)
		t.addToPool(block)
	} else {
		t.retire(block)
	}
	t.wornOut = t.wornOut || t.spareBlocks() < 0
	t.setReserve()
}

// retire takes a block without data out of use. It is not erased, so a checkpoint may still point into it.
func (t *Table) retire(block int) {
	t.giveUpStale(block)
	t.setBlockState(block, retired)
	t.countRetired(block)
}

func (t *Table) countRetired(block int) {
	t.retired++
	if t.blocks[block].cached {
		t.dieOf(block).cacheRetired++
	}
}

// spareBlocks is how many more the base mode can lose and still hold the capacity.
func (t *Table) spareBlocks() int {
	lost := t.retired
	for i := range t.dies {
		d := &t.dies[i]
		lost += max(d.cacheBlocks, t.config.CacheBlocks/len(t.dies)) - d.cacheRetired
	}
	return t.config.Geometry.spareBlocks(t.config.Capacity) - lost
}

// HotOnly returns how many erase blocks are worn out for the base mode, and still serve the hot one.
func (t *Table) HotOnly() (count int) {
	for i := range t.blocks {
		b := &t.blocks[i]
		if b.worn && b.cached && b.state != retired {
			count++
		}
	}
	return count
}
