package ftl

import "fmt"

// Audit returns the first way in which the table contradicts itself, or nil. No program may be under way.
func (t *Table) Audit() error {
	var mapped int64
	coldReusable := 0
	for _, d := range t.dies {
		coldReusable += d.coldReusable
	}
	for _, w := range t.blockMap {
		if w == Lost || w == WrittenOff {
			mapped++
		}
	}
	var inUse, holding [modes]int
	for index, b := range t.blocks {
		var counted eraseBlock
		for w, end := t.Span(index); w < end; w++ {
			line := t.wordlines[w]
			counted.count(line.state, 1)
			if line.state == claimed || line.state == live && t.blockMap[line.owner] != w {
				return fmt.Errorf("wordline %d is %+v", w, line)
			}
		}
		if counted.live != b.live || counted.held != b.held || counted.reusable != b.reusable || (b.state == pooled || b.state == retired) && b.live+b.reusable > 0 {
			return fmt.Errorf("erase block %d is %+v, and counts as %+v", index, b, counted)
		}
		if t.canBeVictim(&b) && !b.unranked && !b.parked && t.inVictims[index] == 0 {
			return fmt.Errorf("erase block %d has stale wordlines, and can never be a victim", index)
		}
		mapped += int64(b.live)
		holding[b.mode] += int(b.live)
		if b.inUse() {
			inUse[b.mode]++
		}
		if id := t.streamOf(index); (b.state == filling) != (id != allStreams) || b.state == filling && id.mode() != b.mode {
			return fmt.Errorf("erase block %d is %+v, and is in stream %d", index, b, id)
		}
		if b.temperature == cold {
			coldReusable -= int(b.reusable)
		}
	}
	for mode, m := range t.modes {
		if m.blocks != inUse[mode] || m.live != holding[mode] {
			return fmt.Errorf("mode %d has %d erase blocks with %d live wordlines, and counts %d with %d", mode, inUse[mode], holding[mode], m.blocks, m.live)
		}
	}
	if coldReusable != 0 {
		return fmt.Errorf("the dies count %d cold wordlines too many as reusable", coldReusable)
	}
	if mapped != t.mapped {
		return fmt.Errorf("the map has %d blocks, and counts %d", mapped, t.mapped)
	}
	return nil
}
