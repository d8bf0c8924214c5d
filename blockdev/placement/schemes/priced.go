package schemes

import "github.com/womfs/womfs/blockdev/placement"

// idleShare is the live share of the hot mode's wordlines below which a class borrows from another class, and does not grow. Classes that come in bursts then share their room.
const idleShare = 0.6

type priced struct {
	shape   placement.Shape
	base    *sorter
	hot     hotStreams
	sizer   *sizer
	sweeper *sweeper
	// foldsApart says that the slack allows for the foldStream.
	foldsApart bool
	// wantsHot says that the last write was placed in the hot mode. Only a hot write is worth an eviction.
	wantsHot bool
	// keeps says, for each erase block that is being collected, whether its data may stay in the hot mode.
	keeps []bool
}

// Priced puts a write in the hot mode if writes to blocks of the same heat die soon enough to repay their room there, and evicts what
// outlives its stay. The scheme measures itself against an uncoded twin, and backs off where the twin does better. With separate, scheme and twin sort the base mode's
// data as [Separated] does. Priced needs a chip with two modes.
func Priced(shape placement.Shape, separate bool) placement.Scheme {
	uncoded := newMeter(shape)
	scheme := newPriced(shape, separate, nil, uncoded).scheme()
	switch {
	case hasCache(shape): // a cache's room cannot be given back, so there is nothing to back off to
	case separate:
		scheme.Twins = []placement.Scheme{uncoded.around(Separated(uncodedShape(shape)))}
	default:
		scheme.Twins = []placement.Scheme{uncoded.around(Plain(uncodedShape(shape)))}
	}
	return scheme
}

// uncodedShape is for the scheme of a twin that leaves the hot mode alone.
func uncodedShape(shape placement.Shape) placement.Shape {
	shape.HotWordlines = 0
	shape.Writes = 1
	shape.BitlineLimit = 0
	return shape
}

// newPriced takes the meter of the uncoded twin, and with hints a table of the groups.
func newPriced(shape placement.Shape, separate bool, groups *handleTable, uncoded *meter) *priced {
	base := newSorter(shape, separate)
	sizer := newSizer(shape, cohorts{heat: base.heat, groups: groups}, newMeter(shape), uncoded)
	return &priced{
		shape: shape, base: base, hot: hotStreams{shape: shape, first: len(baseStreams(separate))},
		sizer: sizer, sweeper: newSweeper(shape, sizer.overstays), keeps: make([]bool, shape.EraseBlocks),
	}
}

func (s *priced) scheme() placement.Scheme {
	return s.sizer.own.meter.around(placement.Scheme{
		Streams: append(baseStreams(s.base.separates), s.hot.list()...), Place: s.place, Relocate: s.relocate, Rewrite: s.rewrite, Victim: s.victim, Evict: s.evict,
		Start: s.start, Wrote: s.wrote, Trimmed: s.trimmed, Collecting: s.collecting,
	})
}

func (s *priced) start(chip placement.Chip) {
	hot := hotEraseBlocks(s.shape, chip)
	s.base.heat.restore(chip, hot)
	s.sizer.start(chip.Usage())
	for _, eraseBlock := range hot {
		s.sweeper.add(eraseBlock)
	}
	s.reviewStreams(chip)
}

func (s *priced) wrote(chip placement.Chip, block int, mode placement.Mode) {
	s.sizer.wrote(chip, block)
	s.sweeper.wrote(chip, block, mode)
	if s.base.heat.periodIsOver() {
		s.base.heat.nextPeriod()
		s.sizer.review(chip.Usage())
		s.reviewStreams(chip)
	}
}

func (s *priced) trimmed(_ placement.Chip, block int) { s.sizer.lives.die(block) }

func (s *priced) reviewStreams(chip placement.Chip) {
	s.base.review(chip)
	s.foldsApart = s.base.affordableStreams(chip) > foldStream
	s.hot.review(chip.Usage())
}

