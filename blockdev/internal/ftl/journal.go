package ftl

// journal is what the map tracks between checkpoints.
type journal struct {
	// off says that there are no checkpoints, so that nothing needs tracking.
	off bool

	heldNow   []Place // went stale since the last checkpoint began
	releasing []Place // went stale before the checkpoint under way
	// heldReusable counts the wordlines in heldNow that have a write left, by the reuse queues of their erase blocks.
	heldReusable [mostQueues]int

	changedPages  set // of the block map
	changedBlocks set
}

func newJournal(config Config) journal {
	if config.Volatile {
		return journal{off: true}
	}
	return journal{
		changedPages:  newSet((config.Capacity + pageBlocks - 1) / pageBlocks),
		changedBlocks: newSet(config.Geometry.Blocks),
	}
}

// Touch puts the page of a logical block in the next checkpoint.
func (m *Map) Touch(block uint32) {
	if !m.journal.off {
		m.journal.changedPages.add(int(block / pageBlocks))
	}
}

// touchEraseBlock puts the record of an erase block in the next checkpoint.
func (m *Map) touchEraseBlock(index int) {
	if !m.journal.off {
		m.journal.changedBlocks.add(index)
	}
}

// hold keeps a stale wordline unchanged, since the recovery from a crash would go back to that wordline.
func (m *Map) hold(w Place) {
	m.setState(w, held)
	m.journal.heldNow = append(m.journal.heldNow, w)
	b := m.blocks.at(w)
	if m.canReuse(b, &m.wordlines[w]) {
		m.journal.heldReusable[b.queue]++
	}
}

// beginCheckpoint passes on each page of the map, and each erase block, that has changed. It makes every live wordline checkpointed.
func (m *Map) beginCheckpoint(page, block func(index int)) {
	j := &m.journal
	j.changedPages.drain(page)
	j.changedBlocks.drain(func(index int) {
		first, end := m.Span(index)
		for w := first; w < end; w++ { // a recent wordline is always in an erase block that has changed
			if m.wordlines[w].state == recent {
				m.wordlines[w].state = checkpointed
			}
		}
		block(index)
	})
	j.releasing = append(j.releasing, j.heldNow...)
	j.heldNow = j.heldNow[:0]
	j.heldReusable = [mostQueues]int{}
}

// EndCheckpoint lets go of the wordlines that only earlier checkpoints pointed to, once the last checkpoint is durable.
func (m *Map) EndCheckpoint() {
	for _, w := range m.journal.releasing {
		m.release(w)
	}
	m.journal.releasing = m.journal.releasing[:0]
}
