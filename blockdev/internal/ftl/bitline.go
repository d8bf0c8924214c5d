package ftl

// neighbours returns the wordlines on the same bitlines as w, which end with
// its erase block. At an end, w stands for the missing one.
func (m *Map) neighbours(w Place) [2]Place {
	first, end := m.Span(m.blocks.indexOf(w))
	return [2]Place{max(w-1, first), min(w+1, end-1)}
}

// bitlineImbalance returns how far a level on w is above the lowest level of a live neighbour.
func (m *Map) bitlineImbalance(w Place, level int) (imbalance int) {
	for _, n := range m.neighbours(w) {
		if n != w && m.wordlines[n].live() {
			imbalance = max(imbalance, level-int(m.wordlines[n].low))
		}
	}
	return imbalance
}

// withinBitlineLimit reports whether the next write of w keeps the limit, whatever its data.
func (m *Map) withinBitlineLimit(w Place) bool {
	if m.bitlineLimit == 0 {
		return true
	}
	ceiling := m.blocks.codeAt(w).code.Ceiling(int(m.wordlines[w].generation) + 1)
	return m.bitlineImbalance(w, ceiling) <= m.bitlineLimit
}

// reconsiderNeighbours frees the stale wordlines that w held back under the limit, now that w has risen or gone.
func (m *Map) reconsiderNeighbours(w Place) {
	for _, n := range m.neighbours(w) {
		if m.wordlines[n].state == dead {
			m.release(n)
		}
	}
}
