package ftl

import "errors"

// ErrCheckpoint is returned where the only room left is held for a checkpoint.
var ErrCheckpoint = errors.New("the device needs a checkpoint to make room")

const (
	// mostKeptHot is how many victims may keep their data in the hot mode while one write waits. Keeping frees little, and folding always frees room.
	mostKeptHot = 2
	// mostLevellingMoves bounds the erase blocks that wear levelling moves in a row.
	mostLevellingMoves = 4
)

// round is what collection has done while one write waits. A round lasts through the checkpoints that the write needs, or the write might wait for ever.
type round struct {
	hotVictims int
	// foldsAll says that the scheme wants nothing more to stay in the hot mode.
	foldsAll bool
	// cramped says that streams had to be ended to find a victim, so relocation opens only the stream of last resort.
	cramped bool
}

// job is the collection of one victim, which can stop after any wordline.
type job struct {
	victim int
	// left has the victim's wordlines that were live when the job began, and have not been moved.
	left  []Place
	terms terms
}

// collector empties victims, for a write that waits and for idle work alike.
type collector struct {
	m       *Map
	pools   *pools
	streams *streams
	ranking *ranking
	adviser *adviser
	mover   *mover
	// collected counts the victims, ever.
	collected uint64
	// room is the memory for the list of wordlines in collect's job.
	room []Place
}

// nextVictim prefers an erase block within the wear gap of a die's least worn erase block. The result is none only if the die has no victim at all.
func (c *collector) nextVictim(die, leastWorn int, wanted Mode, r *round) int {
	victim := c.adviser.victim(die, c.ranking.wearLimit(leastWorn), wanted, r)
	if victim == none {
		return c.adviser.victim(die, anyWear, wanted, r)
	}
	return victim
}

// alwaysFolds reports whether no data may stay in the hot mode when its erase block is collected, as in a drive's cache.
func (c *collector) alwaysFolds() bool { return c.streams.layout.transit || c.pools.cache.fixed() }

// begin starts on a victim, whose wordlines are not offered for reuse from now on. The job keeps its list of the live wordlines in room.
func (c *collector) begin(victim int, r *round, room []Place) job {
	b := &c.m.blocks.all[victim]
	c.streams.stopFilling(victim)
	j := job{victim: victim, terms: terms{leaveOne: b.worn || b.cached, cramped: r.cramped}}
	if b.live > 0 {
		j.left = c.m.listLive(victim, room)
	}
	if b.mode == HotMode && b.live > 0 {
		r.hotVictims++
		j.terms.mayStayHot = !c.alwaysFolds() && !r.foldsAll && r.hotVictims <= mostKeptHot
	}
	c.adviser.collecting(victim)
	b.draining = true
	return j
}

// step relocates the victim's next live block, and the victim must have one left. The host may have overwritten listed blocks since the last step.
func (c *collector) step(j *job) error {
	for !c.m.wordlines[j.left[0]].live() {
		j.left = j.left[1:]
	}
	return c.mover.move(j.left[:1], &j.terms)
}

// finish puts a victim without data in its pool, or retires the victim.
func (c *collector) finish(victim int) {
	b := &c.m.blocks.all[victim]
	b.draining = false
	c.collected++
	if b.mode == HotMode {
		c.m.touchEraseBlock(victim)
	}
	c.pools.dispose(victim)
}

// collect does a victim's whole job, or nothing if the victim's data has no room before a checkpoint.
func (c *collector) collect(victim int, r *round) error {
	b := &c.m.blocks.all[victim]
	caresWhere := c.streams.layout.sorts() || c.mover.byAddress
	if caresWhere && b.live > 0 && c.pools.anyNextIsHeld() { // the victim's data would go to whichever stream has room
		c.m.blocks.unrank(victim)
		return ErrCheckpoint
	}
	j := c.begin(victim, r, c.room)
	c.m.blocks.unrank(victim)
	var err error
	switch {
	case b.live == 0:
	case int(b.live) > c.roomAtHand():
		err = ErrCheckpoint
	default:
		err = c.mover.move(j.left, &j.terms)
	}
	if err != nil {
		b.draining = false
		return err
	}
	c.finish(victim)
	return nil
}

// roomAtHand is the wordlines that one victim's data can have with no checkpoint.
func (c *collector) roomAtHand() int {
	room := c.mover.openRoom()
	for die := range c.pools.free {
		if c.pools.canOpen(die) {
			room += int(c.m.blocks.perBlock)
		}
	}
	return room
}

// canRetire reports whether an erase block's data can move and still leave an erase block in
// the pool. Retiring gains no room, and later collections and a restart need the pooled erase block.
func (c *collector) canRetire(index int) bool {
	return int(c.m.blocks.all[index].live) <= (c.pools.pooled-1)*int(c.m.blocks.perBlock)+c.mover.openRoom()
}

func (c *collector) refillAboveReserve(die int, wanted Mode, r *round) (made bool, err error) {
	return c.refill(die, wanted, r, func() bool { return c.pools.aboveReserve(die) > 0 })
}

// refill collects a die's erase blocks until enough reports true, or the die has no victim left. A write for the wanted mode is waiting.
func (c *collector) refill(die int, wanted Mode, r *round, enough func() bool) (made bool, err error) {
	blocks, recycler := &c.m.blocks, c.pools.recycler
	var waiting []int // worn victims, until there is room for their data
	defer func() {
		for _, index := range waiting {
			blocks.all[index].waiting = false
			blocks.unrank(index)
		}
	}()
	for levellingMoves := 0; err == nil && !c.pools.wornOut; {
		switch leastWorn, lags := c.ranking.leastWorn(die); {
		case len(waiting) > 0 && c.canRetire(waiting[0]):
			blocks.all[waiting[0]].waiting = false
			err = c.collect(waiting[0], r)
			waiting = waiting[1:]
		case lags && levellingMoves < mostLevellingMoves && !recycler.judge(leastWorn):
			levellingMoves++
			err = c.collect(leastWorn, r)
		case enough():
			return true, nil
		default:
			victim := c.nextVictim(die, leastWorn, wanted, r)
			switch {
			case victim == none:
				if !c.streams.endAny(die) {
					return false, nil
				}
				r.cramped = true
			case !recycler.judge(victim):
				err = c.collect(victim, r)
			case !blocks.all[victim].waiting:
				blocks.all[victim].waiting = true
				waiting = append(waiting, victim)
			}
		}
	}
	return false, err
}
