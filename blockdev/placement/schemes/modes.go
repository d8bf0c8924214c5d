package schemes

import "github.com/womfs/womfs/blockdev/placement"

// This file has what the two schemes with a hot mode share.

const (
	// foldStream keeps folded data apart where there are no classes. It may never be written again, unlike what is relocated.
	foldStream = firstMiddleStream
	// starvingCost is that of a victim with one stale wordline in sixteen.
	starvingCost = 15
)

// baseStreams are the same for both schemes, so a volume that changes between them keeps its open erase blocks.
func baseStreams(separate bool) []placement.Stream {
	if separate {
		return make([]placement.Stream, mostClasses)
	}
	return make([]placement.Stream, foldStream+1)
}

// victimOfEitherMode chooses between the best victim of each mode. It asks prefersHot only where both have one, and the base mode is not starving.
func victimOfEitherMode(chip placement.Chip, c placement.Collection, prefersHot func(base, hot placement.EraseBlock) bool) placement.Victim {
	base := c.Best(placement.Base)
	hot := c.Best(placement.Hot)
	switch {
	case hot == placement.None:
		return placement.Victim{EraseBlock: base}
	case base == placement.None:
		return placement.Victim{EraseBlock: hot}
	case starves(chip, base):
		return placement.Victim{EraseBlock: hot, FoldAll: true}
	case prefersHot(chip.EraseBlock(base), chip.EraseBlock(hot)):
		return placement.Victim{EraseBlock: hot}
	}
	return placement.Victim{EraseBlock: base}
}

// starves reports whether the base mode's best victim is nearly all live, while the hot mode has most of the room.
// A volume gets there as it fills, and a price would find out only after thousands of such victims.
func starves(chip placement.Chip, victim int) bool {
	usage := chip.Usage()
	return chip.EraseBlock(victim).Cost() > starvingCost && usage.Borrowed > usage.Slack
}
