package ftl

// activity sorts erase blocks by how often their data is overwritten.
//
// A rewrite in place leaves data that is seldom written among its like. A wordline that may not tear has to move its block
// after each checkpoint, and would swap it with data that is often written, which can double the erases. So on such a chip an erase
// block that relocation or first writes alone have filled is quiet, and its stale wordlines are kept for the blocks of quiet erase blocks.
type activity uint8

const (
	busy activity = iota
	quiet
	activities
)

// hotModeBatches is how many batches of quiet wordlines the hot mode would hold.
const hotModeBatches = 20

// reuseQueues has a die's erase blocks that may have reusable wordlines, and counts those wordlines.
type reuseQueues struct {
	blocks    [activities]queue
	wordlines [activities]int
}

func newReuseQueues(g Geometry) reuseQueues {
	return reuseQueues{blocks: [activities]queue{newQueue(g), newQueue(g)}}
}

// offer queues an erase block that has a reusable wordline.
func (q *reuseQueues) offer(b *eraseBlock, index int) {
	if !b.queued[b.activity] {
		b.queued[b.activity] = true
		q.blocks[b.activity].push(index)
	}
}

// reuser gives out stale wordlines that have a write left.
type reuser struct {
	m *Map
	// keepsQuiet says that erase blocks can be quiet. Otherwise all are busy.
	keepsQuiet bool
}

func newReuser(m *Map, layout *layout, atomic bool) *reuser {
	if m.blocks.mixed() { // swapping costs a third more erases there, for any hot code that has to move blocks
		return &reuser{m, !m.blocks.reuseCode().mayTear}
	}
	return &reuser{m, atomic && !layout.sorts()} // a scheme that sorts keeps data apart by itself
}

// has reports whether a die has a stale wordline with a write left in a busy erase block, even if a bitline limit rules it out.
func (r *reuser) has(die int) bool {
	queue, all := &r.m.reuse[die].blocks[busy], r.m.blocks.all
	for queue.len > 0 && all[queue.front()].reusable == 0 {
		all[queue.pop()].queued[busy] = false
	}
	return queue.len > 0
}

// mayHave is a weaker [reuser.has], which leaves the queue as it is.
func (r *reuser) mayHave(die int) bool { return r.m.reuse[die].blocks[busy].len > 0 }

// take claims a stale wordline with a write left. It empties one erase block
// before the next, so that wordlines written together go stale together.
func (r *reuser) take(die int, wanted activity) (Place, bool) {
	m := r.m
	for queue := &m.reuse[die].blocks[wanted]; queue.len > 0; m.blocks.all[queue.pop()].queued[wanted] = false {
		b := &m.blocks.all[queue.front()]
		for w, end := m.Span(queue.front()); w < end && b.reusable > 0 && b.activity == wanted; w++ {
			if m.wordlines[w].state != reusable {
				continue
			}
			if m.withinBitlineLimit(w) {
				m.setState(w, claimed)
				return w, true
			}
			m.setState(w, dead)
		}
	}
	return 0, false
}

// startingActivity is that of an erase block that is being opened. With two modes, only
// the data that stays in the hot mode through a collection starts a quiet one.
func (r *reuser) startingActivity(mode Mode, forRelocation bool) activity {
	if r.keepsQuiet && (!r.m.blocks.mixed() || mode == HotMode && forRelocation) {
		return quiet
	}
	return busy
}

// staysQuiet reports whether a block that must leave a place should go to a quiet erase block. One that has used up its wordline's writes should not.
func (r *reuser) staysQuiet(from Place) bool {
	if !r.keepsQuiet || from < 0 {
		return false
	}
	return r.m.blocks.at(from).activity == quiet && r.m.wordlines[from].generation < r.m.blocks.codeAt(from).writes
}

// makeBusy is for an erase block that an overwrite is helping to fill.
func (r *reuser) makeBusy(index int) {
	b := &r.m.blocks.all[index]
	if b.activity == busy {
		return
	}
	b.activity = busy
	queues := &r.m.reuse[b.die]
	queues.wordlines[quiet] -= int(b.reusable)
	queues.wordlines[busy] += int(b.reusable)
	if b.reusable > 0 {
		queues.offer(b, index)
	}
}

// quietBatch is how many quiet wordlines of a die are worth a checkpoint. They wait unused, which
// costs more the fuller the chip is. So it is a quarter of the free ones when half full, and a twentieth at 90%.
func (r *reuser) quietBatch() int {
	m, dies := r.m, len(r.m.reuse)
	if m.blocks.mixed() {
		mode := &m.blocks.modes[HotMode]
		return max(mode.inUse*int(mode.wordlines)/hotModeBatches/dies, int(mode.wordlines+1)/2)
	}
	free := len(m.wordlines) - int(m.mapped)
	batch := free * free / len(m.wordlines) / 2
	return max(batch/dies, int(m.blocks.perBlock+1)/2)
}

// heldForWrites counts the wordlines that a checkpoint would give to writes that need room. With two modes, the quiet ones wait for their own batch.
func (r *reuser) heldForWrites() int {
	held := &r.m.journal.heldReusable
	if r.m.blocks.mixed() {
		return held[busy]
	}
	return held[busy] + held[quiet]
}

// awaitsQuiet reports whether a die is out of quiet wordlines, and a checkpoint would free a batch of them.
func (r *reuser) awaitsQuiet(die int) bool {
	held := r.m.journal.heldReusable[quiet]
	return held > 0 && r.m.reuse[die].blocks[quiet].len == 0 && held >= r.quietBatch()*len(r.m.reuse)
}

// hasQuietToSpare reports whether a die has more quiet wordlines free than their blocks need, as it does after a deletion.
func (r *reuser) hasQuietToSpare(die int) bool {
	free := r.m.reuse[die].wordlines[quiet]
	return free > 0 && free > 2*r.quietBatch()
}
