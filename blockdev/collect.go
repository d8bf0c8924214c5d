package blockdev

import "math"

// makeRoom collects garbage until the host can have an erased block, and opens it.
func (d *Device) makeRoom(scratch *batch) error {
	defer d.ranges.unlock(d.ranges.lockAll(exclusive))
	d.mu.Lock()
	defer d.mu.Unlock()
	switch {
	case d.host.room() > 0 || d.reuse.len > 0:
		return nil // another writer made room first
	case d.heldReusable >= int(d.perBlock):
		return ErrCheckpoint // which frees a block's worth without an erase
	}
	for coldMoves := 0; ; {
		victim, cold := d.coldBlock()
		switch {
		case cold && coldMoves < maxColdMoves:
			coldMoves++
		case d.pool.len > d.reserve:
			return d.openForHost()
		default:
			if victim = d.victim(d.wearLimit(victim)); victim < 0 {
				victim = d.victim(math.MaxInt)
			}
		}
		if err := d.collect(victim, scratch); err != nil {
			return err
		}
	}
}

func (d *Device) openForHost() error {
	if d.nextBlockIsHeld() {
		return ErrCheckpoint
	}
	d.open(&d.host)
	return nil
}

// victim picks a filled block that is not all live, or -1. The capacity leaves
// at least one, though it may be past the limit on wear.
func (t *table) victim(wearLimit int) int {
	victim, best, candidates := -1, math.Inf(-1), 0
	for index := range t.blocks {
		b := &t.blocks[index]
		if b.state != filled || b.live == int32(t.perBlock) || int(b.wear) > wearLimit {
			continue
		}
		age := float64(t.clock-b.lostAt) + 1
		var score float64
		switch {
		case t.policy.GC == Random:
			if candidates++; t.random.IntN(candidates) == 0 {
				victim = index
			}
			continue
		case t.policy.GC == FIFO:
			score = -float64(b.filledAt)
		case t.policy.GC == Greedy:
			score = -float64(b.live) - 1/age // the oldest among equals, which spreads wear
		case b.live > 0:
			gain := float64(int32(t.perBlock)-b.live) / float64(b.live)
			score = -1 / (gain * gain * age) // in the order of gain × √age
		default:
			score = age // costs nothing, so it beats every block with data
		}
		if score > best {
			victim, best = index, score
		}
	}
	return victim
}

// collect moves the live wordlines of a block to the relocation stream, and puts the block in the pool.
func (d *Device) collect(victim int, scratch *batch) error {
	b := &d.blocks[victim]
	if b.state == filling {
		d.abandon(&d.relocation)
	}
	if int(b.live) > d.relocation.room() && d.nextBlockIsHeld() {
		return ErrCheckpoint
	}
	b.state = pooled // already, so that the wordlines it loses are not offered for reuse
	for w, end := d.span(victim); w < end; w++ {
		if d.wordlines[w].state != live {
			continue
		}
		if err := d.relocate(w, scratch); err != nil {
			b.state = filled
			return err
		}
	}
	d.addToPool(victim)
	return nil
}

func (t *table) addToPool(block int) {
	for w, end := t.span(block); w < end; w++ {
		if t.wordlines[w].state == reusable {
			t.setState(w, dead)
		}
	}
	t.blocks[block].state = pooled
	t.pool.push(block)
}

// relocate writes a block afresh, as a first write, so that it has all its rewrites again.
func (d *Device) relocate(from place, scratch *batch) error {
	op := operation{block: d.wordlines[from].owner, data: scratch.edges[0][:], wordline: from}
	if d.read(&op); op.failed {
		d.retire(from)
		d.remap(op.block, lost)
		return nil
	}
	for {
		if d.relocation.room() == 0 {
			if d.nextBlockIsHeld() {
				return ErrCheckpoint
			}
			d.open(&d.relocation)
		}
		op.wordline, op.write = d.take(&d.relocation), 1
		d.program(&op, scratch.cells)
		if d.settle(&op, &d.counters.Relocated) {
			return nil
		}
	}
}
