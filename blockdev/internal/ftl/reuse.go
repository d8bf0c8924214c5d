package ftl

import "github.com/womfs/womfs/blockdev/placement"

// queueID names one of a die's reuse queues, each of which gives out the stale wordlines of some erase blocks to some writes.
//
// A rewrite in place leaves data that is seldom written among its like. Where a wordline may not tear, a block has to move
// after each checkpoint, and would swap places with data that is often written, which can double the erases. So on such a chip an erase
// block that relocation or first writes alone have filled is quiet, and its stale wordlines are kept for the blocks of quiet erase blocks.
type queueID uint8

const (
	// busy is for any write.
	busy queueID = iota
	quiet
	// firstPrivate is the queue of the first stream, if that stream is private. The other streams' queues follow.
	firstPrivate
	mostQueues = firstPrivate + plainStreams + placement.MostStreams
)

// hotModeBatches is how many batches of quiet wordlines the hot mode would hold.
const hotModeBatches = 20

// reuseQueue has erase blocks that may have reusable wordlines, and counts those wordlines.
type reuseQueue struct {
	blocks queue
	// has says which of the die's erase blocks are queued.
	has       []bool
	wordlines int
}

func newReuseQueues(g Geometry, l *layout) (dies [][]reuseQueue) {
	for range g.Dies {
		queues := make([]reuseQueue, int(firstPrivate)+len(l.streams))
		for id := range queues {
			if id < int(firstPrivate) || l.streams[id-int(firstPrivate)].private {
				queues[id] = reuseQueue{blocks: newQueue(g), has: make([]bool, g.mostOnADie())}
			}
		}
		dies = append(dies, queues)
	}
	return dies
}

// offer queues an erase block that has a reusable wordline.
func (m *Map) offer(index int) {
	b := &m.blocks.all[index]
	q := &m.reuse[b.die][b.queue]
	if !q.has[b.onDie] {
		q.has[b.onDie] = true
		q.blocks.push(index)
	}
}

// dequeue takes the first erase block out of a reuse queue.
func (m *Map) dequeue(q *reuseQueue) { q.has[m.blocks.all[q.blocks.pop()].onDie] = false }

// reuser gives out stale wordlines that have a write left.
type reuser struct {
	m      *Map
	layout *layout
	// keepsQuiet says that erase blocks can be quiet. Otherwise all are busy.
	keepsQuiet bool
	// forLaggards is how many wordlines of each die's busy and private queues the host leaves.
	forLaggards int
}

func newReuser(m *Map, layout *layout, atomic bool) *reuser {
	if m.blocks.mixed() { // swapping costs a third more erases there, for any hot code that has to move blocks
		return &reuser{m: m, layout: layout, keepsQuiet: !m.blocks.reuseCode().mayTear}
	}
	return &reuser{m: m, layout: layout, keepsQuiet: atomic && !layout.sorts()} // a scheme that sorts keeps data apart by itself
}

// queueOf returns the queue that a stream's writes take from first.
func (r *reuser) queueOf(id streamID) queueID {
	if r.layout.streams[id].private {
		return firstPrivate + queueID(id)
	}
	return busy
}

// has reports whether a die has a reusable wordline for the host outside its quiet erase blocks.
func (r *reuser) has(die int) bool {
	for id := range r.layout.streams {
		if r.hasFor(die, streamID(id)) {
			return true
		}
	}
	return false
}

// hasFor reports whether a write of the host to a stream may have a reusable wordline of a die, outside its quiet erase blocks.
func (r *reuser) hasFor(die int, id streamID) bool {
	own := r.queueOf(id)
	return r.hasBusy(die) && !r.keeps(die, busy) || r.m.reuse[die][own].wordlines > 0 && !r.keeps(die, own)
}

// keeps reports whether a queue has only wordlines that are left for laggards. With forLaggards at 0 the answer is always false.
func (r *reuser) keeps(die int, queue queueID) bool {
	return r.forLaggards > 0 && r.m.reuse[die][queue].wordlines <= r.forLaggards
}

func (r *reuser) hasBusy(die int) bool {
	q := &r.m.reuse[die][busy]
	for q.blocks.len > 0 && r.m.blocks.all[q.blocks.front()].reusable == 0 {
		r.m.dequeue(q)
	}
	return q.blocks.len > 0
}

