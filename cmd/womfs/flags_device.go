package main

import (
	"cmp"
	"slices"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

// deviceFlags say how a chip is used and watched, by a mount or an experiment.
type deviceFlags struct {
	policy *policyFlags
	timing *timingFlags
	wear   *wearFlags
}

func newDeviceFlags(sweep bool) deviceFlags {
	return deviceFlags{newPolicyFlags(sweep), newTimingFlags(sweep), newWearFlags(sweep)}
}

func (f deviceFlags) bind(flags *pflag.FlagSet) {
	f.policy.bind(flags)
	f.timing.bind(flags)
	f.wear.bind(flags)
}

func (f deviceFlags) check() error {
	err := cmp.Or(f.timing.check(), f.wear.check())
	for _, p := range f.vary([]point{{}}) {
		err = cmp.Or(err, p.Wear.Validate())
		if p.Timing != (timing.Params{}) {
			err = cmp.Or(err, p.Timing.Validate())
		}
	}
	return err
}

func (f deviceFlags) vary(points []point) []point {
	return f.wear.vary(f.timing.vary(f.policy.vary(points)))
}

// setup returns the one setup, still without a code and a chip, of a command that takes no lists.
func (f deviceFlags) setup() experiment.Setup { return f.vary([]point{{}})[0].Setup }

// point is one combination of the flags, other than the code and its update.
type point struct {
	experiment.Setup
	levels   int
	size     blockdev.Size
	timed    bool
	settings []report.Setting
}

// vary returns each point once for each value of a flag.
func vary[T comparable](points []point, name string, flag *choice[T], set func(*point, T)) (varied []point) {
	for _, p := range points {
		before := p.settings
		for i, value := range flag.values {
			set(&p, value)
			p.settings = append(slices.Clip(before), report.Setting{Name: name, Value: flag.text[i]})
			varied = append(varied, p)
		}
	}
	return varied
}

// varyWhere is vary for a flag that means something only at some points, and only if it is given.
func varyWhere[T comparable](points []point, applies func(point) bool, name string, flag *choice[T], set func(*point, T)) (varied []point) {
	for _, p := range points {
		if applies(p) && flag.given {
			varied = append(varied, vary([]point{p}, name, flag, set)...)
		} else {
			p.settings = append(slices.Clip(p.settings), report.Setting{Name: name, Value: "-"})
			varied = append(varied, p)
		}
	}
	return varied
}
