package ftl

import (
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev/placement"
)

// adviser asks the scheme, and replaces any advice that is not safe. All calls of the scheme go through the adviser.
type adviser struct {
	scheme   placement.Scheme
	view     *view
	layout   *layout
	counters *Counters
	offer    offer
	// best is offer.best, bound once so that asking for a victim allocates nothing.
	best func(Mode) int
	// started says that the scheme's Start has been called. The scheme hears of nothing before.
	started bool
}

func shapeOf(config Config, blocks *eraseBlocks) placement.Shape {
	g := config.Geometry
	return placement.Shape{
		Capacity: config.Capacity, EraseBlocks: g.Blocks, Dies: g.Dies,
		Wordlines: g.Wordlines, HotWordlines: int(blocks.modes[HotMode].wordlines),
		Writes: int(blocks.reuseCode().writes), CacheEraseBlocks: config.CacheBlocks,
		HotWear: config.HotWear, Seed: config.Seed, BitlineLimit: config.BitlineLimit, Future: config.Future,
	}
}

func checkScheme(scheme placement.Scheme) error {
	if scheme.Place == nil || scheme.Relocate == nil {
		return errors.New("it needs both a Place and a Relocate function")
	}
	if len(scheme.Streams) == 0 || len(scheme.Streams) > placement.MostStreams {
		return fmt.Errorf("it has %d streams; give it 1 to %d", len(scheme.Streams), placement.MostStreams)
	}
	return nil
}

func newAdviser(scheme placement.Scheme, v *view, counters *Counters) *adviser {
	a := &adviser{scheme: scheme, view: v, layout: v.streams.layout, counters: counters, offer: offer{ranking: v.ranking}}
	a.best = a.offer.best
	return a
}

func (a *adviser) start() {
	a.started = true
	if a.scheme.Start != nil {
		a.scheme.Start(a.view)
	}
}

// idOf returns the engine's name for a stream of the scheme, or noStream if the scheme has no such stream.
func (a *adviser) idOf(stream int) streamID {
	if stream < 0 || stream >= len(a.layout.ids) {
		return noStream
	}
	return a.layout.ids[stream]
}

func (a *adviser) rewrites(block uint32) bool {
	return a.scheme.Rewrite == nil || a.scheme.Rewrite(a.view, int(block))
}

// place returns the stream for a write that does not stay in place.
func (a *adviser) place(die int, block uint32) streamID {
	id := a.idOf(a.scheme.Place(a.view, placement.Write{Block: int(block), Die: die}))
	if id == noStream {
		a.counters.Illegal.Place = true
	}
	return a.possible(die, id)
}

// possible returns a stream if a die has a wordline for that stream, and otherwise the firstStream.
func (a *adviser) possible(die int, id streamID) streamID {
	if id == noStream || id >= a.layout.firstHot && a.view.hotRoom(die, id) == placement.NoRoom {
		a.counters.Overruled++
		return firstStream
	}
	return id
}

func (a *adviser) relocate(move placement.Move) (advice int) { return a.scheme.Relocate(a.view, move) }

// streamForMove returns the stream that Relocate has named, or noStream if the block may not go there.
func (a *adviser) streamForMove(advice int, mayStayHot bool) streamID {
	id := a.idOf(advice)
	if id == noStream || a.layout.streams[id].hostOnly || id >= a.layout.firstHot && !mayStayHot {
		a.counters.Illegal.Relocate = true
		return noStream
	}
	return id
}

// evict returns the wordline of the block that the scheme wants moved within a die, if the scheme names a live block of that die.
func (a *adviser) evict(die int) (w Place, ok bool) {
	block := a.scheme.Evict(a.view, die)
	if block == placement.None {
		return 0, false
	}
	m := a.view.m
	if block < 0 || block >= len(m.places) || m.places[block] < 0 || int(m.blocks.at(m.places[block]).die) != die {
		a.counters.Illegal.Evict = true
		a.counters.Overruled++
		return 0, false
	}
	return m.places[block], true
}

// victim returns the erase block that a die should collect for its pool, or none.
// The victim policy leaves that erase block out of later picks, until the erase block is unranked.
func (a *adviser) victim(die, wearLimit int, wanted Mode, r *round) int {
	a.offer.open(die, wearLimit)
	victim := none
	if a.scheme.Victim != nil {
		advice := a.scheme.Victim(a.view, placement.Collection{Die: die, For: wanted, Best: a.best})
		r.foldsAll = r.foldsAll || advice.FoldAll
		victim = advice.EraseBlock
	}
	if victim != none && !a.mayCollect(die, victim) {
		a.counters.Illegal.Victim = true
		a.counters.Overruled++
		victim = none
	}
	if victim == none {
		victim = a.ownVictim()
	}
	a.offer.close(victim)
	return victim
}

func (a *adviser) mayCollect(die, index int) bool {
	all := a.view.m.blocks.all
	if index < 0 || index >= len(all) {
		return false
	}
	return a.offer.has(index) || int(all[index].die) == die && a.view.collectable(&all[index])
}

// ownVictim is the engine's choice: the cheaper of the two modes' best victims. The hot victim also wins if the scheme does not use the hot mode, or if too little slack is left.
func (a *adviser) ownVictim() int {
	base := a.offer.best(BaseMode)
	hot := a.offer.best(HotMode)
	switch {
	case base == none || hot == none:
		return max(base, hot)
	case !a.layout.hasHot(), !a.view.pools.canBorrow(), a.view.EraseBlock(hot).Cost() <= a.view.EraseBlock(base).Cost():
		return hot
	}
	return base
}

func (a *adviser) wrote(block uint32, mode Mode) {
	if a.scheme.Wrote != nil {
		a.scheme.Wrote(a.view, int(block), mode)
	}
}

func (a *adviser) trimmed(block uint32) {
	if a.started && a.scheme.Trimmed != nil {
		a.scheme.Trimmed(a.view, int(block))
	}
}

func (a *adviser) collecting(index int) {
	if a.scheme.Collecting != nil {
		a.scheme.Collecting(a.view, index)
	}
}

func (a *adviser) erased(index int) {
	if a.scheme.Erased != nil {
		a.scheme.Erased(a.view, index)
	}
}
