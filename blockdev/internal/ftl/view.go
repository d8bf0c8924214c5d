package ftl

import (
	"iter"

	"github.com/womfs/womfs/blockdev/placement"
)

// view is the chip as a scheme may read it. It implements placement.Chip.
type view struct {
	m         *Map
	pools     *pools
	streams   *streams
	ranking   *ranking
	groupName func(group int) string
}

func (v *view) Clock() uint64          { return v.m.clock }
func (v *view) Usage() placement.Usage { return v.pools.usage() }

func (v *view) HasReusable(die, stream int) bool {
	return v.streams.reuser.hasFor(die, v.streams.layout.ids[stream])
}

func (v *view) EraseBlock(index int) placement.EraseBlock {
	blocks := &v.m.blocks
	b := &blocks.all[index]
	stream := placement.None
	if b.stream != noStream {
		stream = v.streams.layout.streams[b.stream].advised
	}
	return placement.EraseBlock{
		Mode: b.mode, Stream: stream, Wordlines: int(blocks.modes[b.mode].wordlines), Live: int(b.live), Reusable: int(b.reusable + b.held),
		Writes: int(blocks.codings[b.coding].writes), Unused: blocks.unused(b), Erases: int(b.wear),
		OpenedAt: b.openedAt, FilledAt: b.filledAt, LostAt: b.lostAt, Collectable: v.collectable(b), Worn: b.worn,
	}
}

// collectable reports whether a scheme may choose an erase block as the victim. A victim from a fixed cache would give the pool nothing.
func (v *view) collectable(b *eraseBlock) bool {
	return v.ranking.canBeVictim(b) && v.ranking.kindOf(b) != cachedVictims && !b.waiting
}

func (v *view) Blocks(index int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, end := v.m.Span(index); w < end; w++ {
			line := &v.m.wordlines[w]
			if line.live() && !yield(int(line.owner)) {
				return
			}
		}
	}
}

func (v *view) Locate(block int) int {
	w := v.m.places[block]
	if w < 0 {
		return placement.None
	}
	return v.m.blocks.indexOf(w)
}

func (v *view) Group(block int) int { return v.m.groupOf(uint32(block)) }

func (v *view) GroupName(group int) string {
	if v.groupName == nil {
		return ""
	}
	return v.groupName(group)
}

func (v *view) HotRoom(die, stream int) placement.Room {
	return v.hotRoom(die, v.streams.layout.ids[stream])
}

func (v *view) hotRoom(die int, id streamID) placement.Room {
	cache := v.pools.cache
	ownIf := func(has bool) placement.Room {
		if has {
			return placement.OwnRoom
		}
		return placement.NoRoom
	}
	switch {
	case v.streams.layout.modeOf(id) != HotMode:
		return placement.NoRoom
	case v.streams.dies[die][id].room() > 0, cache.hasWornFree(die):
		return placement.OwnRoom
	case cache.isWhole(die):
		return ownIf(cache.dies[die].blocks > cache.dies[die].retired)
	case v.pools.nextIsWornForHot(die):
		return ownIf(v.streams.reuser.hasFor(die, id))
	case cache.fixed():
		return placement.OwnRoom
	}
	return placement.BorrowedRoom
}
