package ftl

// mostChangesOfMind is how often a scheme may turn down the stream that room was just made in, before the write is put in that stream anyway.
const mostChangesOfMind = 8

// wait is the state of the write that has found no wordline. The wait ends when any write finds a wordline.
type wait struct {
	// served says that room has been made for the write since the write last asked for a wordline.
	served                   bool
	changesOfMind, evictions int
}

// placer finds the wordline for a write of the host, where no collection is needed.
type placer struct {
	m       *Map
	pools   *pools
	streams *streams
	reuser  *reuser
	adviser *adviser
	address func(block uint32) int64

	// turn is the die that the next wordline comes from.
	turn int
	// detour says that the die of a block's address had no room, so the next write goes to the die in turn.
	detour bool
	// wanted is the stream of the last write that found no wordline.
	wanted streamID
	wait   wait
}

func (p *placer) choose(block uint32) (w Place, ok bool) {
	if p.pools.wornOut {
		return 0, false
	}
	from := p.m.places[block]
	if from >= 0 && p.m.canRewrite(from) && p.m.withinLimit(from) && p.adviser.rewrites(block) {
		p.wait = wait{}
		return from, true
	}
	dies := len(p.streams.dies)
	if p.address != nil && !p.detour {
		p.turn = int(p.address(block) % int64(dies))
	}
	p.detour = false
	id := p.streamFor(block)
	w, ok = p.take(p.turn, id, from)
	if ok {
		p.turn = after(p.turn, dies)
		p.wait = wait{}
	} else {
		p.wanted = id
	}
	return w, ok
}

func (p *placer) wantedMode() Mode { return p.streams.layout.modeOf(p.wanted) }

// streamFor follows the scheme, unless the scheme keeps turning down the room that was made for the write.
func (p *placer) streamFor(block uint32) streamID {
	id := p.adviser.place(p.turn, block)
	if !p.wait.served {
		return id
	}
	p.wait.served = false
	switch {
	case id == p.wanted:
	case p.wait.changesOfMind < mostChangesOfMind:
		p.wait.changesOfMind++
	default:
		p.adviser.counters.Overruled++
		return p.adviser.possible(p.turn, p.wanted)
	}
	return id
}

// take claims a wordline of a die, for a block that does not stay where it is.
func (p *placer) take(die int, id streamID, from Place) (w Place, ok bool) {
	if p.reuser.staysQuiet(from) {
		w, ok = p.reuser.take(die, quiet)
		if ok || p.reuser.awaitsQuiet(die) {
			return w, ok
		}
	}
	open := &p.streams.dies[die][id]
	if open.room() == 0 && p.mayOpenErased(die, id) {
		p.streams.open(die, id, false)
	}
	if open.room() > 0 {
		if p.reuser.keepsQuiet && from != Unmapped {
			p.reuser.makeBusy(p.m.blocks.indexOf(open.Next))
		}
		return p.streams.take(open), true
	}
	if p.streams.layout.modeOf(id) != p.m.blocks.reuseMode {
		return 0, false
	}
	w, ok = p.reuser.takeFor(die, id, false)
	replacesTrimmed := p.m.blocks.mixed() && from == Unmapped // or what trims free in quiet erase blocks would lie idle
	if !ok && (replacesTrimmed || p.reuser.hasQuietToSpare(die)) {
		return p.reuser.take(die, quiet)
	}
	return w, ok
}

// mayOpenErased reports whether a stream may have a die's next erase block, and that erase block needs no erase.
func (p *placer) mayOpenErased(die int, id streamID) bool {
	if p.pools.aboveReserve(die) <= 0 || p.pools.next(die).programmed {
		return false
	}
	return p.streams.layout.modeOf(id) == BaseMode || p.pools.hotMayGrow(die)
}
