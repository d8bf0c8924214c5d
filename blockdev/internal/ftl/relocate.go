package ftl

// evacuate moves the live wordlines of a victim to open erase blocks.
func (t *Table) evacuate(victim int) error {
	b, room := &t.blocks[victim], t.relocationRoom()
	for i := range t.dies {
		if t.canOpen(&t.dies[i]) {
			room += int(t.perBlock)
		}
	}
	if int(b.live) > room {
		return ErrCheckpoint
	}
	for w, end := t.Span(victim); w < end && b.live > 0; w++ {
		if t.wordlines[w].state != live {
			continue
		}
		if err := t.relocate(w, b); err != nil {
			return err
		}
	}
	return nil
}

// relocate writes a block afresh, as a first write, so that it has all its rewrites again.
func (t *Table) relocate(from Place, victim *eraseBlock) error {
	block := t.wordlines[from].owner
	if !t.chip.Fetch(block, from) {
		t.UseUp(from)
		t.remap(block, Lost)
		return nil
	}
	id := t.streamForRelocation(block, victim.mode)
	if victim.mode == BaseMode {
		t.price.baseRelocations++
	}
	leavesPool := victim.worn || victim.cached
	for {
		to, ok := t.takeForRelocation(id, leavesPool)
		if !ok && id == keptStream { // the pool may serve only the base mode
			to, ok = t.takeForRelocation(relocationStream, leavesPool)
		}
		if !ok {
			return ErrCheckpoint
		}
		p, err := t.chip.Relocate(Program{Block: block, Wordline: to, Coding: t.CodingAt(to), Write: 1, relocation: true})
		t.Settle(&p)
		if !p.Failed || err != nil {
			return err
		}
	}
}

// takeForRelocation claims an erased wordline of a stream, on the next die that has one, or failing that of any stream.
// For a victim that will not join the pool, it leaves a block there: later collections and a restart need that one.
func (t *Table) takeForRelocation(id streamID, leaveOne bool) (Place, bool) {
	for range t.dies {
		d := &t.dies[t.relocationTurn]
		t.relocationTurn = t.after(t.relocationTurn)
		s := &d.streams[id]
		suits := id.mode() == BaseMode || !t.nextIsWornForHot(d)
		if s.room() == 0 && t.canOpen(d) && suits && (!leaveOne || t.pooled > 1) {
			t.open(d, id)
		}
		if s.room() > 0 {
			return t.take(s), true
		}
	}
	for i := range t.dies {
		streams := t.relocationStreams(&t.dies[i])
		for j := range streams {
			if streams[j].room() > 0 {
				return t.take(&streams[j]), true
			}
		}
	}
	return 0, false
}
