package ftl

import (
	"errors"
	"slices"
)

// Resume keeps for each stream only the erased wordlines at the end of its erase block.
func (t *Table) Resume() {
	for _, die := range t.streams.dies {
		for id := range die {
			t.streams.resume(&die[id])
		}
	}
}

// Start works out the pools, and the state of each wordline that is not live. Then it starts the scheme.
func (t *Table) Start() error {
	blocks := &t.blocks
	for die := range t.streams.dies {
		t.streams.start(die)
	}
	steppedDown := slices.ContainsFunc(blocks.all, func(b eraseBlock) bool { return b.step > 0 })
	blocks.oneCoding = !blocks.mixed() && t.pools.recycler.steps == 0 && !steppedDown
	t.pools.cache.start()
	if t.bitlines != nil {
		t.bitlines.start()
	}
	for index := range blocks.all {
		t.startEraseBlock(index)
	}
	t.pools.setReserve()
	t.pools.gather(BaseMode, t.pools.reserve)
	t.pools.gather(HotMode, 1) // the hot mode's records say which were pooled, so a hot erase block is taken only for an empty pool
	if t.pools.pooled == 0 {
		return errors.New("the block map is damaged: it leaves no erase block free")
	}
	for _, twin := range t.twins {
		err := twin.startAsTwin(t.Map)
		if err != nil {
			return err
		}
	}
	t.adviser.start()
	return t.pools.checkCache()
}

func (t *Table) startEraseBlock(index int) {
	b := &t.blocks.all[index]
	var open stream
	switch {
	case !b.programmed, b.wasPooled && b.live == 0 && b.state != filling:
		t.pools.add(index)
		return
	case b.state == filling:
		open = t.streams.dies[b.die][b.stream]
	case b.state == retired && b.live == 0:
		t.pools.countRetired(index)
	default:
		t.blocks.setState(index, filled)
	}
	for w, end := t.Span(index); w < end; w++ {
		if !t.wordlines[w].live() && !open.has(w) {
			t.release(w)
		}
	}
}

// resume moves a stream past the last wordline that has been programmed.
func (s *streams) resume(open *stream) {
	for w := open.Next; w < open.End; w++ {
		if s.m.wordlines[w].generation > 0 {
			open.Next = w + 1
		}
	}
}

// start goes on with a die's loaded streams, and ends any stream that damaged records have put on the wrong erase block.
func (s *streams) start(die int) {
	for id := range s.dies[die] {
		open := &s.dies[die][id]
		if id >= plainStreams {
			s.resume(open)
		}
		if open.room() == 0 {
			continue
		}
		index := s.m.blocks.indexOf(open.Next)
		b := &s.m.blocks.all[index]
		if b.mode != s.layout.modeOf(streamID(id)) || b.state == filling {
			*open = stream{}
			s.m.touchEraseBlock(index) // or the record would open the erase block again
			continue
		}
		b.programmed = true
		b.stream = streamID(id)
		if s.layout.streams[id].private {
			b.queue = s.reuser.queueOf(b.stream)
		}
		s.m.blocks.setState(index, filling)
	}
}

// gather gives each die's pool a mode's erase blocks without data, until the pool has want erase blocks. Erase blocks with no reusable wordline go first.
func (p *pools) gather(mode Mode, want int) {
	for _, spareReusable := range []bool{true, false} {
		for index := range p.m.blocks.all {
			b := &p.m.blocks.all[index]
			empty := b.mode == mode && b.state == filled && b.live == 0 && !b.cached
			if empty && (b.reusable == 0 || !spareReusable) && p.free[b.die].len < want {
				p.add(index)
			}
		}
	}
}
