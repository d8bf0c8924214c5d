package study

import (
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

// place is the kind of section that an entry is in.
type place int

const (
	inSettings place = iota
	inLoad
	inRow
	inSweep
)

// newFlags returns the flags of one run, at their defaults.
func newFlags(names plan.Names) (*flags.Experiment, *pflag.FlagSet) {
	set := pflag.NewFlagSet("study", pflag.ContinueOnError)
	return flags.NewExperiment(set, plan.NewSingle(names)), set
}

// checkEntries refuses each key that is wrong where it stands, and each value that its flag cannot read.
func (f *file) checkEntries(names plan.Names) error {
	for where, sections := range [][]section{inSettings: {f.settings}, inLoad: f.loads, inRow: f.rows, inSweep: {f.sweep}} {
		for _, s := range sections {
			for _, e := range s.entries {
				err := e.check(place(where), names)
				if err != nil {
					return err
				}
			}
		}
	}
	keys := report.PlotKeys()
	for i, e := range f.plots {
		if !slices.Contains(keys, e.key) {
			return errorAt(e.line, "%q is no number that can be plotted; the nearest is %s", e.key, nearest(e.key, keys))
		}
		if slices.ContainsFunc(f.plots[:i], func(other *entry) bool { return other.key == e.key }) {
			return errorAt(e.line, "plot has %s twice; drop one", e.key)
		}
	}
	return nil
}

func (e *entry) check(where place, names plan.Names) error {
	run, set := newFlags(names)
	option := run.Plan.Option(e.key)
	switch {
	case slices.Contains([]string{"json", "csv", "report", "plots", "record", "save-study", "out", "why"}, e.key):
		return errorAt(e.line, "%s is not for a study's file; womfs study writes everything to its --out", e.key)
	case set.Lookup(e.key) == nil && e.values == nil:
		return errorAt(e.line, "there is no key %q; if it is a part of a value with a comma, put that value in quotes, and otherwise the nearest is %s", e.key, nearest(e.key, keysOf(set)))
	case set.Lookup(e.key) == nil:
		return errorAt(e.line, "there is no key %q; the nearest is %s", e.key, nearest(e.key, keysOf(set)))
	case e.values == nil:
		return errorAt(e.line, "%s has no value; give it one after the colon, or drop it", e.key)
	case option == nil && (where == inRow || where == inSweep):
		return errorAt(e.line, "%s is a part of a load; move it there", e.key)
	case where == inRow && option.Shared:
		return errorAt(e.line, "rows get the same cells and data, so %s cannot be a row's own; move it to settings, a load or sweep", e.key)
	case where == inSweep && !e.isList:
		return errorAt(e.line, "the sweep takes a list in brackets, as in %s: [%s]", e.key, e.values[0])
	case where != inSweep && e.isList && !slices.Contains([]string{"trace", "unit", "group"}, e.key):
		return errorAt(e.line, "%s takes one value here; a list goes under sweep, or into a row for each value", e.key)
	case e.key == "trace" && slices.Contains(e.values, "-"):
		return errorAt(e.line, "a study is run more than once, so its trace cannot be standard input; save the trace in a file")
	}
	for i, value := range e.values {
		err := set.Lookup(e.key).Value.Set(value)
		if err != nil {
			return errorAt(e.line, "%s cannot be %q: %w", e.key, value, err)
		}
		if where == inSweep && slices.ContainsFunc(e.values[:i], func(other string) bool { return option.Same(other, value) }) {
			return errorAt(e.line, "the sweep has %s %s twice; drop one", e.key, value)
		}
	}
	return nil
}

func keysOf(set *pflag.FlagSet) (keys []string) {
	set.VisitAll(func(flag *pflag.Flag) {
		if flag.Name != "record" {
			keys = append(keys, flag.Name)
		}
	})
	return keys
}

// resolveTraces makes the paths of the traces relative to a directory.
func (f *file) resolveTraces(dir string) {
	for _, s := range append([]section{f.settings}, f.loads...) {
		for _, e := range s.entries {
			for i, path := range e.values {
				if e.key == "trace" && !filepath.IsAbs(path) {
					e.values[i] = joinAsTheKernelDoes(dir, path)
				}
			}
		}
	}
}

// joinAsTheKernelDoes keeps each "..", which filepath.Join would cancel against a directory that may be a link.
func joinAsTheKernelDoes(dir, path string) string {
	if dir == "." {
		return path
	}
	return dir + string(filepath.Separator) + path
}

// checkPlots refuses a figure in which the rows of a group would differ by the length of their runs.
func (f *file) checkPlots(group []*cell) error {
	first := group[0].flags.Plan.First().Method
	unequal := !first.UntilWorn && slices.ContainsFunc(group, func(c *cell) bool {
		m := c.flags.Plan.First().Method
		return m.Precondition || m.Passes == 0 || m.Passes != first.Passes
	})
	for _, e := range f.plots {
		if unequal && report.IsWear(e.key) {
			return errorAt(e.line, "%s grows with a row's warm-up and passes, which differ between rows; set until-worn, or one number of passes with precondition: false", e.key)
		}
	}
	return nil
}
