package ftl

import "math"

// maxColdMoves bounds the blocks that wear levelling moves while one write waits.
const maxColdMoves = 4

// coldBlock returns the least worn block in use on a die, and whether the next block
// of its pool is a wear gap ahead of that. Collecting it then lays its cold data to
// rest on that worn block, and brings the fresh one into service.
func (t *Table) coldBlock(d *die) (coldest int, cold bool) {
	if t.config.WearGap == 0 || d.pool.len == 0 {
		return -1, false
	}
	next := d.pool.front()
	if len(d.byWear) == 0 || d.byWear[0].key >= uint64(t.blocks[next].wear) {
		return next, false
	}
	coldest = int(d.byWear[0].block)
	return coldest, int(t.blocks[next].wear-t.blocks[coldest].wear) >= t.config.WearGap
}

// wearLimit spares from collection the blocks that are already past the gap.
func (t *Table) wearLimit(coldest int) int {
	if coldest < 0 {
		return math.MaxInt
	}
	return int(t.blocks[coldest].wear) + min(t.config.WearGap, math.MaxInt32)
}

// trackWear keeps a block among its die's byWear while it is in use.
func (t *Table) trackWear(block int) {
	if t.config.WearGap == 0 {
		return
	}
	b, d := &t.blocks[block], t.dieOf(block)
	d.byWear.remove(t.inByWear, block)
	if b.inUse() && !b.cached {
		d.byWear.add(t.inByWear, keyed{uint64(b.wear), int32(block)})
	}
}
