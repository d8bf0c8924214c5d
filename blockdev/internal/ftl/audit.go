package ftl

import (
	"fmt"
	"slices"
)

// Audit returns the first way in which the table contradicts itself, or nil. No program may be under way.
func (t *Table) Audit() error {
	var mapped int64
	for _, w := range t.places {
		if w == Lost || w == WrittenOff {
			mapped++
		}
	}
	var inUse, holding [modes]int
	reusables := make([][mostQueues]int, len(t.reuse))
	for index, b := range t.blocks.all {
		err := t.auditEraseBlock(index)
		if err != nil {
			return err
		}
		mapped += int64(b.live)
		holding[b.mode] += int(b.live)
		reusables[b.die][b.queue] += int(b.reusable)
		if b.inUse() {
			inUse[b.mode]++
		}
	}
	for mode, m := range t.blocks.modes {
		if m.inUse != inUse[mode] || m.live != holding[mode] {
			return fmt.Errorf("mode %d has %d erase blocks with %d live wordlines, and counts %d with %d", mode, inUse[mode], holding[mode], m.inUse, m.live)
		}
	}
	for die, queues := range t.reuse {
		for id, q := range queues {
			if q.wordlines != reusables[die][id] {
				return fmt.Errorf("queue %d of die %d has %d reusable wordlines, and counts %d", id, die, reusables[die][id], q.wordlines)
			}
		}
	}
	if mapped != t.mapped {
		return fmt.Errorf("the map has %d blocks, and counts %d", mapped, t.mapped)
	}
	return nil
}

func (t *Table) auditEraseBlock(index int) error {
	b := &t.blocks.all[index]
	var states [checkpointed + 1]int32
	var programs, laggards int32
	for w, end := t.Span(index); w < end; w++ {
		line := &t.wordlines[w]
		states[line.state]++
		programs += int32(line.generation)
		if line.state == claimed || line.live() && t.places[line.owner] != w {
			return fmt.Errorf("wordline %d is %+v", w, *line)
		}
		if t.limiter == nil {
			continue
		}
		misjudged := line.state == heldBack && t.limiter.allows(w) || line.state == reusable && !t.limiter.allows(w)
		marks := t.limiter.marks[w]
		if misjudged || marks.underWay || marks.lags() && !line.live() {
			return fmt.Errorf("under the bitline limit, wordline %d is %+v and marked %+v", w, *line, marks)
		}
		if marks.lags() {
			laggards++
		}
	}
	counted := states[recent]+states[checkpointed] == b.live && states[held] == b.held && states[reusable] == b.reusable && programs == b.programs
	counted = counted && states[heldBack] == b.heldBack && laggards == b.laggards
	if !counted || !b.inUse() && b.live+b.reusable+b.heldBack > 0 {
		return fmt.Errorf("erase block %d is %+v, and has %d programs and wordlines in the states %v", index, *b, programs, states)
	}
	if t.ranking.canBeVictim(b) && t.ranking.withinHorizon(b) && !b.unranked && !b.parked && t.ranking.inVictims[index] == 0 {
		return fmt.Errorf("erase block %d has stale wordlines, and can never be a victim", index)
	}
	id := slices.IndexFunc(t.streams.dies[b.die], func(s stream) bool { return s.room() > 0 && t.blocks.indexOf(s.Next) == index })
	if (b.state == filling) != (id >= 0) || id >= 0 && (streamID(id) != b.stream || t.streams.layout.modeOf(b.stream) != b.mode) {
		return fmt.Errorf("erase block %d is %+v, and is in stream %d", index, *b, id)
	}
	return nil
}
