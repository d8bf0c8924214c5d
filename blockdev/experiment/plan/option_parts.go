package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// The option rating has a part for each cell type, such as rating-slc, since a sweep may give each type its own list.

// partName returns the cell type of a part.
func (o *Option) partName() string {
	_, cell, _ := strings.Cut(o.Name, "-")
	return cell
}

// setParts takes TYPE=N for any cell types. In a sweep a type may have several values, as in slc=30000,60000,mlc=5000.
func (o *Option) setParts(text string) error {
	at := -1
	for item := range strings.SplitSeq(text, ",") {
		cell, cycles, named := strings.Cut(strings.ToLower(item), "=")
		switch {
		case named:
			cell = strings.TrimSpace(cell)
			at = slices.IndexFunc(o.parts, func(part *Option) bool { return cell == part.partName() || cell == "p"+part.partName() })
		case o.takesLists():
			cycles = item
		default:
			at = -1
		}
		if at < 0 {
			return errors.New("use slc, mlc, tlc, qlc or plc and a number of cycles, as in slc=30000")
		}
		err := o.parts[at].Set(cycles)
		if err != nil {
			return fmt.Errorf("the cycles of %s are %w", o.parts[at].partName(), err)
		}
	}
	return nil
}

// combineParts returns each combination of the parts' values, up to one more than a plan may have rows.
func (o *Option) combineParts() (combined []Setting) {
	for _, part := range o.parts {
		before := combined
		if part.given == nil {
			continue
		}
		combined = nil
		for _, v := range part.given {
			own := part.partName() + "=" + v.Value
			if before == nil {
				combined = append(combined, Setting{Name: o.Name, Value: own})
			}
			for _, s := range before[:min(len(before), mostRuns+1-min(len(combined), mostRuns+1))] {
				combined = append(combined, Setting{Name: o.Name, Value: s.Value + "," + own})
			}
		}
	}
	return combined
}
