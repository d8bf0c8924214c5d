package ftl

import (
	"errors"

	"github.com/womfs/womfs/blockdev/placement"
)

var errStreamFull = errors.New("the stream has no room, and no erase block to open")

// terms say where the blocks that leave one erase block may go.
type terms struct {
	// withinDie keeps the blocks on their die, and out of the reserve that the host's writes need. The work can then stop at any wordline.
	withinDie bool
	// leaveOne is for a victim that will not join the pool. The move then leaves an erase block in the pool, which later collections and a restart need.
	leaveOne bool
	// cramped sends all the blocks to the stream of last resort.
	cramped             bool
	mayStayHot, evicted bool
	// laggard lets a block take a wordline that has been written before, its own included.
	laggard bool
	// onlyAdvised has the move fail with errStreamFull sooner than put a block in another stream, or on another die.
	onlyAdvised bool
}

// mover relocates live blocks, one at a time.
type mover struct {
	m        *Map
	chip     Chip
	pools    *pools
	streams  *streams
	adviser  *adviser
	counters *Counters
	// byAddress has a block stay on its die where possible. Otherwise the dies take turns, and turn is the next die.
	byAddress bool
	turn      int
	program   Program
}

// run is blocks that go from one erase block to the next wordlines of another, one after the other.
// Most of a move's work is the same for all the blocks of a run, and is done only for the first block.
type run struct {
	// advice is the scheme's answer for the run's blocks.
	advice         int
	source, target *eraseBlock
	// open is the target's stream, or nil if the next block may not just follow.
	open *stream
}

// move writes the blocks on some live wordlines of one erase block afresh. A block that is no laggard gets an erased wordline, with all the rewrites to come.
func (v *mover) move(lines []Place, t *terms) error {
	m, p := v.m, &v.program
	index := m.blocks.indexOf(lines[0])
	r := run{source: &m.blocks.all[index]}
	for _, from := range lines {
		p.Block = m.wordlines[from].owner
		if !v.chip.Fetch(p.Block, from) {
			m.UseUp(from)
			m.drop(p.Block, Lost)
			continue
		}
		advice := v.adviser.relocate(placement.Move{Block: int(p.Block), From: index, Mode: r.source.mode, MayStayHot: t.mayStayHot, Evicted: t.evicted})
		moved := false
		var err error
		if advice == r.advice && r.open != nil && r.open.room() > 1 {
			moved, err = v.follow(&r, from)
		}
		r.advice = advice
		for !moved && err == nil {
			moved, err = v.lead(&r, from, t)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// lead finds a wordline for the fetched block, and starts a run there. If the wordline does not take the block, the caller tries again.
func (v *mover) lead(r *run, from Place, t *terms) (moved bool, err error) {
	m, p, layout := v.m, &v.program, v.streams.layout
	advised := v.adviser.streamForMove(r.advice, t.mayStayHot)
	id := advised
	if advised == noStream || t.cramped {
		id = layout.lastResort
	}
	to, reused := v.reuse(from, id, t)
	ok := reused
	if !ok {
		to, ok = v.take(int(r.source.die), id, t)
	}
	if !ok && t.onlyAdvised {
		return false, errStreamFull
	}
	if !ok && id >= layout.firstHot { // the pool may serve only the base mode
		to, ok = v.take(int(r.source.die), layout.lastResort, t)
	}
	if !ok {
		return false, ErrCheckpoint
	}
	r.target = m.blocks.at(to)
	r.open = nil
	p.aim(to, r.target.coding, int(m.wordlines[to].generation)+1)
	err = v.chip.Relocate(p)
	if p.Failed {
		m.UseUp(to)
		return false, err
	}
	m.enter(p, from)
	if m.limiter != nil {
		m.limiter.moved(from, to)
	}
	v.counters.addRelocation(m, p, r.source, r.target)
	if t.evicted {
		v.counters.Evicted++
	}
	staysOnDie := len(v.streams.dies) == 1 || v.byAddress && r.target.die == r.source.die
	if r.target.stream != advised && (!reused || id != advised) {
		v.counters.Overruled++
	} else if staysOnDie && r.source.draining && m.limiter == nil {
		r.open = &v.streams.dies[r.target.die][advised]
	}
	return true, err
}

// reuse finds a laggard a wordline that costs no erase: the laggard's own wordline if its stream reuses that erase block, or else a stale wordline.
// A checkpointed block is never rewritten where it lies, since a tear would change data that the host has not written.
func (v *mover) reuse(from Place, id streamID, t *terms) (w Place, ok bool) {
	m, reuser := v.m, v.streams.reuser
	if !t.laggard || v.streams.layout.modeOf(id) != m.blocks.reuseMode {
		return 0, false
	}
	queue, source := reuser.queueOf(id), m.blocks.at(from)
	if queue == busy && m.limiter.marks[from].moves == coldMoves { // a scheme with private streams knows better what is cold
		return 0, false
	}
	if queue == source.queue && m.wordlines[from].state == recent && m.canRewrite(from) && m.withinLimit(from) {
		return from, true
	}
	return reuser.takeFor(int(source.die), id, true)
}

// follow puts the fetched block on the next wordline of a run. That wordline must not be the last of its erase block.
func (v *mover) follow(r *run, from Place) (moved bool, err error) {
	p := &v.program
	p.aim(r.open.Next, r.target.coding, 1)
	r.open.Next++
	err = v.chip.Relocate(p)
	if p.Failed {
		v.m.UseUp(p.Wordline)
		return false, err
	}
	v.m.enterNext(p, from, r.source, r.target)
	v.counters.addRelocation(v.m, p, r.source, r.target)
	return true, err
}

// take claims an erased wordline of a stream, on the next die where the stream has room. Failing that, any stream with room gives the wordline.
func (v *mover) take(own int, id streamID, t *terms) (w Place, ok bool) {
	if t.onlyAdvised {
		return v.takeFrom(own, id, t)
	}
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

func (v *mover) takeFrom(die int, id streamID, t *terms) (Place, bool) {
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

func (v *mover) mayOpen(die int, t *terms) bool {
	if t.withinDie {
		return v.pools.free[die].len > v.pools.geometry.reserve()
	}
	return !t.leaveOne || v.pools.pooled > 1
}

// canMoveWithin reports whether a die has a wordline for a block that stays on that die, with no checkpoint first.
func (v *mover) canMoveWithin(die int) bool {
	return !v.pools.nextIsHeld(die) && (v.streams.relocationRoom(die) > 0 || v.mayOpen(die, &terms{withinDie: true}))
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
