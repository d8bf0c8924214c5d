package study

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
)

// cell is one row on one load at one point of the sweep.
type cell struct {
	load, row *section
	// assigned has each flag that the file sets for the cell.
	assigned []assignment
	flags    *flags.Experiment
}

// assignment is an entry, with one value. An entry of the sweep gives an assignment for each of its values.
type assignment struct {
	*entry
	chosen []string
}

// points returns each combination of the sweep's values. The first key varies slowest.
func (f *file) points() [][]assignment {
	points := [][]assignment{nil}
	for _, e := range f.sweep.entries {
		var longer [][]assignment
		for _, point := range points {
			for i := range e.values {
				longer = append(longer, append(slices.Clip(point), assignment{e, e.values[i : i+1]}))
			}
		}
		points = longer
	}
	return points
}

// checkSize comes before the sweep is multiplied out.
func (f *file) checkSize() error {
	points := 1.0
	for _, e := range f.sweep.entries {
		points *= float64(len(e.values))
	}
	runs := points * float64(len(f.loads)*len(f.rows))
	if runs > mostRuns {
		return fmt.Errorf("%d loads, %d rows and %s points make %s runs, and the most is %s; shorten the sweep, or split the study",
			len(f.loads), len(f.rows), humanize.Commaf(points), humanize.Commaf(runs), humanize.Comma(mostRuns))
	}
	return nil
}

// groups returns the cells of a load, in a group for each point.
func (f *file) groups(load *section, names plan.Names) (groups [][]*cell, err error) {
	for _, point := range f.points() {
		var group []*cell
		for i := range f.rows {
			c := &cell{load: load, row: &f.rows[i]}
			err := c.assign(f.settings, point)
			if err != nil {
				return nil, err
			}
			c.flags, err = build(c.assigned, names)
			if err != nil {
				return nil, c.blame(err, names)
			}
			group = append(group, c)
		}
		groups = append(groups, group)
	}
	return groups, nil
}

// assign gathers the cell's flags. A load or a row overrides the settings, and any other two entries with one key conflict.
func (c *cell) assign(settings section, point []assignment) error {
	var own []assignment
	for _, e := range slices.Concat(c.load.entries, c.row.entries) {
		own = append(own, assignment{e, e.values})
	}
	for _, e := range settings.entries {
		if indexOf(own, e.key) < 0 {
			c.assigned = append(c.assigned, assignment{e, e.values})
		}
	}
	for _, a := range slices.Concat(own, point) {
		i := indexOf(c.assigned, a.key)
		if i >= 0 {
			return conflict([]*entry{c.assigned[i].entry, a.entry}, fmt.Errorf("both set %s for one run; keep one", a.key))
		}
		c.assigned = append(c.assigned, a)
	}
	return nil
}

func indexOf(assigned []assignment, key string) int {
	return slices.IndexFunc(assigned, func(a assignment) bool { return a.key == key })
}

// build returns the flags of a cell, checked. A flag may be unused in the cell, since another cell may use the flag.
func build(assigned []assignment, names plan.Names) (*flags.Experiment, error) {
	run, set := newFlags(names)
	for _, a := range assigned {
		for _, value := range a.chosen {
			err := set.Set(a.key, value)
			if err != nil {
				return nil, errors.Unwrap(err) // without pflag's words
			}
		}
	}
	err := run.Check()
	if err != nil && !errors.Is(err, plan.ErrUnused) {
		return nil, err
	}
	return run, nil
}

// blame names the entries behind an error: the entries that the error mentions, and the entries without which the cell would be sound.
// If there is no such entry, as in a cell with two mistakes, blame names the entries without which the error would be different.
func (c *cell) blame(cause error, names plan.Names) error {
	var guilty, involved []*entry
	for i, a := range c.assigned {
		_, err := build(slices.Delete(slices.Clone(c.assigned), i, i+1), names)
		// Without one of these keys a cell has no load, which is another error whatever the first error was.
		makesLoad := slices.Contains([]string{"workload", "trace", "exec", "data", "raw-size", "fill"}, a.key)
		switch {
		case err == nil || a.isMentionedIn(cause):
			guilty = append(guilty, a.entry)
		case err.Error() != cause.Error() && !makesLoad:
			involved = append(involved, a.entry)
		}
	}
	if guilty == nil {
		guilty = involved
	}
	return c.mistake(guilty, cause)
}

// mention names the entries that an error mentions. It is for an error of a whole group, which rebuilding one cell would not show.
func (c *cell) mention(cause error) error {
	var guilty []*entry
	for _, a := range c.assigned {
		if a.isMentionedIn(cause) {
			guilty = append(guilty, a.entry)
		}
	}
	return c.mistake(guilty, cause)
}

func (c *cell) mistake(guilty []*entry, cause error) error {
	if guilty == nil {
		return errorAt(c.load.line, "the load %q: %w", c.load.name, cause)
	}
	return conflict(guilty, cause)
}

func (a assignment) isMentionedIn(err error) bool {
	words := strings.FieldsFunc(err.Error(), func(r rune) bool { return strings.ContainsRune(" ,;\"", r) })
	return slices.Contains(words, "--"+a.key) || a.key == "workload" && strings.Contains(err.Error(), a.chosen[0])
}

// conflict names each of some entries with its line.
func conflict(entries []*entry, cause error) error {
	slices.SortStableFunc(entries, func(a, b *entry) int { return a.line - b.line })
	last := entries[len(entries)-1]
	if len(entries) == 1 {
		return errorAt(last.line, "%q: %w", last, cause)
	}
	var others []string
	for _, e := range entries[:len(entries)-1] {
		others = append(others, fmt.Sprintf("%q on line %d", e, e.line))
	}
	return errorAt(last.line, "%q does not go with %s: %w", last, strings.Join(others, " and "), cause)
}

// checkUsed refuses an entry that has no effect in any cell, since its author must have expected an effect.
func (f *file) checkUsed(cells []*cell) error {
	for _, s := range slices.Concat([]section{f.settings, f.sweep}, f.loads, f.rows) {
		for _, e := range s.entries {
			err := e.checkUsed(cells)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// checkUsed looks at each value of a sweep's entry by itself.
func (e *entry) checkUsed(cells []*cell) error {
	unused := map[string]error{}
	for _, c := range cells {
		i := slices.IndexFunc(c.assigned, func(a assignment) bool { return a.entry == e })
		if i < 0 {
			continue
		}
		value := c.assigned[i].chosen[0]
		if before, seen := unused[value]; !seen || before != nil {
			unused[value] = c.unused(e.key)
		}
	}
	if len(unused) == 0 {
		return errorAt(e.line, "%q is overridden in every load or row; drop it", e)
	}
	for _, value := range e.values {
		if unused[value] != nil {
			return unused[value]
		}
	}
	return nil
}

// unused returns why a key does nothing in the cell, with the entries that the reason mentions, or nil.
func (c *cell) unused(key string) error {
	cause := c.flags.Plan.Unused(key)
	if cause == nil {
		return nil
	}
	var guilty []*entry
	for _, a := range c.assigned {
		if a.key == key || a.isMentionedIn(cause) && c.flags.Plan.Unused(a.key) == nil {
			guilty = append(guilty, a.entry)
		}
	}
	return conflict(guilty, cause)
}
