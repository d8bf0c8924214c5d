package ftl

// journal is what the table tracks between checkpoints.
type journal struct {
	// epoch counts the checkpoints begun. No checkpoint so far points to a wordline born in this epoch.
	epoch uint32

	heldNow   []Place // went stale in this epoch
	releasing []Place // went stale before the checkpoint under way
	// heldReusable counts the wordlines in heldNow that have a write left, and heldCold the cold ones among them.
	heldReusable, heldCold int

	changedPages  set // of the block map
	changedBlocks set
}

func newJournal(logicalBlocks, eraseBlocks int) journal {
	return journal{
		epoch:         1,
		changedPages:  newSet((logicalBlocks + pageBlocks - 1) / pageBlocks),
		changedBlocks: newSet(eraseBlocks),
	}
}

// checkpointed reports whether a checkpoint, stored or under way, points to a live wordline.
func (t *Table) checkpointed(w Place) bool { return t.wordlines[w].born != t.epoch }

func (t *Table) hold(w Place) {
	t.setState(w, held)
	t.heldNow = append(t.heldNow, w)
	if !t.canReuse(w) {
		return
	}
	t.heldReusable++
	if t.blockOf(w).temperature == cold {
		t.heldCold++
	}
}

// BeginCheckpoint passes on the record of each page of the map, and of each erase
// block, that has changed. From now on the wordlines that the map points to are held.
func (t *Table) BeginCheckpoint(page, block func(index int, record []byte)) {
	t.changedPages.drain(func(index int) { page(index, t.pageRecord(index)) })
	t.changedBlocks.drain(func(index int) { block(index, t.blockRecord(index)) })
	t.releasing = append(t.releasing, t.heldNow...)
	t.heldNow, t.heldReusable, t.heldCold = t.heldNow[:0], 0, 0
	t.epoch++
}

// EndCheckpoint lets go of the wordlines that only earlier checkpoints pointed to, now that the last is durable.
func (t *Table) EndCheckpoint() {
	for _, w := range t.releasing {
		t.release(w)
	}
	t.releasing = t.releasing[:0]
}
