package ftl

import "math/rand/v2"

// Place is an entry of the block map: a wordline, or one of the values below.
type Place int32

const (
	// Unmapped is a block that was never written, or was trimmed.
	Unmapped Place = -1
	// Lost is a block whose damaged wordline is gone. It reads as an error.
	Lost Place = -2
	// WrittenOff is a lost block that a repair has reported.
	WrittenOff Place = -3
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
	// generation counts programs since the erase. Damage raises it to the code's last write, so that no more follow.
	generation uint8
	low, high  uint8
}

type blockState uint8

const (
	pooled  blockState = iota // without live wordlines, and waiting to be filled
	filling                   // a stream takes its erased wordlines in order
	filled
	retired // worn out, and never used again
)

type eraseBlock struct {
	filledAt, lostAt     uint64 // by the table's clock
	wear                 uint32
	live, held, reusable int32
	class                int32      // among its die's victims
	kind                 victimKind // likewise
	state                blockState
	mode                 Mode
	coding               Coding
	step                 uint8 // how far it has stepped down, for the last mode
	wasPooled, wasCached bool  // by its record
	cached               bool  // it belongs to the cache
	draining             bool  // idle work is moving its data out
	programmed           bool  // it needs an erase before it can be filled
	temperature          temperature
	queued               [temperatures]bool // whether it is in each of its die's reuse queues
	unranked, parked     bool               // whether it is in its die's lists of the same names
	// The chip has said that the next erase would wear it out: for the base mode, or for the hot one, at every step.
	worn, wornForHot bool
}

// Table is the state of placement: where each block is, and what each wordline can still take.
type Table struct {
	config   Config
	chip     Chip
	policies [victimKinds]policy
	modes    [modes]modeState
	codings  []codingState
	// oneCoding says that every block has the first, and will keep it.
	oneCoding bool
	// reuseMode is the last of the chip's modes, and the only one that can have more writes than one.
	reuseMode Mode
	perBlock  Place // wordlines an erase block of the base mode, and places an erase block of either
	reserve   int   // of each die; one more than the geometry's if that is kept for idle work

	blockMap  []Place
	wordlines []wordline
	blocks    []eraseBlock
	mapped    int64

	dies []die
	// The dies that the next wordline comes from.
	hostTurn, relocationTurn int
	// detour says that the die of a block's address had no room, so that hostTurn has the next write.
	detour              bool
	inVictims, inByWear positions
	pooled, retired     int    // erase blocks in those states
	collected           uint64 // victims, ever
	wornOut             bool
	clock               uint64 // programs for the host, ever
	random              *rand.Rand
	counters            Counters

	// wanted is the stream that the last write to find no room was for.
	wanted streamID
	round  round

	// heat is nil on a plain chip: one with a single mode and no separation.
	heat    *heatMap
	price   price
	classes int
	bounds  [mostClasses - 1]int

	journal
}

// New returns the table of an erased chip. Load what was stored of it, if anything, then call Start.
func New(config Config, chip Chip) *Table {
	g := config.Geometry
	t := &Table{
		config: config, chip: chip, policies: policiesOf(config.Policy), codings: codingsOf(config), bounds: classBounds(),
		perBlock: Place(g.Wordlines), reserve: g.reserve(),
		blockMap:  make([]Place, config.Capacity),
		wordlines: make([]wordline, g.Blocks*g.Wordlines),
		blocks:    make([]eraseBlock, g.Blocks),
		dies:      make([]die, g.Dies),
		inVictims: make(positions, g.Blocks), inByWear: make(positions, g.Blocks),
		random: rand.New(rand.NewPCG(config.Seed, 0)),
	}
	t.modes[BaseMode].wordlines = Place(g.Wordlines)
	if config.Hot != nil {
		t.modes[HotMode].wordlines = Place(g.HotWordlines)
		t.reuseMode = HotMode
	}
	if config.Hot != nil || config.Separate {
		t.heat = newHeatMap(config.Capacity)
	}
	for i := range t.dies {
		t.dies[i] = newDie(i, config)
	}
	t.journal = newJournal(len(t.blockMap), len(t.blocks))
	for i := range t.blockMap {
		t.blockMap[i] = Unmapped
	}
	return t
}

// Locate returns where a logical block is. It may run beside other calls, as long as none of them can move that block.
func (t *Table) Locate(block uint32) Place { return t.blockMap[block] }

// Span returns the wordlines of an erase block.
func (t *Table) Span(block int) (first, end Place) {
	first = Place(block) * t.perBlock
	return first, first + t.modes[t.blocks[block].mode].wordlines
}

func (t *Table) blockOf(w Place) *eraseBlock { return &t.blocks[w/t.perBlock] }

// setState moves a wordline to a state, and keeps its erase block's counts in step.
func (t *Table) setState(w Place, state wordlineState) {
	index := int(w / t.perBlock)
	b := &t.blocks[index]
	wasLive, wasReusable := b.live, b.reusable
	b.count(t.wordlines[w].state, -1)
	b.count(state, 1)
	t.modes[b.mode].live += int(b.live - wasLive)
	if b.temperature == cold {
		t.dieOf(index).coldReusable += int(b.reusable - wasReusable)
	}
	t.wordlines[w].state = state
	t.unrank(index)
	if state == reusable {
		t.offerForReuse(index)
	}
}

func (t *Table) setBlockState(block int, state blockState) {
	b := &t.blocks[block]
	if b.inUse() {
		t.modes[b.mode].blocks--
	}
	b.state = state
	if b.inUse() {
		t.modes[b.mode].blocks++
	}
	t.unrank(block)
	t.trackWear(block)
}

func (b *eraseBlock) inUse() bool { return b.state == filling || b.state == filled }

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

// Drop takes a logical block off its wordline, and leaves it Unmapped, Lost or WrittenOff.
func (t *Table) Drop(block uint32, as Place) { t.remap(block, as) }

// remap points a logical block to a new place, and lets go of its old wordline.
func (t *Table) remap(block uint32, to Place) {
	from := t.blockMap[block]
	if from == Unmapped && to == Unmapped {
		return
	}
	t.blockMap[block] = to
	t.changedPages.add(int(block / pageBlocks))
	switch {
	case from == to:
		return
	case from == Unmapped:
		t.mapped++
	case to == Unmapped:
		t.mapped--
	}
	if to >= 0 {
		t.wordlines[to].owner, t.wordlines[to].born = block, t.epoch
		t.setState(to, live)
	}
	if from >= 0 {
		t.blockOf(from).lostAt = t.clock
		t.changedBlocks.add(int(from / t.perBlock))
		if t.checkpointed(from) {
			t.hold(from)
		} else {
			t.release(from)
		}
		t.reconsiderNeighbours(from)
	}
}

// release makes a stale wordline reusable, if it can be.
func (t *Table) release(w Place) {
	if t.canReuse(w) {
		t.setState(w, reusable)
	} else {
		t.setState(w, dead)
	}
}

func (t *Table) canReuse(w Place) bool {
	if t.config.NoReuse || t.wordlines[w].generation >= t.codeAt(w).writes {
		return false
	}
	b := t.blockOf(w)
	return b.mode == t.reuseMode && b.inUse() && !b.draining
}

// UseUp takes away the remaining writes of a wordline that cannot be trusted with
// another. That also tells a later recovery that the wordline cannot have been torn.
func (t *Table) UseUp(w Place) {
	line := &t.wordlines[w]
	line.generation = t.codeAt(w).writes
	t.changedBlocks.add(int(w / t.perBlock))
	if line.state == live {
		t.changedPages.add(int(line.owner / pageBlocks))
	} else {
		t.setState(w, dead)
	}
}
