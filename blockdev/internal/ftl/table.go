package ftl

import "github.com/womfs/womfs/blockdev/placement"

// Program is one write of a wordline. The table says where, and whoever programs the cells fills in the rest.
type Program struct {
	Block    uint32
	Wordline Place
	Coding   Coding
	// Write counts the wordline's programs since its erase, with this program.
	Write int

	// Failed says that the wordline did not take the data, and is unchanged.
	Failed bool
	// Low and High are the lowest and highest level that the program left.
	Low, High int
	// MeanRise is how far the program raised the wordline's mean level, in RiseUnits.
	MeanRise int
}

// aim readies a program for a wordline. It sets each field, since copying a whole new Program stalls the processor behind every store that has missed the cache.
func (p *Program) aim(w Place, coding Coding, write int) {
	p.Wordline = w
	p.Coding = coding
	p.Write = write
	p.Failed = false
	p.Low = 0
	p.High = 0
	p.MeanRise = 0
}

// Chip does the work that the table decides on by itself.
type Chip interface {
	// Erased reports whether a wordline that was never programmed is as an erase leaves it.
	Erased(w Place) bool
	// Erase erases an erase block.
	Erase(index int)
	// SetCoding is told that an erased erase block has changed its mode, or stepped down.
	SetCoding(index int, coding Coding)
	// Worn reports whether an erase block would be worn out for a code after its next erase.
	Worn(index int, coding Coding) bool
	// Fetch reads a block that is to be relocated, and reports whether it could.
	Fetch(block uint32, from Place) bool
	// Relocate programs what Fetch has read, and fills in the outcome. An error ends the collection.
	Relocate(p *Program) error
}

// Table joins the parts of the engine, and is all that a device sees of the engine.
type Table struct {
	*Map
	*records
	// Shape is what the scheme was told of the chip.
	Shape    placement.Shape
	pools    *pools
	streams  *streams
	ranking  *ranking
	adviser  *adviser
	placer   *placer
	room     *roomMaker
	idler    *idler
	twins    []*Table
	counters Counters
}

// New returns the table of an erased chip, or what is wrong with the scheme. Load what was stored of the chip, if anything, then call Start.
func New(config Config, chip Chip) (*Table, error) {
	m := newMap(config)
	shape := shapeOf(config, &m.blocks)
	scheme := config.Scheme(shape)
	err := checkScheme(scheme)
	if err != nil {
		return nil, err
	}
	t := &Table{Map: m, Shape: shape}
	t.twins, err = newTwins(config, scheme.Twins)
	if err != nil {
		return nil, err
	}
	layout := newLayout(scheme.Streams, m.blocks.mixed())
	m.reuse = newReuseQueues(config.Geometry, layout)
	if config.Bitlines {
		m.bitlines = newBitlines(m, &t.counters)
	}
	if config.BitlineLimit > 0 {
		m.limiter = newLimiter(m, config.BitlineLimit)
	}
	reuser := newReuser(m, layout, config.Atomic)
	recycler := &recycler{m: m, chip: chip, counters: &t.counters}
	if config.StepDown {
		recycler.steps = len(config.Steps)
	}
	t.pools = newPools(config, m, recycler)
	t.streams = newStreams(layout, t.pools, reuser)
	t.ranking = newRanking(config, t.pools, layout)
	t.adviser = newAdviser(scheme, &view{m, t.pools, t.streams, t.ranking, config.GroupName}, &t.counters)
	recycler.erased = t.adviser.erased
	mover := &mover{m: m, chip: chip, pools: t.pools, streams: t.streams, adviser: t.adviser, counters: &t.counters, byAddress: config.Address != nil}
	collector := &collector{m: m, pools: t.pools, streams: t.streams, ranking: t.ranking, adviser: t.adviser, mover: mover, room: make([]Place, m.blocks.perBlock)}
	if m.limiter != nil && !collector.alwaysFolds() { // laggards that are folded take no stale wordline
		reuser.forLaggards = m.limiter.roomForLaggards()
	}
	t.placer = &placer{m: m, pools: t.pools, streams: t.streams, reuser: reuser, adviser: t.adviser, address: config.Address}
	t.room = &roomMaker{m: m, pools: t.pools, streams: t.streams, reuser: reuser, collector: collector, placer: t.placer}
	t.room.evictor = &evictor{m: m, pools: t.pools, reuser: reuser, collector: collector, placer: t.placer, round: &t.room.round}
	t.idler = &idler{m: m, pools: t.pools, collector: collector, room: t.room, counters: &t.counters, dies: make([]idleWork, config.Geometry.Dies)}
	t.records = &records{m: m, open: t.streams, hostTurn: &t.placer.turn, relocationTurn: &mover.turn}
	return t, nil
}

// Choose claims the wordline for a write of p.Block by the host, and notes the wordline in p. Choose fails when only MakeRoom can give a wordline.
func (t *Table) Choose(p *Program) (ok bool) {
	w, ok := t.placer.choose(p.Block)
	if ok {
		p.aim(w, t.CodingAt(w), int(t.wordlines[w].generation)+1)
	}
	if ok && t.limiter != nil {
		t.limiter.marks[w].underWay = true
	}
	return ok
}

// AwaitsNeighbour reports whether the write of a block had better be chosen after the programs under way are settled, since the bitline limit may then let the block stay in place.
func (t *Table) AwaitsNeighbour(block uint32) bool {
	if t.limiter == nil {
		return false
	}
	w := t.places[block]
	return w >= 0 && t.canRewrite(w) && t.limiter.awaitsNeighbour(w)
}

// Settle enters a program of the host in the map, and counts the program. After a program that failed, choose again.
// Under a bitline limit, programs must be settled in the order in which they were chosen.
func (t *Table) Settle(p *Program) {
	t.clock++
	if t.limiter != nil {
		t.limiter.marks[p.Wordline].underWay = false
		t.limiter.marks[p.Wordline].moves = 0
	}
	if p.Failed {
		t.UseUp(p.Wordline)
		return
	}
	from := t.places[p.Block]
	t.enter(p, from)
	mode := t.counters.addWrite(t.Map, p, from)
	for _, twin := range t.twins {
		twin.writeAsTwin(p.Block)
	}
	t.adviser.wrote(p.Block, mode)
}

// SetGroup notes the group of a block's data.
func (t *Table) SetGroup(block uint32, group int) {
	t.setGroup(block, group)
	for _, twin := range t.twins {
		twin.SetGroup(block, group)
	}
}

// Drop takes a logical block off its wordline, and leaves the block Unmapped, Lost or WrittenOff.
func (t *Table) Drop(block uint32, as Place) {
	trims := as == Unmapped && t.places[block] != Unmapped
	t.drop(block, as)
	for _, twin := range t.twins {
		twin.Drop(block, as)
	}
	if trims {
		t.adviser.trimmed(block)
	}
}

// MakeRoom collects garbage until the last write that Choose refused can have a wordline. No program may be under way.
func (t *Table) MakeRoom() error { return t.room.makeRoom() }

// Idle has each die erase one erase block or move one wordline, if the die has such work to do, and reports whether any die had.
// No program may be under way. Idle returns ErrCheckpoint if no die could go on without a checkpoint.
func (t *Table) Idle() (worked bool, err error) { return t.idler.work() }
