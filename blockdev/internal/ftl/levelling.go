package ftl

import "math"

// maxColdMoves bounds the blocks that wear levelling moves while one write waits.
const maxColdMoves = 4

// coldBlock returns the least worn block in use, and whether the next block of
// the pool is a wear gap ahead of it. Collecting it then lays its cold data to
// rest on that worn block, and brings the fresh one into service.
func (t *Table) coldBlock() (coldest int, cold bool) {
	if t.config.WearGap == 0 {
		return 0, false
	}
	next := t.pool.front()
	coldest = next
	for index := range t.blocks {
		if b := &t.blocks[index]; b.state != pooled && b.wear < t.blocks[coldest].wear {
			coldest = index
		}
	}
	return coldest, int(t.blocks[next].wear-t.blocks[coldest].wear) >= t.config.WearGap
}

// wearLimit spares from collection the blocks that are already past the gap.
func (t *Table) wearLimit(coldest int) int {
	if t.config.WearGap == 0 {
		return math.MaxInt
	}
	return int(t.blocks[coldest].wear) + min(t.config.WearGap, math.MaxInt32)
}

// abandon ends a stream early.
func (t *Table) abandon(s *stream) {
	for s.room() > 0 {
		t.release(t.take(s))
	}
}
