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
	// A victim that will not join the pool leaves a block there: later collections and a restart need that one.
	leaveOne := b.worn || b.cached
	mayOpen := func(*die) bool { return !leaveOne || t.pooled > 1 }
	take := func(id streamID) (Place, bool) { return t.takeForRelocation(t.dieOf(victim), id, mayOpen) }
	for w, end := t.Span(victim); w < end && b.live > 0; w++ {
		if t.wordlines[w].state != live {
			continue
		}
		err := t.relocate(w, take)
		if err != nil {
			return err
		}
	}
	return nil
}

// relocate writes a block afresh, as a first write, so that it has all its rewrites again.
func (t *Table) relocate(from Place, take func(streamID) (Place, bool)) error {
	block := t.wordlines[from].owner
	mode := t.ModeAt(from)
	if !t.chip.Fetch(block, from) {
		t.UseUp(from)
		t.remap(block, Lost)
		return nil
	}
	id := t.streamForRelocation(block, mode)
	if mode == BaseMode {
		t.price.baseRelocations++
	}
	for {
		to, ok := take(id)
		if !ok && id == keptStream { // the pool may serve only the base mode
			to, ok = take(relocationStream)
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
// With placement by address, the victim's own die comes first.
func (t *Table) takeForRelocation(own *die, id streamID, mayOpen func(*die) bool) (w Place, ok bool) {
	if t.config.Address != nil {
		w, ok = t.takeWithin(own, id, mayOpen)
	}
	for i := 0; i < len(t.dies) && !ok; i++ {
		d := &t.dies[t.relocationTurn]
		t.relocationTurn = t.after(t.relocationTurn)
		w, ok = t.takeFromStream(d, id, mayOpen)
	}
	for i := 0; i < len(t.dies) && !ok; i++ {
		w, ok = t.takeFromAny(&t.dies[i])
	}
	return w, ok
}

// takeWithin is takeForRelocation on one die.
func (t *Table) takeWithin(d *die, id streamID, mayOpen func(*die) bool) (Place, bool) {
	w, ok := t.takeFromStream(d, id, mayOpen)
	if ok {
		return w, true
	}
	return t.takeFromAny(d)
}

func (t *Table) takeFromStream(d *die, id streamID, mayOpen func(*die) bool) (Place, bool) {
	s := &d.streams[id]
	if s.room() == 0 && t.canOpen(d) && mayOpen(d) && (id.mode() == BaseMode || !t.nextIsWornForHot(d)) {
		t.open(d, id)
	}
	if s.room() == 0 {
		return 0, false
	}
	return t.take(s), true
}

func (t *Table) takeFromAny(d *die) (Place, bool) {
	streams := t.relocationStreams(d)
	for i := range streams {
		if streams[i].room() > 0 {
			return t.take(&streams[i]), true
		}
	}
	return 0, false
}
