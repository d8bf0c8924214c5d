package ftl

import "github.com/womfs/womfs/blockdev/placement"

// usage says how the chip's room is shared between the modes.
func (p *pools) usage() placement.Usage {
	blocks, dies := &p.m.blocks, len(p.free)
	base, hot, perBlock := &blocks.modes[BaseMode], &blocks.modes[HotMode], int(blocks.perBlock)
	forBase := len(blocks.all) - hot.inUse - p.retired - dies*p.reserve
	borrowed := hot.inUse
	for die := range p.cache.dies {
		share := &p.cache.dies[die]
		forBase -= share.free.len
		if !p.cache.fixed() {
			borrowed -= share.inUse() // without a fixed cache, the cached erase blocks are worn out for the base mode
		}
	}
	return placement.Usage{
		Live: base.live + hot.live, HotEraseBlocks: hot.inUse, HotLive: hot.live, HotReusable: hot.reusable,
		Slack: forBase*perBlock - base.live, Borrowed: borrowed*perBlock - hot.live,
		// A hundredth of a large chip stays too, so that data which goes stale in order has time to go stale before its collection.
		LeastSlack: max((plainStreams+1)*dies*perBlock, len(p.m.wordlines)/100),
	}
}

// canBorrow reports whether all the data would still fit if the hot mode grew.
func (p *pools) canBorrow() bool {
	u := p.usage()
	return u.Slack >= u.LeastSlack
}

// hotMayGrow reports whether the hot mode may take a die's next erase block with no collection.
func (p *pools) hotMayGrow(die int) bool {
	switch {
	case p.nextIsWornForHot(die):
		return false
	case p.cache.fixed():
		return !p.cache.isWhole(die)
	}
	return p.canBorrow()
}
