package ftl

import "errors"

// The cache is the erase blocks that serve only the hot mode, and go to a pool of their own. Policy.CacheBlocks gives it the
// first that the hot mode opens, and one that is retired is not replaced. Blocks that are worn out for the base mode join it too.

// cacheIsWhole reports whether a die has had all its share of Policy.CacheBlocks.
func (t *Table) cacheIsWhole(d *die) bool {
	return t.config.CacheBlocks > 0 && d.cacheBlocks >= t.config.CacheBlocks/len(t.dies)
}

// cacheInUse counts the blocks of a die's cache that are neither pooled nor retired.
func (d *die) cacheInUse() int { return d.cacheBlocks - d.cacheRetired - d.cache.len }

// Cached reports whether an erase block belongs to the cache, or did until it was retired.
func (t *Table) Cached(block int) bool { return t.blocks[block].cached }

// CacheRetired returns how many of those are retired.
func (t *Table) CacheRetired() (count int) {
	for i := range t.dies {
		count += t.dies[i].cacheRetired
	}
	return count
}

// joinCache keeps a block of the hot mode for the cache, if that lacks any.
func (t *Table) joinCache(block int) {
	if t.config.CacheBlocks > 0 && !t.cacheIsWhole(t.dieOf(block)) {
		t.addToCache(block)
	}
}

func (t *Table) addToCache(block int) {
	if !t.blocks[block].cached {
		t.blocks[block].cached = true
		t.dieOf(block).cacheBlocks++
	}
}

// startCache gathers it from the blocks that had it, and then from others in the hot mode. It leaves those without data, which the pool may need.
// Those that are worn or retired stay in it with any policy.
func (t *Table) startCache() {
	for index := range t.blocks {
		b := &t.blocks[index]
		if b.wasCached && !b.worn {
			t.joinCache(index)
		}
	}
	for index := range t.blocks {
		b := &t.blocks[index]
		if b.wasCached && (b.worn || b.state == retired) {
			t.addToCache(index)
		}
	}
	for index := range t.blocks {
		b := &t.blocks[index]
		if b.mode == HotMode && (b.live > 0 || b.state == filling) {
			t.joinCache(index)
		}
		if b.cached != b.wasCached {
			t.changedBlocks.add(index)
		}
		t.trackWear(index)
	}
}

// checkCache refuses a cache that would take the chip for worn out.
func (t *Table) checkCache() error {
	if t.wornOut || t.config.CacheBlocks == 0 || t.spareBlocks() >= 0 {
		return nil
	}
	return errors.New("the cache does not fit in what worn blocks have left of the spare; use a smaller --cache")
}

// makeRoomInCache opens an erase block of a whole cache, and first folds one if it must.
func (t *Table) makeRoomInCache(d *die) (made bool, err error) {
	if d.cache.len == 0 && d.cacheInUse() > 0 {
		victim := t.peekVictim(d, cachedVictims)
		// Folding takes from the pool and gives it nothing.
		if t.blocks[victim].live > 0 {
			made, err := t.refillPool(d, func() bool { return d.pool.len > t.reserve })
			if !made {
				return false, err
			}
		}
		t.judge(victim) // for a later start with no cache
		err = t.collect(victim)
		if err != nil {
			return false, err
		}
	}
	if d.cache.len == 0 { // the victim was retired, so the write is chosen again
		return true, nil
	}
	return t.openCached(d)
}

func (t *Table) openCached(d *die) (made bool, err error) {
	if t.blocks[d.cache.front()].held > 0 {
		return false, ErrCheckpoint
	}
	t.begin(d.cache.pop(), hotStream)
	return true, nil
}
