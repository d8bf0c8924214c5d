package ftl

// stream is an erase block being filled: its wordlines from Next to End are erased.
type stream struct{ Next, End Place }

func (s stream) room() int        { return int(s.End - s.Next) }
func (s stream) has(w Place) bool { return s.Next <= w && w < s.End }

// streams has each die's open erase blocks.
type streams struct {
	m        *Map
	layout   *layout
	pools    *pools
	recycler *recycler
	reuser   *reuser
	dies     [][]stream // by streamID
}

func newStreams(l *layout, p *pools, r *reuser) *streams {
	s := &streams{m: p.m, layout: l, pools: p, recycler: p.recycler, reuser: r}
	for range p.free {
		s.dies = append(s.dies, make([]stream, len(l.streams)))
	}
	return s
}

// open gives a stream its die's next erase block.
func (s *streams) open(die int, id streamID, forRelocation bool) {
	s.begin(s.pools.take(die, s.layout.modeOf(id)), id, forRelocation)
}

// openCached gives a stream of the hot mode its die's next erase block of the cache.
func (s *streams) openCached(die int, id streamID) error {
	free := &s.pools.cache.dies[die].free
	if s.m.blocks.all[free.front()].held > 0 {
		return ErrCheckpoint
	}
	s.begin(free.pop(), id, false)
	return nil
}

func (s *streams) begin(index int, id streamID, forRelocation bool) {
	b, wanted := &s.m.blocks.all[index], s.layout.streams[id]
	s.recycler.prepare(index, wanted.mode, !wanted.hostOnly) // relocation has no room to spare for damaged wordlines
	open := &s.dies[b.die][id]
	open.Next, open.End = s.m.Span(index)
	b.programmed = true
	b.stream = id
	b.queue = s.reuser.startingQueue(id, forRelocation)
	b.openedAt = s.m.clock
	b.filledAt = s.m.clock
	b.lostAt = s.m.clock
	s.m.blocks.setState(index, filling)
	s.m.touchEraseBlock(index)
}

// take claims the next erased wordline of a stream that has room.
func (s *streams) take(open *stream) Place {
	m, w := s.m, open.Next
	open.Next++
	index := m.blocks.indexOf(w)
	m.wordlines[w].state = claimed
	m.blocks.all[index].filledAt = m.clock // until the erase block is full, filledAt shows whether its stream is still in use
	m.blocks.unrank(index)
	if open.room() == 0 {
		m.blocks.setState(index, filled)
		m.touchEraseBlock(index)
	}
	return w
}

// takeAny claims an erased wordline for relocation, from the first of a die's streams that has room.
func (s *streams) takeAny(die int) (Place, bool) {
	for _, id := range s.layout.forRelocation {
		open := &s.dies[die][id]
		if open.room() > 0 {
			return s.take(open), true
		}
	}
	return 0, false
}

// relocationRoom is the erased wordlines that relocation may take from a die's open erase blocks.
func (s *streams) relocationRoom(die int) (room int) {
	for _, id := range s.layout.forRelocation {
		room += s.dies[die][id].room()
	}
	return room
}

// abandon ends a stream early, and leaves its erased wordlines stale.
func (s *streams) abandon(open *stream) {
	for open.room() > 0 {
		s.m.release(s.take(open))
	}
}

// stopFilling ends the stream that is filling an erase block, if any.
func (s *streams) stopFilling(index int) {
	b := &s.m.blocks.all[index]
	if b.state == filling {
		s.abandon(&s.dies[b.die][b.stream])
	}
}

// holdsRoom reports whether a stream has erased wordlines that the base mode could have if the stream were ended.
func (s *streams) holdsRoom(open stream) bool {
	return open.room() > 0 && !s.m.blocks.at(open.Next).cached
}

// endUnused ends a die's streams that nothing has gone to for a chip's worth of writes. It spares the plainStreams,
// unless the scheme has a hot mode: such a scheme can turn from one set of streams to another.
func (s *streams) endUnused(die int) {
	first := plainStreams
	if s.layout.hasHot() && s.pools.pooled > 0 { // the stream of last resort must be able to open again
		first = 0
	}
	for id := first; id < len(s.layout.streams); id++ {
		open := &s.dies[die][id]
		if s.holdsRoom(*open) && s.m.clock-s.m.blocks.at(open.Next).filledAt > uint64(len(s.m.wordlines)) {
			s.abandon(open)
		}
	}
}

// endAny ends one of a die's streams other than the last resort, and reports whether any was open. Once all such streams are ended, the capacity always leaves a victim.
func (s *streams) endAny(die int) bool {
	for id := range s.dies[die] {
		open := &s.dies[die][id]
		if streamID(id) != s.layout.lastResort && s.holdsRoom(*open) {
			s.abandon(open)
			return true
		}
	}
	return false
}

// endCached ends one of a die's streams that is filling an erase block of the cache.
func (s *streams) endCached(die int) {
	for id := range s.dies[die] {
		open := &s.dies[die][id]
		if open.room() > 0 && s.m.blocks.at(open.Next).cached {
			s.abandon(open)
			return
		}
	}
}
