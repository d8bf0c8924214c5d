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
	return []*Option{
		declare(Option{
			Name: "scheme", kind: "NAME", fallback: blockdev.DefaultScheme,
			Help: "placement scheme, which chooses the erase block for each write and relocation: " + either(names.schemeNames()),
		}, names.parseScheme, func(p *point, name string) { p.Policy.Scheme = names.scheme(name) }),
		declare(Option{
			Name: "gc", kind: "POLICY", fallback: string(blockdev.CostBenefit),
			Help: "how garbage collection picks its victim: " + either(blockdev.GCs()),
		}, oneOf(blockdev.GCs()...), func(p *point, gc blockdev.GC) { p.Policy.GC = gc }),
		declare(Option{
			Name: "reuse", kind: "BOOL", fallback: "true",
			Help: "write over stale data where the code has writes left, without an erase",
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
			Help: "which writes the default scheme puts in the hot mode of a code such as raw+trellis: all, or heat for the data that is overwritten soon enough to gain (default all for a mode with one write, else heat)",
		}, oneOf(blockdev.AdmitHeat, blockdev.AdmitAll), func(p *point, rule blockdev.Admit) { p.Policy.Admit = rule }),
		declare(Option{
			Name: "cache", kind: "SIZE", fallback: "none", forCode: hotMode,
			Help: "give the hot mode erase blocks of its own for this much data, taken from --spare and exempt from --wear-gap; with none, the hot mode borrows free erase blocks",
		}, orNone(parseSizeOrZero), func(p *point, bytes int64) { p.Policy.Cache = bytes }),
		declare(Option{
			Name: "placement", kind: "RULE", fallback: string(blockdev.ByTurn),
			Help: "which die takes a write: turn for each die in turn, or address for the die that the block's address gives, in relocation too",
		}, oneOf(blockdev.ByTurn, blockdev.ByAddress), func(p *point, rule blockdev.Placement) { p.Policy.Placement = rule }),
		declare(Option{
			Name: "wear-gap", kind: "N", fallback: "none",
			Help: "move cold data to keep the erase counts of all erase blocks within about N of each other",
		}, orNone(units.ParseCount), func(p *point, gap int) { p.Policy.WearGap = gap }),
		declare(Option{
			Name: "bitline-limit", kind: "N", fallback: "none", forCode: keepsLimit,
			Help: "program no wordline to more than N levels above a live neighbour, nor raise it by more than N since that neighbour was written",
		}, orNone(units.ParseCount), func(p *point, limit int) { p.Policy.BitlineLimit = limit }),
		declare(Option{
			Name: "merge-buffer", kind: "SIZE", fallback: "none",
			Help: "memory in front of the chip, safe from power cuts, which absorbs the writes that are overwritten or trimmed while it holds them",
		}, orNone(parseSizeOrZero), func(p *point, bytes int64) { p.MergeBuffer = bytes }),
	}
}

func keepsLimit(code blockdev.Code, limit Setting) (complaint string) {
	err := blockdev.Policy{BitlineLimit: int(limit.Number)}.Validate(code)
	if err != nil {
		return err.Error()
	}
	return ""
}
