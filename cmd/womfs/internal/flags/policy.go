package flags

import (
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement"
)

// policyFlags steer placement.
type policyFlags struct {
	names                 Names
	scheme                *choice[*placement.Factory]
	gc                    *choice[blockdev.GC]
	reuse, separate       *choice[bool]
	admit                 *choice[blockdev.Admit]
	placement             *choice[blockdev.Placement]
	cache                 *choice[int64]
	wearGap, bitlineLimit *choice[int]
}

func newPolicyFlags(names Names, sweep bool) *policyFlags {
	return &policyFlags{
		names:        names,
		scheme:       newChoice(sweep, "NAME", blockdev.DefaultScheme, names.parseScheme),
		gc:           newChoice(sweep, "POLICY", string(blockdev.CostBenefit), oneOf(blockdev.GCs()...)),
		reuse:        newChoice(sweep, "BOOL", "true", parseBool),
		separate:     newChoice(sweep, "BOOL", "false", parseBool),
		admit:        newChoice(sweep, "RULE", "", oneOf(blockdev.AdmitHeat, blockdev.AdmitAll)),
		placement:    newChoice(sweep, "RULE", string(blockdev.ByTurn), oneOf(blockdev.ByTurn, blockdev.ByAddress)),
		cache:        newChoice(sweep, "SIZE", "none", orNone(parseBuffer)),
		wearGap:      newChoice(sweep, "N", "none", orNone(parseCount)),
		bitlineLimit: newChoice(sweep, "N", "none", orNone(parseCount)),
	}
}

func (f *policyFlags) bind(set *pflag.FlagSet) {
	set.Var(f.scheme, "scheme", "what chooses the open erase block for each write and relocation: "+either(f.names.schemeNames()))
	set.Var(f.gc, "gc", "victim of garbage collection: "+either(blockdev.GCs()))
	set.VarPF(f.reuse, "reuse", "", "reuse stale wordlines that have writes left").NoOptDefVal = "true"
	set.VarPF(f.separate, "separate", "", "in the default scheme, sort blocks into different erase blocks by how often each is written").NoOptDefVal = "true"
	set.Var(f.admit, "admit", "what the default scheme puts in the hot mode of raw+HOT: heat for the blocks that repay it, or all (default all for a mode with one write, else heat)")
	set.Var(f.cache, "cache", "give the hot mode erase blocks of its own for this much data, out of the spare and outside --wear-gap; with none it borrows what is free")
	set.Var(f.placement, "placement", "the die of a block: the next in turn, or by its address, where relocation also stays on its die")
	set.Var(f.wearGap, "wear-gap", "move cold data to keep the blocks' erase counts within about N")
	set.Var(f.bitlineLimit, "bitline-limit", "program no wordline more than N levels above a live neighbour")
}

// check refuses the flags of the default scheme where no row has it.
func (f *policyFlags) check() error {
	if slices.Contains(f.scheme.values, nil) || !f.admit.given && !slices.Contains(f.separate.values, true) {
		return nil
	}
	return fmt.Errorf("--separate and --admit choose among the default schemes, so %s has no use for them; drop them, or --scheme", f.scheme)
}

func (f *policyFlags) vary(points []point) []point {
	// A flag of the default scheme that is not given has one value in every row, so that it stays out of their labels.
	forDefault := func(given bool) func(point) bool {
		return func(p point) bool { return !given || p.Policy.Scheme == nil }
	}
	points = vary(points, "scheme", f.scheme, func(p *point, scheme *placement.Factory) { p.Policy.Scheme = scheme })
	points = vary(points, "gc", f.gc, func(p *point, gc blockdev.GC) { p.Policy.GC = gc })
	points = vary(points, "reuse", f.reuse, func(p *point, reuse bool) { p.Policy.NoReuse = !reuse })
	points = varyOnly(points, forDefault(f.separate.given), "separate", f.separate, func(p *point, separate bool) { p.Policy.Separate = separate })
	points = varyOnly(points, forDefault(f.admit.given), "admit", f.admit, func(p *point, rule blockdev.Admit) { p.Policy.Admit = rule })
	points = vary(points, "cache", f.cache, func(p *point, bytes int64) { p.Policy.Cache = bytes })
	points = vary(points, "placement", f.placement, func(p *point, rule blockdev.Placement) { p.Policy.Placement = rule })
	points = vary(points, "wear-gap", f.wearGap, func(p *point, gap int) { p.Policy.WearGap = gap })
	return vary(points, "bitline-limit", f.bitlineLimit, func(p *point, limit int) { p.Policy.BitlineLimit = limit })
}
