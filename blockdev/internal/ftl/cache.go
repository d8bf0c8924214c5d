package ftl

// cache is the erase blocks that serve only the hot mode, and go to pools of their own. Policy.CacheBlocks gives the cache the first
// erase blocks that the hot mode opens, and a retired erase block is not replaced. Erase blocks that are worn out for the base mode join the cache too.
type cache struct {
	m    *Map
	dies []cacheShare
	// share is what Policy.CacheBlocks gives each die.
	share int
}

// cacheShare is one die's part of the cache.
type cacheShare struct {
	free queue
	// blocks counts the die's erase blocks in the cache, and retired counts how many of them are worn out for the hot mode too.
	blocks, retired int
}

// inUse counts the erase blocks that are neither free nor retired.
func (s *cacheShare) inUse() int { return s.blocks - s.retired - s.free.len }

func newCache(config Config, m *Map) *cache {
	g := config.Geometry
	c := &cache{m: m, share: config.CacheBlocks / g.Dies}
	for range g.Dies {
		c.dies = append(c.dies, cacheShare{free: newQueue(g)})
	}
	return c
}

// fixed reports whether the policy has given the cache a size. The hot mode then borrows no other erase blocks.
func (c *cache) fixed() bool { return c.share > 0 }

// isWhole reports whether a die has had all its share of a fixed cache.
func (c *cache) isWhole(die int) bool { return c.fixed() && c.dies[die].blocks >= c.share }

// hasWornFree reports whether a die has a free erase block that is in the cache only for being worn.
func (c *cache) hasWornFree(die int) bool { return !c.fixed() && c.dies[die].free.len > 0 }

// takenFromSpare counts the erase blocks that the cache has or will have, without the retired erase blocks.
func (c *cache) takenFromSpare() (count int) {
	for _, d := range c.dies {
		count += max(d.blocks, c.share) - d.retired
	}
	return count
}

// join keeps an erase block of the hot mode for a fixed cache, if the die's share is not yet whole.
func (c *cache) join(index int) {
	if c.fixed() && !c.isWhole(int(c.m.blocks.all[index].die)) {
		c.add(index)
	}
}

func (c *cache) add(index int) {
	b := &c.m.blocks.all[index]
	if !b.cached {
		b.cached = true
		c.dies[b.die].blocks++
	}
}

// start gathers the cache from the erase blocks that were cached before, and then from other erase blocks of the hot mode that are in use.
// The pool may need the hot erase blocks without data. Cached erase blocks that are worn or retired stay in the cache under any policy.
func (c *cache) start() {
	blocks := &c.m.blocks
	for index := range blocks.all {
		b := &blocks.all[index]
		if b.wasCached && !b.worn {
			c.join(index)
		}
	}
	for index := range blocks.all {
		b := &blocks.all[index]
		if b.wasCached && (b.worn || b.state == retired) {
			c.add(index)
		}
	}
	for index := range blocks.all {
		b := &blocks.all[index]
		if b.mode == HotMode && (b.live > 0 || b.state == filling) {
			c.join(index)
		}
		if b.cached != b.wasCached {
			c.m.touchEraseBlock(index)
		}
		blocks.trackWear(index)
	}
}
