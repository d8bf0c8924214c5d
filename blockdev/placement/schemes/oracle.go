package schemes

import (
	"github.com/womfs/womfs/blockdev/placement"
)

const (
	lifeClasses = 5
	// oracleHotStream follows the streams of the classes.
	oracleHotStream = lifeClasses
)

type oracle struct {
	shape  placement.Shape
	future placement.Future
	// bounds are the lives at which the classes after the first begin.
	bounds [lifeClasses - 1]int
	// limit is nil on a chip with one mode.
	limit *lifeLimit
}

// Oracle sorts data into five streams by how long it has left to live, split at 1/64, 1/4, 1 and 4 times the load's data. With two modes, Oracle puts
// the shortest-lived writes in the hot mode, as far as they repay their room. Oracle needs a Factory that Foresees. It is a reference, not a bound on what a scheme can do.
func Oracle(shape placement.Shape) placement.Scheme {
	horizon := shape.Future.Horizon()
	s := &oracle{shape: shape, future: shape.Future, bounds: [...]int{horizon / 256, horizon / 16, horizon / 4, horizon}}
	scheme := placement.Scheme{Streams: make([]placement.Stream, lifeClasses), Place: s.place, Relocate: s.relocate}
	if shape.HotWordlines > 0 {
		s.limit = newLifeLimit(shape, s.bounds[0])
		scheme.Streams = append(scheme.Streams, placement.Stream{Mode: placement.Hot})
		scheme.Rewrite = func(_ placement.Chip, block int) bool { return s.isShort(block) }
		scheme.Victim = oracleVictim
		scheme.Wrote = func(chip placement.Chip, block int, _ placement.Mode) { s.limit.wrote(chip, s.future.Life(block)) }
	}
	return scheme
}

func (s *oracle) class(block int) int { return classOf(s.future.Life(block), s.bounds[:]) }

func (s *oracle) isShort(block int) bool {
	return s.limit != nil && s.limit.admits(block, s.future.Life(block))
}

func (s *oracle) place(chip placement.Chip, w placement.Write) int {
	if s.isShort(w.Block) && hotHasRoom(s.shape, chip, w.Die, oracleHotStream) {
		return oracleHotStream
	}
	return s.class(w.Block)
}

func (s *oracle) relocate(_ placement.Chip, m placement.Move) int {
	if s.limit != nil {
		s.limit.relocations++
	}
	return s.class(m.Block)
}

// oracleVictim spares the hot mode, whose data is about to die by itself.
func oracleVictim(chip placement.Chip, c placement.Collection) placement.Victim {
	return victimOfEitherMode(chip, c, func(base, hot placement.EraseBlock) bool {
		return c.For == placement.Hot && !canGrow(chip.Usage()) || 2*hot.Cost() <= base.Cost()
	})
}

// hotHasRoom reports whether a stream of the hot mode has a wordline on a die, or may get an erase block.
func hotHasRoom(shape placement.Shape, chip placement.Chip, die, stream int) bool {
	room := chip.HotRoom(die, stream)
	if room != placement.BorrowedRoom {
		return room == placement.OwnRoom
	}
	usage := chip.Usage()
	return canGrow(usage) || chip.HasReusable(die, stream) || canStay(usage) && hotIsSparse(shape, usage)
}
