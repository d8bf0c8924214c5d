package ftl

// This file has what the stats read of a table.

// Counters returns the totals so far.
func (t *Table) Counters() Counters { return t.counters }

// LoadCounters enters totals that were stored.
func (t *Table) LoadCounters(c Counters) { t.counters = c }

// ResetCounters starts the totals again. The wear of the erase blocks stays.
func (t *Table) ResetCounters() {
	t.counters = Counters{Illegal: t.counters.Illegal}
	if t.bitlines != nil {
		t.bitlines.uncount()
	}
}

// WornOut reports whether the table takes no more writes.
func (t *Table) WornOut() bool { return t.pools.wornOut }

// Retired returns how many erase blocks are worn out.
func (t *Table) Retired() int { return t.pools.retired }

// Cached reports whether an erase block belongs to the cache, or belonged there until its retirement.
func (t *Table) Cached(index int) bool { return t.blocks.all[index].cached }

// CacheRetired returns how many erase blocks of the cache are retired.
func (t *Table) CacheRetired() (count int) {
	for _, share := range t.pools.cache.dies {
		count += share.retired
	}
	return count
}

// HotSize returns the erase blocks that are in use in the hot mode, and the logical blocks that they hold.
func (t *Table) HotSize() (eraseBlocks, live int) {
	hot := &t.blocks.modes[HotMode]
	return hot.inUse, hot.live
}

// HotOnly returns how many erase blocks are worn out for the base mode, and still serve the hot mode.
func (t *Table) HotOnly() (count int) {
	for _, b := range t.blocks.all {
		if b.worn && b.cached && b.state != retired {
			count++
		}
	}
	return count
}

// BlocksByStep counts the erase blocks that are not retired, by the steps that they have taken down.
func (t *Table) BlocksByStep() []int {
	counts := make([]int, len(t.blocks.codings)-int(t.blocks.reuseMode))
	for _, b := range t.blocks.all {
		if b.state != retired {
			counts[b.step]++
		}
	}
	return counts
}

// Wear returns how often each erase block has been erased.
func (t *Table) Wear() []int {
	wear := make([]int, len(t.blocks.all))
	for index, b := range t.blocks.all {
		wear[index] = int(b.wear)
	}
	return wear
}

// Live returns how many live wordlines each erase block has.
func (t *Table) Live() []int {
	live := make([]int, len(t.blocks.all))
	for index, b := range t.blocks.all {
		live[index] = int(b.live)
	}
	return live
}
