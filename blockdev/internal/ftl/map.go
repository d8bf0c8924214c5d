package ftl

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
	erased       wordlineState = iota
	claimed                    // a program is under way
	held                       // stale, but a checkpoint points to it
	reusable                   // stale, with a write left
	heldBack                   // stale, with a write left that the bitline limit forbids for now
	dead                       // stale until its erase
	recent                     // live, and no checkpoint points to it
	checkpointed               // live, and a checkpoint that is stored or under way points to it
)

type wordline struct {
	owner uint32 // the logical block, while live
	state wordlineState
	// generation counts programs since the erase. Damage raises the count to the code's last write, so that no more programs follow.
	generation uint8
	low, high  uint8
}

// live reports whether the block map points to the wordline.
func (l *wordline) live() bool { return l.state >= recent }

// Map says where each block is, and what each wordline can still take.
type Map struct {
	blocks eraseBlocks
	places []Place // by logical block
	// groups are by logical block too, or nil while no block has one.
	groups    []uint16
	wordlines []wordline
	mapped    int64
	clock     uint64 // programs for the host, ever
	// reuse has, for each die, the erase blocks that may have reusable wordlines.
	reuse   [][]reuseQueue // by queueID
	journal journal
	// bitlines is nil unless programs come with their levels, and limiter is nil without a bitline limit.
	bitlines *bitlines
	limiter  *limiter

	noReuse bool
	// prefetched takes what was loaded ahead, or the compiler would leave the loads out.
	prefetched uint32
}

func newMap(config Config) *Map {
	g := config.Geometry
	m := &Map{
		blocks: newEraseBlocks(config), journal: newJournal(config),
		places: make([]Place, config.Capacity), wordlines: make([]wordline, g.Blocks*g.Wordlines),
		noReuse: config.NoReuse,
	}
	for block := range m.places {
		m.places[block] = Unmapped
	}
	return m
}

// Locate returns where a logical block is. It may run beside other calls, as long as none of those calls can move the block.
func (m *Map) Locate(block uint32) Place { return m.places[block] }

// Span returns the wordlines of an erase block.
func (m *Map) Span(index int) (first, end Place) { return m.blocks.span(index) }

// CodingAt returns the code of a wordline's erase block. It may run beside other calls, as long as the wordline is live or claimed.
func (m *Map) CodingAt(w Place) Coding { return m.blocks.codingAt(w) }

// Mapped returns how many logical blocks hold data.
func (m *Map) Mapped() int64 { return m.mapped }

// setState moves a wordline that is not live to another such state, and keeps its erase block's counts in step.
func (m *Map) setState(w Place, state wordlineState) {
	index := m.blocks.indexOf(w)
	b, line := &m.blocks.all[index], &m.wordlines[w]
	if line.state == heldBack {
		m.limiter.markLaggards(w, [sides]bool{})
	}
	m.countStale(b, line.state, -1)
	m.countStale(b, state, 1)
	line.state = state
	m.blocks.unrank(index)
	if state == reusable {
		m.offer(index)
	}
}

func (m *Map) countStale(b *eraseBlock, state wordlineState, n int32) {
	switch state {
	case held:
		b.held += n
	case reusable:
		b.reusable += n
		m.blocks.modes[b.mode].reusable += int(n)
		m.reuse[b.die][b.queue].wordlines += int(n)
	case heldBack:
		b.heldBack += n
	}
}

func (m *Map) setGeneration(w Place, generation uint8) {
	line := &m.wordlines[w]
	m.blocks.at(w).programs += int32(generation) - int32(line.generation)
	line.generation = generation
}

// enter records a program that succeeded, of a block that was at from.
func (m *Map) enter(p *Program, from Place) {
	w := p.Wordline
	index := m.blocks.indexOf(w)
	b, line := &m.blocks.all[index], &m.wordlines[w]
	b.programs += int32(p.Write) - int32(line.generation)
	line.generation, line.low, line.high = uint8(p.Write), uint8(p.Low), uint8(p.High)
	m.touchEraseBlock(index)
	m.Touch(p.Block)
	if from != w {
		m.places[p.Block] = w
		line.owner = p.Block
		line.state = recent
		m.countLive(b, 1)
		m.blocks.unrank(index)
		m.leave(from)
	}
	if m.bitlines != nil {
		m.bitlines.programmed(p)
	}
	if m.limiter != nil {
		m.limiter.reconsiderNeighbours(w)
	}
}

