package ftl

// The map and the wordlines are too large for the processor's caches, and one write does too much between its cache misses for
// the misses to overlap. A loop of nothing but loads waits for many misses at once, so what is known to come is loaded ahead.

// Prefetch loads what writes of some blocks will need. It changes nothing, and passes over a block that the chip lacks.
func (m *Map) Prefetch(blocks []int64) {
	var places [64]Place // so many misses are more than a processor can wait for at once
	for i, block := range blocks[:min(len(blocks), len(places))] {
		if uint64(block) < uint64(len(m.places)) {
			places[i] = m.places[block]
		}
	}
	var sum uint32
	for _, w := range places {
		sum += m.wordlines[max(w, 0)].owner
	}
	m.prefetched = sum
}

// listLive fills room, which is as long as an erase block, with an erase block's live wordlines. It loads the map's entries for their blocks too.
func (m *Map) listLive(index int, room []Place) []Place {
	first, end := m.Span(index)
	count := 0
	for i, line := range m.wordlines[first:end] {
		room[count] = first + Place(i)
		if line.live() { // compiles to a conditional move; a branch here could not be predicted
			count++
		}
	}
	var sum uint32
	for _, w := range room[:count] {
		sum += uint32(m.places[m.wordlines[w].owner])
	}
	m.prefetched = sum
	return room[:count]
}
