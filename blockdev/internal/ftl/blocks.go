package ftl

import (
	"math/bits"

	"github.com/womfs/womfs/blockdev/placement"
)

// Mode is how an erase block is used between two erases. The mode is chosen when the erase block is opened.
type Mode = placement.Mode

const (
	// BaseMode is the only mode of most chips, and the uncoded mode of a chip with two.
	BaseMode = placement.Base
	// HotMode has fewer wordlines in an erase block. The places between the last wordline and the next erase block are unused.
	HotMode = placement.Hot
	modes   = 2
)

// none stands for no erase block.
const none = placement.None

// MostSteps takes an erase block from 32 levels to 2.
const MostSteps = 4

// Coding numbers the codes that an erase block can be in: first the code of each Mode, and then the Steps down from the last mode.
type Coding uint8

// codingState is what placement knows of a code.
type codingState struct {
	code   Code
	writes uint8
	// mayTear allows a rewrite of a wordline that a checkpoint points to.
	mayTear bool
}

// modeState is what a mode's erase blocks have in common.
type modeState struct {
	wordlines Place // in an erase block
	// inUse counts the erase blocks that are filling or filled, and live and reusable count the wordlines of those erase blocks.
	inUse, live, reusable int
}

type blockState uint8

const (
	pooled  blockState = iota // without live wordlines, and waiting to be filled
	filling                   // a stream takes its erased wordlines in order
	filled
	retired // worn out, and never used again
)

type eraseBlock struct {
	openedAt, filledAt, lostAt uint64 // by the map's clock
	live, held, reusable       int32
	heldBack, laggards         int32 // under a bitline limit
	programs                   int32 // the sum of its wordlines' generations
	spent                      spent
	wear                       uint32
	class                      int32 // among its die's victims
	onDie                      int32 // its number among its die's erase blocks
	die                        uint16
	kind                       victimKind
	state                      blockState
	mode                       Mode
	coding                     Coding
	stream                     streamID // the stream that has filled it, or noStream
	step                       uint8    // how far it has stepped down, for the last mode
	queue                      queueID  // the queue that gives out its reusable wordlines
	unranked, parked           bool     // whether it is in its die's lists of the same names
	wasPooled, wasCached       bool     // by its record
	cached                     bool     // it belongs to the cache
	draining                   bool     // the collector is moving its data out
	waiting                    bool     // it is a worn victim, and there is no room for its data yet
	programmed                 bool     // it needs an erase before it can be filled
	// The chip has said that the next erase would wear the erase block out: for the base mode, or for the hot mode at every step.
	worn, wornForHot bool
}

func (b *eraseBlock) inUse() bool { return b.state == filling || b.state == filled }

// eraseBlocks is the state of every erase block. Erase block n is on die n mod the number of dies.
type eraseBlocks struct {
	all []eraseBlock
	// perBlock is the wordlines of an erase block in the base mode. An erase block spans as many places in either mode.
	perBlock Place
	// reciprocal turns the division by perBlock, which each write needs several times, into a multiplication.
	reciprocal uint64
	modes      [modes]modeState
	// reuseMode is the last of the chip's modes, and the only mode that can have rewrites.
	reuseMode Mode
	codings   []codingState
	// oneCoding says that every erase block has the first coding, and will never change.
	oneCoding bool

	// unranked lists, for each die, the erase blocks that have changed since its victims were last ranked.
	unranked []list
	// byWear has, for each die, the erase blocks in use outside the cache. It is nil unless wear is levelled.
	byWear   []heap
	inByWear positions
}

func newEraseBlocks(config Config) eraseBlocks {
	g := config.Geometry
	e := eraseBlocks{
		all: make([]eraseBlock, g.Blocks), perBlock: Place(g.Wordlines), reciprocal: 1<<63/uint64(g.Wordlines) + 1,
	}
	for range g.Dies {
		e.unranked = append(e.unranked, make(list, 0, g.mostOnADie()))
	}
	for index := range e.all {
		e.all[index] = eraseBlock{die: uint16(index % g.Dies), onDie: int32(index / g.Dies), stream: noStream}
	}
	e.modes[BaseMode].wordlines = Place(g.Wordlines)
	if config.Hot != nil {
		e.modes[HotMode].wordlines = Place(g.HotWordlines)
		e.reuseMode = HotMode
	}
	for _, code := range append([]Code{config.Code, config.Hot}, config.Steps...) {
		if code != nil {
			e.codings = append(e.codings, codingState{code, uint8(code.Writes()), code.TearSafe() && !config.Atomic})
		}
	}
	if config.WearGap > 0 {
		e.byWear = make([]heap, g.Dies)
		e.inByWear = make(positions, g.Blocks)
	}
	return e
}

func (e *eraseBlocks) mixed() bool { return e.reuseMode == HotMode }

// indexOf returns the erase block that has a wordline.
func (e *eraseBlocks) indexOf(w Place) int {
	index, _ := bits.Mul64(e.reciprocal, uint64(w)<<1)
	return int(index)
}

func (e *eraseBlocks) at(w Place) *eraseBlock { return &e.all[e.indexOf(w)] }

func (e *eraseBlocks) span(index int) (first, end Place) {
	first = Place(index) * e.perBlock
	return first, first + e.modes[e.all[index].mode].wordlines
}

// codingIn returns the code that an erase block has in a mode, so many steps down. Only the last mode has steps.
func (e *eraseBlocks) codingIn(mode Mode, step uint8) Coding {
	if mode != e.reuseMode {
		return Coding(mode)
	}
	return Coding(mode) + Coding(step)
}

func (e *eraseBlocks) codingAt(w Place) Coding {
	if e.oneCoding {
		return 0
	}
	return e.at(w).coding
}

func (e *eraseBlocks) codeAt(w Place) *codingState { return &e.codings[e.codingAt(w)] }

// reuseCode is the code with the most writes: the last mode's, before any step.
func (e *eraseBlocks) reuseCode() *codingState { return &e.codings[e.reuseMode] }

func (e *eraseBlocks) setState(index int, state blockState) {
	b := &e.all[index]
	if b.inUse() {
		e.modes[b.mode].inUse--
	}
	b.state = state
	if b.inUse() {
		e.modes[b.mode].inUse++
	}
	e.unrank(index)
	e.trackWear(index)
}

// unrank has an erase block ranked again before its die next picks a victim.
func (e *eraseBlocks) unrank(index int) {
	b := &e.all[index]
	if !b.unranked {
		b.unranked = true
		e.unranked[b.die].push(index)
	}
}

// trackWear keeps an erase block in byWear only while the erase block is in use.
func (e *eraseBlocks) trackWear(index int) {
	if e.byWear == nil {
		return
	}
	b := &e.all[index]
	e.byWear[b.die].remove(e.inByWear, index)
	if b.inUse() && !b.cached {
		e.byWear[b.die].add(e.inByWear, keyed{uint64(b.wear), int32(index)})
	}
}

// unused is how many writes all the wordlines of an erase block have left.
func (e *eraseBlocks) unused(b *eraseBlock) int {
	return int(e.modes[b.mode].wordlines)*int(e.codings[b.coding].writes) - int(b.programs)
}
