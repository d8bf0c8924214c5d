package ftl

import (
	"errors"
	"math"
)

// ErrCheckpoint is returned where the only room left is held for a checkpoint.
var ErrCheckpoint = errors.New("the device needs a checkpoint to make room")

// Chip does the work that the table decides on by itself.
type Chip interface {
	// Erased reports whether a wordline that was never programmed is as an erase leaves it.
	Erased(w Place) bool
	// Erase erases an erase block.
	Erase(block int)
	// Fetch reads a block that is to be relocated, and reports whether it could.
	Fetch(block uint32, from Place) bool
	// Relocate programs what Fetch has read, and returns p with the outcome.
	Relocate(p Program) Program
}

// MakeRoom collects garbage until the host can have an erased block, and opens it. No program may be under way.
func (t *Table) MakeRoom() error {
	switch {
	case t.host.room() > 0 || t.reuse.len > 0:
		return nil // another writer made room first
	case t.heldReusable >= int(t.perBlock):
		return ErrCheckpoint // which frees a block's worth without an erase
	}
	for coldMoves := 0; ; {
		var err error
		switch coldest, cold := t.coldBlock(); {
		case cold && coldMoves < maxColdMoves:
			coldMoves++
			err = t.collect(coldest)
		case t.pool.len > t.reserve:
			return t.openForHost()
		default:
			victim := t.victim(t.wearLimit(coldest))
			if victim < 0 {
				victim = t.victim(math.MaxInt)
			}
			err = t.collect(victim)
		}
		if err != nil {
			return err
		}
	}
}

func (t *Table) openForHost() error {
	if t.nextBlockIsHeld() {
		return ErrCheckpoint
	}
	t.open(&t.host)
	return nil
}

// collect moves the live wordlines of a block to the relocation stream, and puts the block in the pool.
func (t *Table) collect(victim int) error {
	b := &t.blocks[victim]
	if b.state == filling {
		t.abandon(&t.relocation)
	}
	if int(b.live) > t.relocation.room() && t.nextBlockIsHeld() {
		return ErrCheckpoint
	}
	b.state = pooled // already, so that the wordlines it loses are not offered for reuse
	for w, end := t.Span(victim); w < end; w++ {
		if t.wordlines[w].state != live {
			continue
		}
		if err := t.relocate(w); err != nil {
			b.state = filled
			return err
		}
	}
	t.addToPool(victim)
	return nil
}

func (t *Table) addToPool(block int) {
	for w, end := t.Span(block); w < end; w++ {
		if t.wordlines[w].state == reusable {
			t.setState(w, dead)
		}
	}
	t.blocks[block].state = pooled
	t.pool.push(block)
}

// relocate writes a block afresh, as a first write, so that it has all its rewrites again.
func (t *Table) relocate(from Place) error {
	block := t.wordlines[from].owner
	if !t.chip.Fetch(block, from) {
		t.UseUp(from)
		t.remap(block, Lost)
		return nil
	}
	for {
		if t.relocation.room() == 0 {
			if t.nextBlockIsHeld() {
				return ErrCheckpoint
			}
			t.open(&t.relocation)
		}
		p := t.chip.Relocate(Program{Block: block, Wordline: t.take(&t.relocation), Write: 1, relocation: true})
		if t.Settle(&p); !p.Failed {
			return nil
		}
	}
}
