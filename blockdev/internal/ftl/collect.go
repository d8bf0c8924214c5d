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
	// SetCoding is told that an erased block has changed its mode, or stepped down.
	SetCoding(block int, coding Coding)
	// Worn reports whether an erase block would be worn out for a code after its next erase.
	Worn(block int, coding Coding) bool
	// Fetch reads a block that is to be relocated, and reports whether it could.
	Fetch(block uint32, from Place) bool
	// Relocate programs what Fetch has read, and returns p with the outcome. An error ends the collection.
	Relocate(p Program) (Program, error)
}

// round is what has happened while one write waits. It lasts through the checkpoints that the write needs, or it might never end.
type round struct {
	hotVictims int
	// keepsHot lets the hot data of the current victim stay in the hot mode.
	keepsHot bool
	// starved says that the base mode needs the room more.
	starved bool
	// cramped says that open blocks had to be ended to find a victim, so relocation opens only one.
	cramped bool
}

// MakeRoom collects garbage until the last write that Choose refused can have a wordline. No program may be under way.
func (t *Table) MakeRoom() error {
	first := t.hostTurn
	// A die whose blocks are all live misses its turn. Until blocks wear out, the capacity leaves one that has room.
	for barren := 0; !t.wornOut; t.hostTurn = t.after(t.hostTurn) {
		collected := t.collected
		made, err := t.makeRoomOn(&t.dies[t.hostTurn])
		if made {
			t.round = round{}
			t.detour = t.hostTurn != first
		}
		if made || err != nil {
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
	s, mode := &d.streams[t.wanted], &t.modes[t.reuseMode]
	reuses := t.wanted.mode() == t.reuseMode
	switch {
	case t.awaitsCold(d):
		return false, ErrCheckpoint
	case s.room() > 0 || reuses && d.reuse[hot].len > 0:
		return true, nil // another writer made room first
	case reuses && t.heldForWrites() >= int(mode.wordlines)*len(t.dies) && (t.reuseCode().mayTear || !t.hasCheapErase(d)):
		return false, ErrCheckpoint // a checkpoint frees a block's worth of held wordlines without an erase
	}
	t.endIdleStreams(d)
	if t.wanted == hotStream && t.cacheIsWhole(d) {
		return t.makeRoomInCache(d)
	}
	fromCache := func() bool { return t.wanted == hotStream && d.cache.len > 0 && t.config.CacheBlocks == 0 }
	// Relocation may open the very stream that is wanted.
	made, err = t.refillPool(d, func() bool { return d.pool.len > t.reserve || d.pool.len == t.reserve && (s.room() > 0 || fromCache()) })
	switch {
	case s.room() > 0:
		return err == nil, err
	case !made:
		return false, err
	case fromCache():
		return t.openCached(d)
	case t.wanted == hotStream && t.nextIsWornForHot(d):
		return true, nil // the write is chosen again, and goes uncoded
	case !t.canOpen(d):
		return false, ErrCheckpoint
	}
	t.open(d, t.wanted)
	return true, nil
}

// refillPool collects a die's erase blocks until there are enough, or it has no victim left.
func (t *Table) refillPool(d *die, enough func() bool) (made bool, err error) {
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
		case enough():
			return true, nil
		default:
			victim := t.nextVictim(d, coldest)
			switch {
			case victim < 0:
				if !t.endAnyStream(d) {
					return false, nil
				}
				t.round.cramped = true
			case !t.isWorn(victim):
				err = t.collect(victim)
			case !slices.Contains(waiting, victim):
				waiting = append(waiting, victim)
			}
		}
	}
	return false, err
}

// nextVictim prefers a block within the wear gap of a die's coldest. It returns -1 if there is none at all.
func (t *Table) nextVictim(d *die, coldest int) int {
	victim := t.pickVictim(d, t.wearLimit(coldest))
	if victim < 0 {
		return t.pickVictim(d, math.MaxInt)
	}
	return victim
}

// hasCheapErase reports whether a die's next victim with rewrites has next to nothing left to move or to use.
// Where no wordline may tear, erasing that beats a checkpoint, which ends the writes in place.
func (t *Table) hasCheapErase(d *die) bool {
	kind := baseVictims
	switch {
	case t.cacheIsWhole(d):
		kind = cachedVictims
	case d.pool.len > t.reserve:
		return true
	case t.mixed():
		kind = borrowedVictims
	}
	victim := t.peekVictim(d, kind)
	if victim < 0 {
		return false
	}
	writes := t.codings[t.blocks[victim].coding].writes
	return t.wasted(victim)*100 <= cheapPercent*int(t.modes[t.reuseMode].wordlines)*int(writes)
}

// collect moves the live wordlines of a block to open ones. It then puts the block in its pool, or retires it.
func (t *Table) collect(victim int) error {
	b := &t.blocks[victim]
	caresWhere := !t.plain() || t.config.Address != nil
	if caresWhere && b.live > 0 && t.poolAwaitsCheckpoint() { // its data would go to whichever stream has room
		t.unrank(victim)
		return ErrCheckpoint
	}
	t.stopFilling(victim)
	if b.mode == HotMode && b.live > 0 {
		t.beginFold()
	}
	t.stopDraining(victim)
	t.setBlockState(victim, pooled) // early, so that the wordlines that the victim loses are not offered for reuse
	if err := t.evacuate(victim); err != nil {
		t.setBlockState(victim, filled)
		return err
	}
	t.collected++
	if b.mode == HotMode {
		t.changedBlocks.add(victim)
	}
	t.dispose(victim)
	return nil
}

func (t *Table) addToPool(block int) {
	t.giveUpStale(block)
	t.setBlockState(block, pooled)
	if t.blocks[block].cached {
		t.dieOf(block).cache.push(block)
		return
	}
	t.blocks[block].wornForHot = t.mixed() && !t.serves(block, HotMode)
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
