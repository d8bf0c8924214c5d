package schemes

import (
	"math"
	"slices"

	"github.com/womfs/womfs/blockdev/placement"
)

const (
	// usedShare is about how many of a hot erase block's writes the host gets. The rest go to moves, or are left unused.
	usedShare = 0.87
	// randomElasticity is the percent by which relocations rise for each percent of slack that is lost, under random writes.
	randomElasticity = 1.5
	// steepElasticity takes the place of randomElasticity where the twin relocates nothing. Data then dies in order, and needs no relocation until it no longer fits.
	steepElasticity = 3.5
	// crowdingElasticity is the percent by which the hot mode holds less for each percent that its writes cost more than usual.
	crowdingElasticity = 2
	// openBlocks is about the erase blocks that the hot mode wastes on a die at any size: in its first stream, and its next victim.
	openBlocks = 2
	// peakChips is for how many chips' worths of writes a peak of the load's data is remembered.
	peakChips = 8
	// leastLiveShare of the hot mode's wordlines is planned to be live, however sparse the hot mode has been.
	leastLiveShare = 0.5
)

// writeCosts are the wear of a write to each mode, in uncoded programs. The base mode's cost includes its relocations.
type writeCosts struct{ base, hot float64 }

func usualHotCost(shape placement.Shape) float64 { return hotProgramCost(shape) / usedShare }

// measuredCosts takes a hot write to cost no less than usual, since the waste of a hot erase block shows only at its erase.
func measuredCosts(shape placement.Shape, t tally) writeCosts {
	const fewWrites = 0.01 // a mode with a smaller share of the writes says little of its costs
	few, usual := 1+fewWrites*t.writes, usualHotCost(shape)
	hotSpent := t.spent - t.baseWrites - t.relocations
	return writeCosts{base: 1 + t.relocations/max(t.baseWrites, few), hot: max((hotSpent+few*usual)/(t.hotWrites+few), usual)}
}

// usageSums sums the usage of the chip at the end of each period, and fades. Free is the slack that there would be with no hot mode.
type usageSums struct{ periods, slack, free, hotLive, hotReusable, hotWordlines float64 }

// price says what the hot mode's room is worth to the base mode, whose collection needs slack. Room is in wordlines of the base mode.
type price struct {
	shape placement.Shape
	usageSums
	// lastFree has what the hot mode could have kept at each of the last reviews. The hot mode takes no more than the least entry, which is from the
	// peak of the load's data, since an erase block that is given back early wastes its writes.
	lastFree []float64

	costs      writeCosts
	elasticity float64
	// room is what a wordline of slack saves, in programs for each write of the host.
	room float64
}

// review takes in the usage, with what the chip and its uncoded twin have done of late, and how many periods have ended.
func (p *price) review(u placement.Usage, own, twin tally, ended int) {
	fading, free := periodFading(), float64(u.Slack+u.Borrowed)
	p.periods = fading*p.periods + 1
	p.slack = fading*p.slack + float64(max(u.Slack, u.LeastSlack))
	p.free = fading*p.free + free
	p.hotLive = fading*p.hotLive + float64(u.HotLive)
	p.hotReusable = fading*p.hotReusable + float64(u.HotReusable)
	p.hotWordlines = fading*p.hotWordlines + float64(u.HotEraseBlocks*p.shape.HotWordlines)
	// A peak of the data that lies in the hot mode takes no room from the base mode.
	p.lastFree = append(p.lastFree, free-float64(u.LeastSlack)+float64(u.HotLive)-p.hotLive/p.periods)
	p.lastFree = p.lastFree[max(len(p.lastFree)-peakChips*periodsAChip, 0):]

	p.costs = measuredCosts(p.shape, own)
	caused := max(own.relocations-twin.relocations, 0) / max(own.relocations, 1)
	p.elasticity = randomElasticity + caused*(steepElasticity-randomElasticity)
	relocations := max(own.relocations/max(own.writes, 1), p.expectedRelocations(u, ended))
	p.room = p.elasticity * relocations / (p.slack / p.periods)
}

// expectedRelocations stands in until a chip has collected for a while, since a chip with erased room relocates nothing.
// The estimate starts at about the relocations that each random write causes.
func (p *price) expectedRelocations(u placement.Usage, periods int) float64 {
	const learningChips = 2
	fill := float64(u.Live) / float64(p.shape.EraseBlocks*p.shape.Wordlines)
	return max(1-float64(periods)/(learningChips*periodsAChip), 0) * fill * fill / (2 * (1 - fill))
}

// extra is the room that a block takes in the hot mode beyond its own wordline, if a share of that mode's wordlines is live.
func (p *price) extra(liveShare float64) float64 {
	return float64(p.shape.Wordlines)/(liveShare*float64(p.shape.HotWordlines)) - 1
}

// liveShare is how much of the hot mode's wordlines can be live. The share is as measured, but leaves out the openBlocks, and dead wordlines
// that lie about only because room is plentiful. So the share is low where data comes in bursts. A hot mode that is next to empty is taken to have the hotLiveShare.
func (p *price) liveShare() float64 {
	open := p.periods * float64(openBlocks*p.shape.Dies*p.shape.HotWordlines)
	needed := min(p.hotWordlines, (p.hotLive+p.hotReusable)/hotLiveShare+open)
	share := (p.hotLive + hotLiveShare*open) / max(needed, p.hotLive+open)
	// A crowded hot mode is erased with writes left, and then costs more than usual. Under a bitline limit a hot mode always costs more, so the cost says nothing of crowding.
	if p.shape.Writes > 1 && p.shape.BitlineLimit == 0 {
		share *= math.Pow(usualHotCost(p.shape)/p.costs.hot, crowdingElasticity)
	}
	return max(share, leastLiveShare)
}

// mayHold returns, for one plan, the blocks that the hot mode may hold by the worth of the last block. The base mode keeps the slack that is worth more.
func (p *price) mayHold() func(worth float64) float64 {
	if hasCache(p.shape) {
		return func(float64) float64 { return hotLiveShare * float64(p.shape.CacheEraseBlocks*p.shape.HotWordlines) }
	}
	freeAtPeak, extra := slices.Min(p.lastFree), p.extra(p.liveShare())
	return func(worth float64) float64 {
		kept := p.slack / p.periods * math.Pow(p.room*p.extra(1)/worth, 1/(p.elasticity+1))
		return min(p.free/p.periods-kept, freeAtPeak) / extra
	}
}

// repaysOpening reports whether a plan makes up for the openBlocks of each die.
func (p *price) repaysOpening(plan *stays) bool {
	return hasCache(p.shape) || plan.saved > p.room*float64(openBlocks*p.shape.Dies*p.shape.Wordlines)
}

// eraseBlocksFor returns how many erase blocks the hot mode may have for a plan. The hot mode grows to that size only as its writes need.
func (p *price) eraseBlocksFor(plan *stays) int {
	if plan.held == 0 {
		return 0
	}
	affordable := (plan.capacity*p.extra(p.liveShare()) + plan.held) / float64(p.shape.Wordlines)
	full := min(mostUseful(p.shape, plan.held), int(math.Ceil(affordable)))
	return full + (openBlocks+hotClasses(p.shape, full)-1)*p.shape.Dies
}

// mostUseful returns the most erase blocks that the hot mode can use for so many live blocks.
func mostUseful(shape placement.Shape, live float64) int {
	return int(math.Ceil(live / leastLiveShare / float64(shape.HotWordlines)))
}
