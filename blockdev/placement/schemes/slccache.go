package schemes

import "github.com/womfs/womfs/blockdev/placement"

type slcCache struct {
	shape placement.Shape
	base  *sorter
	// cacheStream is the one stream of the hot mode.
	cacheStream int
}

// SLCCache puts every write in the hot mode, and folds the oldest erase block of that mode when room
// runs out, as a drive's SLC cache does. With separate, the scheme sorts the base mode's data as [Separated] does.
// SLCCache needs a chip with two modes.
func SLCCache(shape placement.Shape, separate bool) placement.Scheme {
	streams := baseStreams(separate)
	s := &slcCache{shape: shape, base: newSorter(shape, separate), cacheStream: len(streams)}
	scheme := placement.Scheme{
		Streams:  append(streams, placement.Stream{Mode: placement.Hot, Transit: true}),
		Place:    s.place,
		Relocate: s.relocate,
		Victim:   s.victim,
	}
	if separate {
		scheme.Start = s.base.start
		scheme.Wrote = s.base.wrote
	}
	return scheme
}

func (s *slcCache) place(chip placement.Chip, w placement.Write) int {
	room := chip.HotRoom(w.Die, s.cacheStream)
	if room == placement.OwnRoom || room == placement.BorrowedRoom && canCycle(chip.Usage()) {
		return s.cacheStream
	}
	return s.base.forWrite(w.Block)
}

// canCycle reports whether the hot mode could grow if it were folded first.
func canCycle(u placement.Usage) bool { return u.Slack+u.Borrowed >= u.LeastSlack }

func (s *slcCache) relocate(_ placement.Chip, m placement.Move) int {
	if m.Mode == placement.Hot {
		return s.base.forMove(m.Block, hostStream) // folds are all the writes that the base mode gets
	}
	return s.base.forMove(m.Block, relocationStream)
}

func (s *slcCache) victim(chip placement.Chip, c placement.Collection) placement.Victim {
	return victimOfEitherMode(chip, c, func(base, hot placement.EraseBlock) bool {
		if hasCache(s.shape) { // the hot victim is left from a mount with a larger cache, or with none
			return true
		}
		// If the hot mode took all that is free, the folded data would be relocated again and again.
		// So the hot mode keeps half of the free room, and grows further only by victims that have no data to move.
		usage := chip.Usage()
		hasHalf := usage.HotEraseBlocks*s.shape.Wordlines >= usage.Slack
		return hot.Live == 0 || hasHalf && base.Live > 0
	})
}
