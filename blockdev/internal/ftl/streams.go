package ftl

// streamID names one of a die's open erase blocks. A chip with one mode and no separation uses only the first two.
type streamID uint8

const (
	hostStream streamID = iota
	relocationStream
	// Separation gives the first two to the hottest and the coldest class, and these to those between.
	firstMiddleStream
	hotStream = firstMiddleStream + mostClasses - plainStreams
	// What stays hot when its erase block is collected is cooler than what the host writes, so it has its own.
	keptStream = hotStream + 1
	allStreams = keptStream + 1
	// Without separation, one is free to keep folded data apart. That may never be written again, unlike what is relocated.
	foldStream = firstMiddleStream
)

const (
	plainStreams = 2
	mostClasses  = 5
	// slackAClass is the erase blocks of slack that a die needs for each class. An open one keeps half a block empty.
	slackAClass = 4
)

// stream is an erase block being filled: its wordlines from Next to End are erased.
type stream struct{ Next, End Place }

func (s stream) room() int        { return int(s.End - s.Next) }
func (s stream) has(w Place) bool { return s.Next <= w && w < s.End }

func (id streamID) mode() Mode {
	if id >= hotStream {
		return HotMode
	}
	return BaseMode
}

// uses reports whether the policy ever opens a block for a stream.
func (t *Table) uses(id streamID) bool {
	switch {
	case id == keptStream:
		return t.keepsHot()
	case id >= firstMiddleStream && id < hotStream:
		return t.config.Separate || id == foldStream && t.mixed()
	}
	return true
}

// classBounds are the degrees at which the classes after the coldest begin.
func classBounds() [mostClasses - 1]int {
	return [...]int{degreeOf(1.5), degreeOf(6), degreeOf(24), degreeOf(96)}
}

// affordableClasses is how many open blocks separation may use on a die. With 0, it parts only writes from relocations.
func (t *Table) affordableClasses() int {
	classes := min(t.slack()/(slackAClass*len(t.dies)*int(t.perBlock)), mostClasses)
	if !t.config.Separate || classes < plainStreams {
		return 0
	}
	return classes
}

// classStream returns the base mode's stream for a degree of heat. With fewer classes, neighbours share one.
func (t *Table) classStream(degree int) streamID {
	class := 0
	for class < len(t.bounds) && degree >= t.bounds[class] {
		class++
	}
	class = class * t.classes / mostClasses
	switch class {
	case 0:
		return relocationStream
	case t.classes - 1:
		return hostStream
	}
	return firstMiddleStream + streamID(class-1)
}

// streamForWrite returns where a block goes that cannot stay in place.
func (t *Table) streamForWrite(d *die, block uint32) streamID {
	if t.plain() {
		return hostStream
	}
	degree := t.heat.afterWrite(block)
	switch {
	case t.mixed() && (t.config.AdmitAll || t.price.admits(degree)) && t.hotHasRoom(d):
		return hotStream
	case t.classes == 0:
		return hostStream
	}
	return t.classStream(degree)
}

// hotHasRoom reports whether the hot mode has a wordline on a die, or may get an erase block.
func (t *Table) hotHasRoom(d *die) bool {
	switch {
	case d.streams[hotStream].room() > 0:
		return true
	case t.cacheIsWhole(d):
		return d.cacheBlocks > d.cacheRetired
	case d.cache.len > 0 && t.config.CacheBlocks == 0:
		return true
	case t.nextIsWornForHot(d):
		return t.hasReusable(d)
	case t.config.CacheBlocks > 0:
		return true
	case t.config.AdmitAll:
		return t.canCycle()
	}
	return t.canBorrow() || t.hasReusable(d) || t.canKeep() && t.hotIsSparse()
}

// hotMayGrow reports whether the hot mode may take an erase block from a die's pool.
func (t *Table) hotMayGrow(d *die) bool {
	switch {
	case t.nextIsWornForHot(d):
		return false
	case t.config.CacheBlocks > 0:
		return !t.cacheIsWhole(d)
	}
	return t.canBorrow()
}

// streamForRelocation returns where a victim's block goes. Only a write brings one into the hot mode.
func (t *Table) streamForRelocation(block uint32, from Mode) streamID {
	if t.plain() || t.round.cramped {
		return relocationStream
	}
	degree := int(t.heat.degrees[block])
	switch {
	case from == HotMode && t.round.keepsHot && degree >= t.price.staying:
		return keptStream
	case t.classes > 0:
		return t.classStream(degree)
	case from == BaseMode:
		return relocationStream
	case t.config.AdmitAll: // folds are all the writes that the base mode gets
		return hostStream
	case t.price.foldsApart:
		return foldStream
	}
	return relocationStream
}

// relocationStreams are those that relocation may take wordlines from, the hot mode's last.
func (t *Table) relocationStreams(d *die) []stream {
	if t.plain() {
		return d.streams[relocationStream:][:1]
	}
	return d.streams[:]
}

// relocationRoom is the erased wordlines of all the dies' open blocks that relocation may take.
func (t *Table) relocationRoom() (room int) {
	for i := range t.dies {
		for _, s := range t.relocationStreams(&t.dies[i]) {
			room += s.room()
		}
	}
	return room
}

// take claims the next erased wordline of a stream that has room.
func (t *Table) take(s *stream) Place {
	w := s.Next
	t.setState(w, claimed)
	s.Next++
	if !t.plain() {
		t.blockOf(w).filledAt = t.clock // until it is full, that shows whether its stream is still in use
	}
	if s.room() == 0 {
		index := int(w / t.perBlock)
		t.blocks[index].filledAt = t.clock
		t.setBlockState(index, filled)
		t.changedBlocks.add(index)
	}
	return w
}

// abandon ends a stream early.
func (t *Table) abandon(s *stream) {
	for s.room() > 0 {
		t.release(t.take(s))
	}
}

// stopFilling ends the stream of an erase block, if it has one.
func (t *Table) stopFilling(block int) {
	if t.blocks[block].state == filling {
		t.abandon(&t.dieOf(block).streams[t.streamOf(block)])
	}
}

// streamOf returns the stream that is filling an erase block.
func (t *Table) streamOf(block int) streamID {
	d := t.dieOf(block)
	for id, s := range d.streams {
		if s.room() > 0 && int(s.Next/t.perBlock) == block {
			return streamID(id)
		}
	}
	return allStreams
}

// holdsRoom reports whether a stream has erased wordlines that the base mode could have if it were ended.
func (t *Table) holdsRoom(s stream) bool { return s.room() > 0 && !t.blockOf(s.Next).cached }

// endIdleStreams ends those that only separation or the hot mode uses, once nothing has gone there for a chip's worth of writes.
func (t *Table) endIdleStreams(d *die) {
	for id := firstMiddleStream; id < allStreams; id++ {
		s := &d.streams[id]
		if t.holdsRoom(*s) && t.clock-t.blockOf(s.Next).filledAt > uint64(len(t.wordlines)) {
			t.abandon(s)
		}
	}
}

// endAnyStream ends one that is not the relocation stream, and reports whether there was one. Without them the capacity always leaves a victim.
func (t *Table) endAnyStream(d *die) bool {
	for id := range allStreams {
		if id != relocationStream && t.holdsRoom(d.streams[id]) {
			t.abandon(&d.streams[id])
			return true
		}
	}
	return false
}
