package plan

import (
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/units"
)

func policyOptions(names Names) []*Option {
	defaultScheme := []need{{
		func(p *point) bool { return p.Policy.Scheme == nil },
		"--separate and --admit choose among the default schemes, and a --scheme such as sepbit has no use for them; drop them, or --scheme",
	}}
	mayHint := []need{{
		func(p *point) bool { return p.Policy.Scheme == nil },
		"--hints is for the default scheme, and any other sees each write's group without it; drop it, or --scheme",
	}, {
		func(p *point) bool { return !p.Policy.Separate },
		"--hints sorts writes by their group, and --separate by their heat; drop one of the two",
	}}
	hinted := []need{{func(p *point) bool { return p.Policy.Hints }, "--isolation is for the groups that --hints keeps apart; add that"}}
	hotMode := codeMust(
		func(code blockdev.Code) bool { return len(blockdev.Modes(code)) > 1 },
		"--admit and --cache are for a hot mode, which none of the codes has; add one such as raw+pslc",
	)
	return under("Policy",
		declare(Option{
			Name: "scheme", kind: "NAME", fallback: blockdev.DefaultScheme,
			Help: "what chooses the open erase block for each write and relocation: " + either(names.schemeNames()),
		}, names.parseScheme, func(p *point, name string) { p.Policy.Scheme = names.scheme(name) }),
		declare(Option{
			Name: "gc", kind: "POLICY", fallback: string(blockdev.CostBenefit),
			Help: "victim of garbage collection: " + either(blockdev.GCs()),
		}, oneOf(blockdev.GCs()...), func(p *point, gc blockdev.GC) { p.Policy.GC = gc }),
		declare(Option{
			Name: "reuse", kind: "BOOL", fallback: "true",
			Help: "reuse stale wordlines that have writes left",
		}, parseBool, func(p *point, reuse bool) { p.Policy.NoReuse = !reuse }),
		declare(Option{
			Name: "separate", kind: "BOOL", fallback: "false", needs: defaultScheme,
			Help: "in the default scheme, sort blocks into different erase blocks by how often each is written",
		}, parseBool, func(p *point, separate bool) { p.Policy.Separate = separate }),
		declare(Option{
			Name: "hints", kind: "BOOL", fallback: "false", needs: mayHint,
			Help: "give each of the busiest groups of files open erase blocks of its own, as NVMe's Flexible Data Placement does",
		}, parseBool, func(p *point, hints bool) { p.Policy.Hints = hints }),
		declare(Option{
			Name: "isolation", kind: "KIND", fallback: string(blockdev.Persistent), needs: hinted,
			Help: "with --hints, persistent keeps the groups apart when they are relocated, and initial mixes them",
		}, oneOf(blockdev.Persistent, blockdev.Initial), func(p *point, kind blockdev.Isolation) { p.Policy.Isolation = kind }),
		declare(Option{
			Name: "admit", kind: "RULE", needs: defaultScheme, forCode: hotMode,
			Help: "what the default scheme puts in the hot mode of raw+HOT: heat for the writes that die soon enough to repay it, or all (default all for a mode with one write, else heat)",
		}, oneOf(blockdev.AdmitHeat, blockdev.AdmitAll), func(p *point, rule blockdev.Admit) { p.Policy.Admit = rule }),
		declare(Option{
			Name: "cache", kind: "SIZE", fallback: "none", forCode: hotMode,
			Help: "give the hot mode erase blocks of its own for this much data, out of the spare and outside --wear-gap; with none it borrows what is free",
		}, orNone(parseSizeOrZero), func(p *point, bytes int64) { p.Policy.Cache = bytes }),
		declare(Option{
			Name: "placement", kind: "RULE", fallback: string(blockdev.ByTurn),
			Help: "the die of a block: the next in turn, or by its address, where relocation also stays on its die",
		}, oneOf(blockdev.ByTurn, blockdev.ByAddress), func(p *point, rule blockdev.Placement) { p.Policy.Placement = rule }),
		declare(Option{
			Name: "wear-gap", kind: "N", fallback: "none",
			Help: "move cold data to keep the blocks' erase counts within about N",
		}, orNone(units.ParseCount), func(p *point, gap int) { p.Policy.WearGap = gap }),
		declare(Option{
			Name: "bitline-limit", kind: "N", fallback: "none", forCode: keepsLimit,
			Help: "program no wordline to more than N levels above a live neighbour, nor raise it by more since that was written",
		}, orNone(units.ParseCount), func(p *point, limit int) { p.Policy.BitlineLimit = limit }),
		declare(Option{
			Name: "merge-buffer", kind: "SIZE", fallback: "none", ExperimentOnly: true,
			Help: "protected memory in front of the chip, which absorbs the writes that are overwritten or trimmed while it holds them",
		}, orNone(parseSizeOrZero), func(p *point, bytes int64) { p.MergeBuffer = bytes }),
	)
}

func keepsLimit(code blockdev.Code, limit Setting) (complaint string) {
	err := blockdev.Policy{BitlineLimit: int(limit.Number)}.Validate(code)
	if err != nil {
		return err.Error()
	}
	return ""
}
