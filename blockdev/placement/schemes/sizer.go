package schemes

import (
	"math/bits"

	"github.com/womfs/womfs/blockdev/placement"
)

// sizer decides what the hot mode holds, for how long, and how many erase blocks it may have.
type sizer struct {
	shape   placement.Shape
	cohorts cohorts
	lives   *lifeTable
	stays   *stays
	price   *price
	backoff *backoff
	// own reads the chip's meter, and uncoded reads the uncoded twin's meter.
	own, uncoded reading
	// mostEraseBlocks is the size of the hot mode by the plan.
	mostEraseBlocks int
	// inherited is the erase blocks that the hot mode keeps for the data that a mount has found there, while lives are learnt. The count dwindles from period to period.
	inherited int
}

func newSizer(shape placement.Shape, cohorts cohorts, own, uncoded *meter) *sizer {
	return &sizer{
		shape: shape, cohorts: cohorts, lives: newLifeTable(shape, cohorts.count()), stays: newStays(cohorts.count()),
		price: &price{shape: shape}, backoff: newBackoff(shape), own: reading{meter: own}, uncoded: reading{meter: uncoded},
	}
}

func (s *sizer) start(u placement.Usage) {
	s.uncoded.follow(s.uncoded.meter) // start again, since the twin's meter has counted the copying of the chip's data
	s.inherited = min(u.HotEraseBlocks, mostUseful(s.shape, float64(u.HotLive)))
	s.cohorts.shortfall = s.cohorts.heat.shortfall()
	s.price.review(u, tally{}, tally{}, 0)
	s.plan()
}

func (s *sizer) wrote(chip placement.Chip, block int) {
	s.lives.write(block, s.cohorts.of(chip, block))
	s.cohorts.wrote(chip, block)
	if s.cohorts.heat.periods == 0 && bits.OnesCount32(s.lives.now) == 1 { // a large chip's first period is long
		s.plan()
	}
}

// review follows each period.
func (s *sizer) review(u placement.Usage) {
	s.own.endPeriod()
	s.uncoded.endPeriod()
	s.cohorts.shortfall = s.cohorts.heat.shortfall()
	s.inherited = s.inherited * 3 / 4
	s.price.review(u, s.own.recent, s.uncoded.recent, s.cohorts.heat.periods)
	if !hasCache(s.shape) { // the base mode cannot have a cache's room back
		s.backoff.review(s.own.period, s.uncoded.period, s.stays.held, u.HotEraseBlocks, s.mostEraseBlocks)
	}
	s.plan()
	s.lives.fade()
}

func (s *sizer) plan() {
	byPrice, limit := s.price.mayHold(), s.backoff.mayHold()
	s.stays.plan(s.lives, s.cohorts.distinct(), s.price.costs, func(worth float64) float64 { return min(byPrice(worth), limit) })
	if !s.price.repaysOpening(s.stays) {
		s.stays.clear()
	}
	s.mostEraseBlocks = max(s.price.eraseBlocksFor(s.stays), s.inherited)
}

// turnTo has the chip sort and price as a twin does. The chip starts from the twin's measurements, which would take long to repeat.
func (s *sizer) turnTo(twin *sizer) {
	s.cohorts.ignoresGroups = twin.cohorts.groups == nil
	s.uncoded.follow(twin.uncoded.meter)
	s.price.usageSums = twin.price.usageSums
	*s.backoff = *twin.backoff
}

// mayGrow reports whether the hot mode may take another erase block.
func (s *sizer) mayGrow(u placement.Usage) bool {
	return canGrow(u) && u.HotEraseBlocks < s.mostEraseBlocks
}

func (s *sizer) isOversized(u placement.Usage) bool { return u.HotEraseBlocks > s.mostEraseBlocks }

// overstays reports whether a live block should leave the hot mode.
func (s *sizer) overstays(block int) bool {
	cohort := s.lives.cohortOf(block)
	if cohort == noCohort {
		return s.inherited == 0
	}
	return float64(s.lives.age(block)) >= s.stays.ofHeld(block, cohort)
}
