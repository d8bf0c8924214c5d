package schemes

import "github.com/womfs/womfs/blockdev/placement"

// handSteps is how many erase blocks are looked at for faded data before each choice of a victim.
const handSteps = 4

type priced struct {
	shape placement.Shape
	base  *sorter
	heat  *heatMap
	price price
	hot   hotStreams
	// foldsApart says that the slack allows for the foldStream.
	foldsApart bool
	// hands have, for each die, the last erase block that was looked at for faded data.
	hands []int
	// keeps says, for each erase block that is being collected, whether its data may stay in the hot mode.
	keeps []bool
}

// Priced puts a block in the hot mode if it is written often enough to repay the room that it takes there, and folds
// it once its heat has faded. With separate, it sorts the base mode's data as [Separated] does. It needs a chip with two modes.
func Priced(shape placement.Shape, separate bool) placement.Scheme {
	streams, base := baseStreams(separate), newSorter(shape, separate)
	s := &priced{
		shape: shape, base: base, heat: base.heat,
		price: price{shape: shape, halfLifeWrites: base.heat.halfLifeWrites(), baseShare: 1},
		hot:   hotStreams{shape: shape, first: len(streams)},
		keeps: make([]bool, shape.EraseBlocks),
	}
	for die := range shape.Dies {
		s.hands = append(s.hands, die)
	}
	return placement.Scheme{
		Streams: append(streams, s.hot.list()...), Place: s.place, Relocate: s.relocate, Victim: s.victim,
		Start: s.start, Wrote: s.wrote, Collecting: s.collecting,
	}
}

func (s *priced) start(chip placement.Chip) {
	s.heat.restore(chip, s.shape.EraseBlocks)
	s.review(chip)
}

func (s *priced) wrote(chip placement.Chip, block int, mode placement.Mode) {
	s.heat.write(block, chip.Clock())
	period := &s.price.period
	period.writes++
	if mode == placement.Base {
		period.baseWrites++
	}
	if s.heat.of(block) >= s.price.admitted {
		period.admissible++
	}
	if s.heat.periodIsOver() {
		s.price.endPeriod()
		s.heat.nextPeriod()
		s.review(chip)
	}
}

func (s *priced) review(chip placement.Chip) {
	s.base.review(chip)
	s.foldsApart = s.base.affordableStreams(chip) > foldStream
	s.price.review(chip.Usage())
	s.hot.review(chip.Usage())
}

func (s *priced) place(chip placement.Chip, w placement.Write) int {
	excess := s.heat.afterWrite(w.Block) - s.price.admitted
	if excess >= 0 && s.price.repaysOpening && hotHasRoom(s.shape, chip, w.Die, s.hot.forWrite(excess)) {
		return s.hot.forWrite(excess)
	}
	return s.base.forWrite(w.Block)
}

func (s *priced) collecting(chip placement.Chip, eraseBlock int) {
	s.keeps[eraseBlock] = s.keepsAny(chip)
}

func (s *priced) keepsAny(chip placement.Chip) bool {
	return s.price.repaysOpening && canStay(chip.Usage())
}

func (s *priced) relocate(chip placement.Chip, m placement.Move) int {
	if m.Evicted { // no collection has begun
		s.keeps[m.From] = s.keepsAny(chip)
	}
	switch {
	case m.Mode == placement.Base:
		s.price.period.baseRelocations++
	case m.MayStayHot && s.keeps[m.From] && s.heat.of(m.Block) >= s.price.staying:
		return s.hot.forMove(s.heat.of(m.Block) - s.price.admitted)
	case s.foldsApart:
		return s.base.forMove(m.Block, foldStream)
	}
	return s.base.forMove(m.Block, relocationStream)
}

func (s *priced) victim(chip placement.Chip, c placement.Collection) placement.Victim {
	faded := s.fadedEraseBlock(chip, c)
	if faded != placement.None {
		return placement.Victim{EraseBlock: faded}
	}
	return victimOfEitherMode(chip, c, func(base, hot placement.EraseBlock) bool {
		usage := chip.Usage()
		switch {
		case s.shape.Cache: // the hot victim is left from a mount with a larger cache, or with none
			return true
		case !s.price.repaysOpening && 2*hot.Live < hot.Wordlines: // no write will come to fill it
			return true
		case c.For == placement.Hot && !canGrow(usage): // the hot mode may only use its own erase blocks again
			return true
		}
		return hot.Cost() == 0 || hotIsSparse(s.shape, usage) && hot.Cost() < 2*base.Cost()
	})
}

// fadedEraseBlock moves a hand over a die's erase blocks. It returns one of the hot mode whose data has mostly lost its heat,
// if folding that is worth the cost, or else None. No victim policy would find it, since it may never have a stale wordline.
func (s *priced) fadedEraseBlock(chip placement.Chip, c placement.Collection) int {
	if c.HotVictims > 0 || s.price.room == 0 {
		return placement.None
	}
	hand := &s.hands[c.Die]
	for range handSteps {
		*hand += s.shape.Dies
		if *hand >= s.shape.EraseBlocks {
			*hand = c.Die
		}
		b := chip.EraseBlock(*hand)
		if b.Mode != placement.Hot || !b.Collectable || b.Worn {
			continue
		}
		faded := s.faded(chip, *hand)
		if 2*faded > b.Live && s.price.repaysFolding(b, faded) {
			return *hand
		}
	}
	return placement.None
}

// faded counts the live blocks of an erase block that its collection would fold.
func (s *priced) faded(chip placement.Chip, eraseBlock int) (count int) {
	for block := range chip.Blocks(eraseBlock) {
		if s.heat.of(block) < s.price.staying {
			count++
		}
	}
	return count
}
