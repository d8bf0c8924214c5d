package ftl

import (
	"errors"
	"math"
	"slices"
)

// ErrCheckpoint is returned where the only room left is held for a checkpoint.
var ErrCheckpoint = errors.New("the device needs a checkpoint to make room")

// cheapPercent is the share of an erase block's writes that may be lost in order to put off a checkpoint.
const cheapPercent = 2

// Chip does the work that the table decides on by itself.
type Chip interface {
	// Erased reports whether a wordline that was never programmed is as an erase leaves it.
	Erased(w Place) bool
	// Erase erases an erase block.
	Erase(block int)
	// Worn reports whether an erase block would be worn out after its next erase.
	Worn(block int) bool
	// Fetch reads a block that is to be relocated, and reports whether it could.
	Fetch(block uint32, from Place) bool
	// Relocate programs what Fetch has read, and returns p with the outcome. An error ends the collection.
	Relocate(p Program) (Program, error)
}

// MakeRoom collects garbage until the host can have an erased block, and opens it. No program may be under way.
func (t *Table) MakeRoom() error {
	// A die whose blocks are all live misses its turn. Until blocks wear out, the capacity leaves one that has room.
	for barren := 0; !t.wornOut; t.hostTurn = t.after(t.hostTurn) {
		collected := t.collected
		if made, err := t.makeRoomOn(&t.dies[t.hostTurn]); made || err != nil {
			return err
		}
		barren++
		if t.collected != collected {
			barren = 0
		}
		t.wornOut = t.wornOut || barren == len(t.dies)
	}
	return ErrWornOut
}

func (t *Table) makeRoomOn(d *die) (made bool, err error) {
	switch {
	case t.awaitsCold(d):
		return false, ErrCheckpoint
	case d.host.room() > 0 || d.reuse[hot].len > 0:
		return true, nil // another writer made room first
	case t.heldReusable >= int(t.perBlock)*len(t.dies) && (t.mayTear || !t.hasCheapErase(d)):
		return false, ErrCheckpoint // a checkpoint frees a block's worth of held wordlines without an erase
	}
	var waiting []int // worn victims, until there is room for their data
	defer func() {
		for _, block := range waiting {
			t.unrank(block)
		}
	}()
	for coldMoves := 0; err == nil && !t.wornOut; {
		switch coldest, cold := t.coldBlock(d); {
		case len(waiting) > 0 && t.canRetire(waiting[0]):
			err, waiting = t.collect(waiting[0]), waiting[1:]
		case cold && coldMoves < maxColdMoves && !t.isWorn(coldest):
			coldMoves++
			err = t.collect(coldest)
		case d.pool.len > t.reserve && t.canOpen(d):
			t.open(d, &d.host)
			return true, nil
		case d.pool.len > t.reserve:
			return false, ErrCheckpoint
		default:
			victim := t.victim(d, t.wearLimit(coldest))
			if victim < 0 {
				victim = t.victim(d, math.MaxInt)
			}
			switch {
			case victim < 0:
				return false, nil
			case !t.isWorn(victim):
				err = t.collect(victim)
			case !slices.Contains(waiting, victim):
				waiting = append(waiting, victim)
			}
		}
	}
	return false, err
}

// hasCheapErase reports whether a die's next victim has next to nothing left to move or to use.
// Where no wordline may tear, erasing that beats a checkpoint, which ends the writes in place.
func (t *Table) hasCheapErase(d *die) bool {
	if d.pool.len > t.reserve {
		return true
	}
	victim := t.victim(d, math.MaxInt)
	if victim < 0 {
		return false
	}
	t.unrank(victim)
	wasted := int(t.blocks[victim].live)
	for w, end := t.Span(victim); w < end; w++ {
		wasted += int(t.writes - t.wordlines[w].generation)
	}
	return wasted*100 <= cheapPercent*int(t.perBlock)*int(t.writes)
}

// collect moves the live wordlines of a block to the relocation streams. It then puts the block in the pool, or retires it.
func (t *Table) collect(victim int) error {
	b := &t.blocks[victim]
	if b.state == filling {
		t.abandon(&t.dieOf(victim).relocation)
	}
	t.setBlockState(victim, pooled) // early, so that the wordlines that the victim loses are not offered for reuse
	if err := t.evacuate(victim); err != nil {
		t.setBlockState(victim, filled)
		return err
	}
	t.collected++
	if b.worn {
		t.giveUpStale(victim)
		t.retire(victim)
	} else {
		t.addToPool(victim)
	}
	return nil
}

func (t *Table) evacuate(victim int) error {
	b, room := &t.blocks[victim], 0
	for i := range t.dies {
		room += t.dies[i].relocation.room()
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
		if err := t.relocate(w, b.worn); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) addToPool(block int) {
	t.giveUpStale(block)
	t.setBlockState(block, pooled)
	t.dieOf(block).pool.push(block)
	t.pooled++
}

func (t *Table) giveUpStale(block int) {
	for w, end := t.Span(block); w < end && t.blocks[block].reusable > 0; w++ {
		if t.wordlines[w].state == reusable {
			t.setState(w, dead)
		}
	}
}

// relocate writes a block afresh, as a first write, so that it has all its rewrites again.
func (t *Table) relocate(from Place, retiring bool) error {
	block := t.wordlines[from].owner
	if !t.chip.Fetch(block, from) {
		t.UseUp(from)
		t.remap(block, Lost)
		return nil
	}
	for {
		to, ok := t.takeForRelocation(retiring)
		if !ok {
			return ErrCheckpoint
		}
		p, err := t.chip.Relocate(Program{Block: block, Wordline: to, Write: 1, relocation: true})
		t.Settle(&p)
		if !p.Failed || err != nil {
			return err
		}
	}
}

// takeForRelocation claims an erased wordline on the next die that has one. See canRetire for why retiring leaves a block.
func (t *Table) takeForRelocation(retiring bool) (Place, bool) {
	for range t.dies {
		d := &t.dies[t.relocationTurn]
		t.relocationTurn = t.after(t.relocationTurn)
		if d.relocation.room() == 0 && t.canOpen(d) && (!retiring || t.pooled > 1) {
			t.open(d, &d.relocation)
		}
		if d.relocation.room() > 0 {
			return t.take(&d.relocation), true
		}
	}
	return 0, false
}
