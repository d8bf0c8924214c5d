package ftl

import "math"

// A cache of its own is the first erase blocks that the hot mode opens. They stay with it,
// and go to a pool of their own. That is not stored: at a start, the blocks with data in the hot mode are the cache again.

// cacheIsWhole reports whether a die has all its share of the cache.
func (t *Table) cacheIsWhole(d *die) bool {
	return t.config.CacheBlocks > 0 && d.cacheBlocks == t.config.CacheBlocks/len(t.dies)
}

// joinCache keeps a block of the hot mode for the cache, if that lacks any.
func (t *Table) joinCache(block int) {
	d := t.dieOf(block)
	if t.config.CacheBlocks > 0 && !t.cacheIsWhole(d) {
		t.blocks[block].cached = true
		d.cacheBlocks++
	}
}

// startCache gathers it from the blocks that are in the hot mode. It leaves those without data, which the pool may need.
func (t *Table) startCache() {
	for index := range t.blocks {
		if b := &t.blocks[index]; b.mode == HotMode && (b.live > 0 || b.state == filling) {
			t.joinCache(index)
			t.trackWear(index)
		}
	}
}

// makeRoomInCache opens an erase block of a whole cache, and first folds one if it must.
func (t *Table) makeRoomInCache(d *die) (made bool, err error) {
	if d.cache.len == 0 {
		victim := t.victim(d, cachedVictims, math.MaxInt)
		t.unrank(victim)
		// Folding takes from the pool and gives it nothing.
		if t.blocks[victim].live > 0 {
			made, err := t.refillPool(d, func() bool { return d.pool.len > t.reserve })
			if !made {
				return false, err
			}
		}
		if err := t.collect(victim); err != nil {
			return false, err
		}
	}
	if t.blocks[d.cache.front()].held > 0 {
		return false, ErrCheckpoint
	}
	t.begin(d.cache.pop(), hotStream)
	return true, nil
}
