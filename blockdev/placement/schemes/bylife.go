package schemes

import "github.com/womfs/womfs/blockdev/placement"

// hintsLead is how many times as much one twin must have spent of late as the other, before the chip follows the twin that has spent less.
const hintsLead = 1.01

type byLife struct {
	priced *priced
	hinted *hinted
	// with and without are the sizers of the two twins that code, with hints and without hints.
	with, without *sizer
}

// ByLife is [Priced] with hints. It learns how long each of the busiest groups' writes live, codes the writes that die soon, and evicts
// the survivors into their group's own stream, as [Hinted] does. Groups can also mislead, and their open erase blocks
// cost room. So twins try the load with the hints and without, and the chip ignores the hints while the twin without hints does better.
func ByLife(shape placement.Shape, persistent bool) placement.Scheme {
	sorted, plain := newMeter(shape), newMeter(shape)
	own := newPriced(shape, false, newHandleTable(shape, MostHandles), sorted)
	twinShape, uncoded := shape, uncodedShape(shape)
	twinShape.BitlineLimit = 0
	with := newPriced(twinShape, false, newHandleTable(shape, MostHandles), sorted)
	without := newPriced(twinShape, false, nil, plain)

	s := &byLife{priced: own, hinted: newHinted(shape, own.scheme(), persistent), with: with.sizer, without: without.sizer}
	scheme := s.hinted.scheme()
	scheme.Wrote = s.wrote
	// The uncoded twins come first, since the twins that code read their meters. A cache has a fixed size, and so needs no uncoded twin.
	if !hasCache(shape) {
		scheme.Twins = []placement.Scheme{sorted.around(Hinted(uncoded, Plain(uncoded), persistent)), plain.around(Plain(uncoded))}
	}
	scheme.Twins = append(scheme.Twins, Hinted(twinShape, with.scheme(), persistent), without.scheme())
	return scheme
}

func (s *byLife) wrote(chip placement.Chip, block int, mode placement.Mode) {
	s.hinted.wrote(chip, block, mode)
	followed, other := s.with, s.without
	if s.hinted.ignored {
		followed, other = other, followed
	}
	if followed.own.recent.spent > hintsLead*other.own.recent.spent {
		s.hinted.ignored = !s.hinted.ignored
		s.priced.sizer.turnTo(other)
	}
}
