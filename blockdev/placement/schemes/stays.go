package schemes

import (
	"cmp"
	"slices"
)

// step lengthens the stay of a cohort, from one of its offers to the next.
type step struct {
	cohort   int
	from, to offer
}

func (s step) worth() float64 { return worth(s.from, s.to) }

// stays says how long each cohort's data may stay in the hot mode. A stay of 0 keeps a cohort out.
type stays struct {
	// distinct is a power of two. See [cohorts.distinct].
	distinct int
	// byCohort has the stays, and residences how long a write is in the hot mode on average.
	byCohort, residences []float64
	// tolerated has the stays of cohorts that only just miss getting in. Their data is not evicted early, or cohorts of equal worth would push each other out by turns.
	tolerated []float64
	// partial is the step that fits only for a share of its cohort's blocks, since all of a load's writes may have the same life.
	partial step
	share   float64
	// saved and held are the sums of the steps. capacity is the blocks that would fit at the worth of the last step.
	saved, held, capacity float64
	longestResidence      float64

	// steps and hull keep their memory from one plan to the next.
	steps []step
	hull  []offer
}

func newStays(cohorts int) *stays {
	return &stays{byCohort: make([]float64, cohorts), residences: make([]float64, cohorts), tolerated: make([]float64, cohorts)}
}

// of returns a block's stay. The block's number decides whether the block is in the share of the partial step, so that the same blocks are chosen each time.
func (s *stays) of(block, cohort int) float64 {
	const golden = 0x9E3779B9
	cohort &= s.distinct - 1
	if cohort == s.partial.cohort && float64(uint32(block)*golden) < s.share*(1<<32) {
		return s.partial.to.stay
	}
	return s.byCohort[cohort]
}

// ofHeld returns the stay of a block that is in the hot mode already.
func (s *stays) ofHeld(block, cohort int) float64 {
	return max(s.of(block, cohort), s.tolerated[cohort&(s.distinct-1)])
}

func (s *stays) clear() {
	clear(s.byCohort)
	clear(s.tolerated)
	*s = stays{distinct: s.distinct, byCohort: s.byCohort, residences: s.residences, tolerated: s.tolerated, steps: s.steps[:0], hull: s.hull}
}

// plan takes the steps that save most for their room first, for as long as the hot mode may hold more at that worth.
func (s *stays) plan(lives *lifeTable, distinct int, costs writeCosts, mayHold func(worth float64) float64) {
	s.clear()
	s.distinct = distinct
	for cohort := range distinct {
		counts := lives.pooled(cohort, distinct)
		s.hull = offersOf(&counts, lives.writes, costs, s.hull)
		for i := 1; i < len(s.hull); i++ {
			s.steps = append(s.steps, step{cohort, s.hull[i-1], s.hull[i]})
		}
	}
	slices.SortStableFunc(s.steps, func(a, b step) int { return cmp.Compare(b.worth(), a.worth()) })
	for i, next := range s.steps {
		if !s.take(next, mayHold(next.worth())) {
			s.tolerate(s.steps[i:])
			return
		}
	}
}

// take adds as much of a step as fits, and reports whether the whole step fitted.
func (s *stays) take(next step, capacity float64) (whole bool) {
	if capacity <= s.held {
		return false
	}
	share, more := 1.0, next.to.held-next.from.held
	if s.held+more > capacity {
		share = (capacity - s.held) / more
	}
	s.capacity = capacity
	s.held += share * more
	s.saved += share * (next.to.saved - next.from.saved)
	s.residences[next.cohort] = next.to.residence
	s.longestResidence = max(s.longestResidence, next.to.residence)
	if share < 1 {
		s.partial = next
		s.share = share
		return false
	}
	s.byCohort[next.cohort] = next.to.stay
	return true
}

// tolerate takes the steps that did not fit, the best first.
func (s *stays) tolerate(left []step) {
	const nearly = 0.75
	for _, next := range left {
		if s.held > 0 && next.from.stay == 0 && next.worth() >= nearly*left[0].worth() {
			s.tolerated[next.cohort] = next.to.stay
		}
	}
}

// pace is how many times sooner a cohort's writes leave the hot mode than the writes that stay longest.
func (s *stays) pace(cohort int) float64 {
	if cohort == noCohort {
		return 1
	}
	return s.longestResidence / max(s.residences[cohort&(s.distinct-1)], 1)
}