func (s *priced) place(chip placement.Chip, w placement.Write) int {
	stream, cohort := placement.None, s.sizer.cohorts.of(chip, w.Block)
	if s.sizer.stays.of(w.Block, cohort) > 0 {
		stream = s.withRoom(chip, w.Die, s.sizer.stays.pace(cohort))
	}
	s.wantsHot = stream != placement.None
	if s.wantsHot {
		return stream
	}
	return s.base.forWrite(w.Block)
}

// rewrite lets a block that is no longer worth the hot mode leave that mode with the block's next write, which costs no fold.
func (s *priced) rewrite(chip placement.Chip, block int) bool {
	return s.sizer.inherited > 0 || s.sizer.stays.of(block, s.sizer.cohorts.of(chip, block)) > 0
}

// withRoom returns the stream of the hot mode for a pace, if the stream has a wordline on a die, or can get a wordline by growing, by an erase
// or by an eviction. The result may instead be another class's stream, or None. A fast write repays any erase, and must not wait for slow data to die.
func (s *priced) withRoom(chip placement.Chip, die int, pace float64) int {
	stream := s.hot.forPace(pace)
	room := chip.HotRoom(die, stream)
	switch {
	case room == placement.NoRoom:
		return placement.None
	case room == placement.OwnRoom, chip.HasReusable(die, stream):
		return stream
	}
	usage, lender := chip.Usage(), s.hot.lender(chip, die)
	mayGrow := s.sizer.mayGrow(usage)
	switch {
	case lender != placement.None && (!mayGrow || hotIsUnder(idleShare, s.shape, usage)):
		return lender
	case mayGrow:
		return stream
	case !canStay(usage):
		return placement.None
	}
	repaysErase := pace >= classPace || hotIsSparse(s.shape, usage)
	if repaysErase || s.sweeper.next(chip, die) != placement.None {
		return stream
	}
	return placement.None
}

func (s *priced) evict(chip placement.Chip, die int) int {
	if !s.wantsHot {
		return placement.None
	}
	return s.sweeper.next(chip, die)
}

func (s *priced) collecting(chip placement.Chip, eraseBlock int) {
	s.keeps[eraseBlock] = canStay(chip.Usage())
}

func (s *priced) relocate(chip placement.Chip, m placement.Move) int {
	if m.Evicted { // no collection has begun
		s.collecting(chip, m.From)
	}
	switch {
	case m.MayStayHot && m.Mode == placement.Hot && s.keeps[m.From] && !s.sizer.overstays(m.Block):
		s.sweeper.follow(chip, m.Block)
		return s.hot.forPace(s.sizer.stays.pace(s.sizer.lives.cohortOf(m.Block)))
	case m.Mode == placement.Hot && s.foldsApart:
		return s.base.forMove(m.Block, foldStream)
	}
	return s.base.forMove(m.Block, relocationStream)
}

func (s *priced) victim(chip placement.Chip, c placement.Collection) placement.Victim {
	ranked := c.Best
	c.Best = func(mode placement.Mode) int {
		if mode == placement.Hot {
			return s.sweeper.cheaperThan(chip, c.Die, ranked(mode))
		}
		return ranked(mode)
	}
	return victimOfEitherMode(chip, c, func(base, hot placement.EraseBlock) bool {
		usage := chip.Usage()
		worthwhile := base.Cost() / hotWear(s.shape)
		switch {
		case hasCache(s.shape): // the hot victim is left from a mount with a larger cache, or with none
			return true
		case s.sizer.mostEraseBlocks == 0, hot.Cost() == 0: // no write will come for the hot victim, or the victim has nothing left to lose
			return true
		case c.For == placement.Hot && !s.sizer.mayGrow(usage): // the hot mode may only use its own erase blocks again
			return true
		case s.sizer.isOversized(usage): // live data that does not leave by itself has to be folded
			return hot.Cost() < worthwhile || !hotIsSparse(s.shape, usage) && base.Live > 0
		}
		// The hot mode needs its reusable wordlines, so an erase frees only the dead wordlines.
		stale := float64(hot.Wordlines - hot.Live)
		return hotIsSparse(s.shape, usage) && hot.Cost()*stale < worthwhile*(stale-float64(hot.Reusable))
	})
}
