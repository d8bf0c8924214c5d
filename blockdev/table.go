package blockdev

import (
	"math/rand/v2"

	"github.com/womfs/womfs/blockdev/nand"
)

// place is an entry of the block map: a wordline, or one of the values below.
type place int32

const (
	unmapped place = -1
	// lost is a block whose damaged wordline is gone. It reads as an error.
	lost place = -2
	// writtenOff is a lost block that a repair has reported.
	writtenOff place = -3
)

type wordlineState uint8

const (
	erased   wordlineState = iota
	claimed                // a program is under way
	live                   // the block map points to it
	held                   // stale, but a checkpoint points to it
	reusable               // stale, with a write left
	dead                   // stale until its erase
)

type wordline struct {
	owner uint32 // the logical block, while live
	born  uint32 // the epoch in which it went live
	state wordlineState
	// generation counts programs since the erase. Damage raises it to the code's last.
	generation uint8
	low, high  uint8
}

type blockState uint8

const (
	pooled  blockState = iota // without live wordlines, and waiting to be filled
	filling                   // a stream takes its erased wordlines in order
	filled
)

type eraseBlock struct {
	filledAt, lostAt     uint64 // by the table's clock
	wear                 uint32
	live, held, reusable int32
	state                blockState
	programmed           bool // it needs an erase before it can be filled
	queued               bool // it is in the reuse queue
}

// stream is an erase block being filled: its wordlines from next to end are erased.
type stream struct{ next, end place }

func (s stream) room() int { return int(s.end - s.next) }

// table is the state of placement: where each block is, and what each wordline can still take.
type table struct {
	code     Code
	policy   Policy
	writes   uint8
	perBlock place // wordlines an erase block
	reserve  int

	blockMap  []place
	wordlines []wordline
	blocks    []eraseBlock
	mapped    int64

	pool             queue // erase blocks in the pooled state
	reuse            queue // erase blocks that may have reusable wordlines
	host, relocation stream
	clock            uint64 // programs for the host, ever
	random           *rand.Rand

	counters counters
	recovery Recovery
	journal
}

func newTable(g nand.Geometry, config Config) table {
	t := table{
		code: config.Code, policy: config.Policy,
		writes: uint8(config.Code.Writes()), perBlock: place(g.Wordlines()), reserve: reserveBlocks(g.Blocks),
		blockMap:  make([]place, config.Capacity/BlockSize),
		wordlines: make([]wordline, g.Blocks*g.Wordlines()),
		blocks:    make([]eraseBlock, g.Blocks),
		pool:      newQueue(g.Blocks), reuse: newQueue(g.Blocks),
		random: rand.New(rand.NewPCG(config.Policy.Seed, 0)),
	}
	t.journal = newJournal(len(t.blockMap), len(t.blocks))
	for i := range t.blockMap {
		t.blockMap[i] = unmapped
	}
	return t
}

func (t *table) blockOf(w place) *eraseBlock { return &t.blocks[w/t.perBlock] }

// span returns the wordlines of an erase block.
func (t *table) span(block int) (first, end place) {
	return place(block) * t.perBlock, place(block+1) * t.perBlock
}

// setState moves a wordline to a state, and keeps its erase block's counts in step.
func (t *table) setState(w place, state wordlineState) {
	index := int(w / t.perBlock)
	b := &t.blocks[index]
	b.count(t.wordlines[w].state, -1)
	b.count(state, 1)
	t.wordlines[w].state = state
	if state == reusable && !b.queued {
		b.queued = true
		t.reuse.push(index)
	}
}

func (b *eraseBlock) count(state wordlineState, n int32) {
	switch state {
	case live:
		b.live += n
	case held:
		b.held += n
	case reusable:
		b.reusable += n
	}
}

// remap points a logical block to a new place, and lets go of its old wordline.
func (t *table) remap(block uint32, to place) {
	from := t.blockMap[block]
	if from == unmapped && to == unmapped {
		return
	}
	t.blockMap[block] = to
	t.changedPages.add(int(block / pageBlocks))
	switch {
	case from == to:
		return
	case from == unmapped:
		t.mapped++
	case to == unmapped:
		t.mapped--
	}
	if to >= 0 {
		t.wordlines[to].owner, t.wordlines[to].born = block, t.epoch
		t.setState(to, live)
	}
	if from >= 0 {
		t.blockOf(from).lostAt = t.clock
		t.touchedBlocks.add(int(from / t.perBlock))
		if t.checkpointed(from) {
			t.hold(from)
		} else {
			t.release(from)
		}
		t.reconsiderNeighbours(from)
	}
}

// release makes a stale wordline reusable, if it can be.
func (t *table) release(w place) {
	if t.canReuse(w) {
		t.setState(w, reusable)
	} else {
		t.setState(w, dead)
	}
}

func (t *table) canReuse(w place) bool {
	return !t.policy.NoReuse && t.wordlines[w].generation < t.writes && t.blockOf(w).state != pooled
}

// retire takes away the remaining writes of a damaged wordline. That also
// tells a later recovery that the wordline cannot have been torn.
func (t *table) retire(w place) {
	line := &t.wordlines[w]
	line.generation = t.writes
	t.touchedBlocks.add(int(w / t.perBlock))
	if line.state == live {
		t.changedPages.add(int(line.owner / pageBlocks))
	} else {
		t.setState(w, dead)
	}
}
