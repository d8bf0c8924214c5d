package flags

import (
	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev"
)

// policyFlags steer placement.
type policyFlags struct {
	gc                    *choice[blockdev.GC]
	reuse                 *choice[bool]
	wearGap, bitlineLimit *choice[int]
}

func newPolicyFlags(sweep bool) *policyFlags {
	return &policyFlags{
		gc:           newChoice(sweep, "POLICY", string(blockdev.CostBenefit), oneOf(blockdev.GCs()...)),
		reuse:        newChoice(sweep, "BOOL", "true", parseBool),
		wearGap:      newChoice(sweep, "N", "none", orNone(parseCount)),
		bitlineLimit: newChoice(sweep, "N", "none", orNone(parseCount)),
	}
}

func (f *policyFlags) bind(set *pflag.FlagSet) {
	set.Var(f.gc, "gc", "victim of garbage collection: "+either(blockdev.GCs()))
	set.VarPF(f.reuse, "reuse", "", "reuse stale wordlines that have writes left").NoOptDefVal = "true"
	set.Var(f.wearGap, "wear-gap", "move cold data to keep the blocks' erase counts within about N")
	set.Var(f.bitlineLimit, "bitline-limit", "program no wordline more than N levels above a live neighbour")
}

func (f *policyFlags) vary(points []point) []point {
	points = vary(points, "gc", f.gc, func(p *point, gc blockdev.GC) { p.Policy.GC = gc })
	points = vary(points, "reuse", f.reuse, func(p *point, reuse bool) { p.Policy.NoReuse = !reuse })
	points = vary(points, "wear-gap", f.wearGap, func(p *point, gap int) { p.Policy.WearGap = gap })
	return vary(points, "bitline-limit", f.bitlineLimit, func(p *point, limit int) { p.Policy.BitlineLimit = limit })
}