// enterNext is enter for a relocation to an erased wordline, between the same two erase blocks as the relocation just entered.
// Both erase blocks are then marked as changed already. The source must be draining, and there must be no bitline limit.
func (m *Map) enterNext(p *Program, from Place, source, target *eraseBlock) {
	line := &m.wordlines[p.Wordline]
	line.owner = p.Block
	line.state = recent
	line.generation, line.low, line.high = 1, uint8(p.Low), uint8(p.High)
	m.places[p.Block] = p.Wordline
	m.Touch(p.Block)
	target.programs++
	m.countLive(target, 1)
	m.countLive(source, -1)
	if m.wordlines[from].state == checkpointed {
		m.hold(from)
	} else {
		m.wordlines[from].state = dead
	}
	if m.bitlines != nil {
		m.bitlines.programmed(p)
	}
}

func (m *Map) countLive(b *eraseBlock, n int32) {
	b.live += n
	m.blocks.modes[b.mode].live += int(n)
}

// drop takes a logical block off its wordline, and leaves the block Unmapped, Lost or WrittenOff.
func (m *Map) drop(block uint32, as Place) {
	from := m.places[block]
	if from == Unmapped && as == Unmapped {
		return
	}
	m.places[block] = as
	m.Touch(block)
	if as == Unmapped {
		m.mapped--
	}
	m.leave(from)
}

// leave lets go of the place that a block had.
func (m *Map) leave(from Place) {
	if from == Unmapped {
		m.mapped++
	}
	if from < 0 {
		return
	}
	index := m.blocks.indexOf(from)
	b, line := &m.blocks.all[index], &m.wordlines[from]
	b.lostAt = m.clock
	m.countLive(b, -1)
	m.touchEraseBlock(index)
	m.blocks.unrank(index)
	switch {
	case !m.journal.off && line.state == checkpointed:
		m.hold(from)
	case m.blocks.codings[b.coding].writes > 1 && m.canReuse(b, line):
		m.release(from)
	default: // with one write and no checkpoint, the wordline is not even read, which would be a cache miss
		line.state = dead
	}
	if m.limiter != nil {
		m.limiter.reconsiderNeighbours(from)
	}
}

// release makes a stale wordline reusable if it can take another write, and otherwise dead or held back.
func (m *Map) release(w Place) {
	switch {
	case !m.canReuse(m.blocks.at(w), &m.wordlines[w]):
		m.setState(w, dead)
	case m.limiter != nil:
		m.limiter.release(w)
	default:
		m.setState(w, reusable)
	}
}

func (m *Map) canReuse(b *eraseBlock, line *wordline) bool {
	return !b.draining && !m.noReuse && b.mode == m.blocks.reuseMode && b.inUse() && line.generation < m.blocks.codings[b.coding].writes
}

// withinLimit reports whether the bitline limit, if any, allows the next write of a wordline.
func (m *Map) withinLimit(w Place) bool { return m.limiter == nil || m.limiter.allows(w) }

// canRewrite reports whether a live wordline can take its block's next write, leaving the bitline limit aside.
func (m *Map) canRewrite(w Place) bool {
	code := m.blocks.codeAt(w)
	if code.writes == 1 {
		return false
	}
	line := &m.wordlines[w]
	return line.generation < code.writes && (code.mayTear || line.state == recent)
}

// giveUpStale keeps the stale wordlines of an erase block from being reused.
func (m *Map) giveUpStale(index int) {
	b := &m.blocks.all[index]
	for w, end := m.Span(index); w < end && b.reusable+b.heldBack > 0; w++ {
		if m.wordlines[w].state == reusable || m.wordlines[w].state == heldBack {
			m.setState(w, dead)
		}
	}
}

// UseUp takes away the remaining writes of a wordline that cannot be trusted with
// another write. The raised generation also tells a later recovery that the wordline cannot have been torn.
func (m *Map) UseUp(w Place) {
	writes := m.blocks.codeAt(w).writes
	m.blocks.at(w).spent.forfeited += int32(writes - m.wordlines[w].generation)
	m.setGeneration(w, writes)
	m.touchEraseBlock(m.blocks.indexOf(w))
	line := &m.wordlines[w]
	if line.live() {
		m.Touch(line.owner)
	} else {
		m.setState(w, dead)
	}
	if m.limiter != nil {
		m.limiter.reconsiderNeighbours(w)
	}
}
