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
		if b.state == filled && b.live < int32(t.perBlock) && !b.unranked && !b.parked && t.inVictims[index] == 0 {
			return fmt.Errorf("erase block %d has stale wordlines, and can never be a victim", index)
		}
		mapped += int64(b.live)
		if b.temperature == cold {
			coldReusable -= int(b.reusable)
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