// mayHave is a weaker [reuser.hasFor], which leaves the queues as they are.
func (r *reuser) mayHave(die int, id streamID) bool {
	offers := func(queue queueID) bool { return r.m.reuse[die][queue].blocks.len > 0 && !r.keeps(die, queue) }
	return offers(busy) || offers(r.queueOf(id))
}

// takeFor claims a reusable wordline that a stream may have, for a laggard or for a write of the host.
func (r *reuser) takeFor(die int, id streamID, laggard bool) (w Place, ok bool) {
	own := r.queueOf(id)
	if laggard || !r.keeps(die, own) {
		w, ok = r.take(die, own)
	}
	if !ok && own != busy && (laggard || !r.keeps(die, busy)) {
		return r.take(die, busy)
	}
	return w, ok
}

// take claims a reusable wordline. It empties one erase block before
// the next, so that wordlines written together go stale together.
func (r *reuser) take(die int, wanted queueID) (Place, bool) {
	m := r.m
	for q := &m.reuse[die][wanted]; q.blocks.len > 0; m.dequeue(q) {
		b := &m.blocks.all[q.blocks.front()]
		for w, end := m.Span(q.blocks.front()); w < end && b.reusable > 0 && b.queue == wanted; w++ {
			if m.wordlines[w].state != reusable {
				continue
			}
			if m.withinLimit(w) {
				m.setState(w, claimed)
				return w, true
			}
			m.setState(w, heldBack) // until the neighbour's program is settled
		}
	}
	return 0, false
}

// startingQueue is the queue of an erase block that a stream is opening. With two modes, only
// the data that stays in the hot mode through a collection starts a quiet erase block.
func (r *reuser) startingQueue(id streamID, forRelocation bool) queueID {
	stream := r.layout.streams[id]
	if !stream.private && r.keepsQuiet && (!r.m.blocks.mixed() || stream.mode == HotMode && forRelocation) {
		return quiet
	}
	return r.queueOf(id)
}

// staysQuiet reports whether a block that must leave a place should go to a quiet erase block. A block that has used up its wordline's writes should not.
func (r *reuser) staysQuiet(from Place) bool {
	if !r.keepsQuiet || from < 0 {
		return false
	}
	return r.m.blocks.at(from).queue == quiet && r.m.wordlines[from].generation < r.m.blocks.codeAt(from).writes
}

// makeBusy is for an erase block that an overwrite is helping to fill.
func (r *reuser) makeBusy(index int) {
	b := &r.m.blocks.all[index]
	if b.queue != quiet {
		return
	}
	b.queue = busy
	queues := r.m.reuse[b.die]
	queues[quiet].wordlines -= int(b.reusable)
	queues[busy].wordlines += int(b.reusable)
	if b.reusable > 0 {
		r.m.offer(index)
	}
}

// quietBatch is how many quiet wordlines of a die are worth a checkpoint. The wordlines wait unused, which
// costs more the fuller the chip is. So a batch is a quarter of the free wordlines on a chip that is half full, and a twentieth at 90%.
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

// heldFor counts the wordlines that a checkpoint would give to a stream's writes, or to the whole hot mode if the stream is hot. With two modes, the quiet wordlines wait for their own batch.
func (r *reuser) heldFor(id streamID) int {
	held := &r.m.journal.heldReusable
	count := held[busy]
	switch {
	case r.queueOf(id) == busy:
	case r.m.blocks.mixed() && r.m.limiter == nil: // a hot mode is too small for a batch to wait in each of its streams
		for _, private := range held[firstPrivate:] {
			count += private
		}
	default:
		count += held[r.queueOf(id)]
	}
	if !r.m.blocks.mixed() {
		count += held[quiet]
	}
	return count
}

// awaitsQuiet reports whether a die is out of quiet wordlines, and a checkpoint would free a batch of them.
func (r *reuser) awaitsQuiet(die int) bool {
	held := r.m.journal.heldReusable[quiet]
	return held > 0 && r.m.reuse[die][quiet].blocks.len == 0 && held >= r.quietBatch()*len(r.m.reuse)
}

// hasQuietToSpare reports whether a die has more quiet wordlines free than the quiet blocks need, as after a deletion.
func (r *reuser) hasQuietToSpare(die int) bool {
	free := r.m.reuse[die][quiet].wordlines
	return free > 0 && free > 2*r.quietBatch()
}
