package ftl

// neighbours returns the wordlines on the same bitlines as w, which end with
// its erase block. At an end, w stands for the missing one.
func (t *Table) neighbours(w Place) [2]Place {
	first, end := t.Span(int(w / t.perBlock))
	return [2]Place{max(w-1, first), min(w+1, end-1)}
}

// bitlineImbalance returns how far a level on w is above the lowest level of a live neighbour.
func (t *Table) bitlineImbalance(w Place, level int) (imbalance int) {
	for _, n := range t.neighbours(w) {
		if n != w && t.wordlines[n].state == live {
			imbalance = max(imbalance, level-int(t.wordlines[n].low))
		}
	}
	return imbalance
}

// withinBitlineLimit reports whether the next write of w keeps the limit, whatever its data.
func (t *Table) withinBitlineLimit(w Place) bool {
	limit := t.config.BitlineLimit
	return limit == 0 || t.bitlineImbalance(w, t.codeAt(w).code.Ceiling(int(t.wordlines[w].generation)+1)) <= limit
}

// reconsiderNeighbours frees the stale wordlines that w held back, now that it has risen or gone.
func (t *Table) reconsiderNeighbours(w Place) {
	if t.config.BitlineLimit == 0 {
		return
	}
	for _, n := range t.neighbours(w) {
		if t.wordlines[n].state == dead {
			t.release(n)
		}
	}
}
