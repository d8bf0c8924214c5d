package schemes

import (
	"math"

	"github.com/womfs/womfs/blockdev/placement"
)

// This file has what the schemes with a hot mode share.

const (
	// foldStream keeps folded data apart where there are no classes. Folded data may never be written again, unlike relocated data.
	foldStream = firstMiddleStream
	// starvingCost is the Cost of a victim with one stale wordline in sixteen.
	starvingCost = 15
	// hotLiveShare is about how much of the hot mode's wordlines is live, when room is short.
	hotLiveShare = 0.8
	// memoryChips is how many chips' worths of writes it takes for what a scheme has measured to halve.
	memoryChips = 4
)

// periodFading is what is left of a measurement after a period.
func periodFading() float64 { return math.Exp2(-1.0 / (periodsAChip * memoryChips)) }

// hasCache reports whether the hot mode has erase blocks of its own, and so a fixed size.
func hasCache(shape placement.Shape) bool { return shape.CacheEraseBlocks > 0 }

func hotEraseBlocks(shape placement.Shape, chip placement.Chip) (hot []int) {
	for eraseBlock := range shape.EraseBlocks {
		if chip.EraseBlock(eraseBlock).Mode == placement.Hot {
			hot = append(hot, eraseBlock)
		}
	}
	return hot
}

// baseStreams are the same for Priced and SLCCache, so a volume that changes between the two keeps its open erase blocks.
func baseStreams(separate bool) []placement.Stream {
	if separate {
		return make([]placement.Stream, mostClasses)
	}
	return make([]placement.Stream, foldStream+1)
}

// victimOfEitherMode chooses between the best victim of each mode. It asks prefersHot only where both modes have a victim, and the base mode is not starving.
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
// The base mode starves as a volume fills, and a price would find out only after thousands of such victims.
func starves(chip placement.Chip, victim int) bool {
	usage := chip.Usage()
	return chip.EraseBlock(victim).Cost() > starvingCost && usage.Borrowed > usage.Slack
}

// canGrow reports whether all the data would still fit if the hot mode grew.
func canGrow(u placement.Usage) bool { return u.Slack >= u.LeastSlack }

// canStay reports whether the hot mode may stay as large as it is.
func canStay(u placement.Usage) bool { return u.Slack >= u.LeastSlack/2 }

// hotIsSparse reports whether enough of the hot mode is stale for its collection to be cheap.
func hotIsSparse(shape placement.Shape, u placement.Usage) bool {
	const withOneWrite = 0.7 // every write then leaves a dead wordline, so collection is frequent, and must move less
	if shape.Writes == 1 {
		return hotIsUnder(withOneWrite, shape, u)
	}
	return hotIsUnder(hotLiveShare, shape, u)
}

// hotIsUnder reports whether less than a share of the hot mode's wordlines is live.
func hotIsUnder(share float64, shape placement.Shape, u placement.Usage) bool {
	return float64(u.HotLive) < share*float64(u.HotEraseBlocks)*float64(shape.HotWordlines)
}
