package ftl

import "github.com/womfs/womfs/blockdev/placement"

// terms say where the blocks that leave one erase block may go.
type terms struct {
	// withinDie keeps them on their die, and out of the reserve that the host's writes need. The work can then stop at any wordline.
	withinDie bool
	// leaveOne is for a victim that will not join the pool. It leaves an erase block there, which later collections and a restart need.
	leaveOne bool
	// cramped sends them all to the stream of last resort.
	cramped             bool
	mayStayHot, evicted bool
}

// mover relocates live blocks, one at a time.
type mover struct {
	m        *Map
	chip     Chip
	pools    *pools
	streams  *streams
	adviser  *adviser
	counters *Counters
	// byAddress has a block stay on its die where it can. Otherwise the dies take turns, and turn is the next.
	byAddress bool
	turn      int
	program   Program
}

// move writes a live wordline's block afresh, as a first write, so that it has all its rewrites again.
func (v *mover) move(from Place, t terms) error {
	m := v.m
	block := m.wordlines[from].owner
	if !v.chip.Fetch(block, from) {
		m.UseUp(from)
		m.drop(block, Lost)
		return nil
	}
	index := m.blocks.indexOf(from)
	source := &m.blocks.all[index]
	advised := v.adviser.relocate(placement.Move{Block: int(block), From: index, Mode: source.mode, MayStayHot: t.mayStayHot, Evicted: t.evicted})
	id := advised
	if advised == noStream || t.cramped {
		id = v.streams.layout.lastResort
	}
	for {
		to, ok := v.take(int(source.die), id, t)
		if !ok && id >= v.streams.layout.firstHot { // the pool may serve only the base mode
			to, ok = v.take(int(source.die), v.streams.layout.lastResort, t)
		}
		if !ok {
			return ErrCheckpoint
		}
		target, p := m.blocks.at(to), &v.program
		*p = Program{Block: block, Wordline: to, Coding: target.coding, Write: 1}
		err := v.chip.Relocate(p)
		if !p.Failed {
			m.enter(p, from)
			v.counters.addRelocation(m, p, source.mode, t.evicted)
			if target.stream != advised {
				v.counters.Overruled++
			}
			return err
		}
		m.UseUp(to)
		if err != nil {
			return err
		}
	}
}

// take claims an erased wordline of a stream, on the next die that has one, or failing that of any stream.
func (v *mover) take(own int, id streamID, t terms) (w Place, ok bool) {
	if v.byAddress || t.withinDie {
		w, ok = v.takeFrom(own, id, t)
		if !ok {
			w, ok = v.streams.takeAny(own)
		}
		if ok || t.withinDie {
			return w, ok
		}
	}
	dies := len(v.streams.dies)
	for i := 0; i < dies && !ok; i++ {
		die := v.turn
		v.turn = after(die, dies)
		w, ok = v.takeFrom(die, id, t)
	}
	for die := 0; die < dies && !ok; die++ {
		w, ok = v.streams.takeAny(die)
	}
	return w, ok
}

func (v *mover) takeFrom(die int, id streamID, t terms) (Place, bool) {
	open := &v.streams.dies[die][id]
	if open.room() == 0 {
		worn := id >= v.streams.layout.firstHot && v.pools.nextIsWornForHot(die)
		if worn || !v.pools.canOpen(die) || !v.mayOpen(die, t) {
			return 0, false
		}
		v.streams.open(die, id, true)
	}
	return v.streams.take(open), true
}

func (v *mover) mayOpen(die int, t terms) bool {
	if t.withinDie {
		return v.pools.free[die].len > v.pools.geometry.reserve()
	}
	return !t.leaveOne || v.pools.pooled > 1
}

// canMoveWithin reports whether a die has a wordline for a block that stays on it, with no checkpoint first.
func (v *mover) canMoveWithin(die int) bool {
	return !v.pools.nextIsHeld(die) && (v.streams.relocationRoom(die) > 0 || v.mayOpen(die, terms{withinDie: true}))
}

// openRoom is the erased wordlines that relocation may take from the open erase blocks of all the dies.
func (v *mover) openRoom() (room int) {
	for die := range v.streams.dies {
		room += v.streams.relocationRoom(die)
	}
	return room
}

// after returns the die whose turn follows.
func after(turn, dies int) int {
	if turn+1 == dies {
		return 0
	}
	return turn + 1
}
