package main

import (
	"slices"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

// sweep turns lists of chip and policy flags into the rows of a comparison.
type sweep struct {
	chip   *chipFlags
	policy *policyFlags
}

// point is one combination of the flags, other than the code and its update.
type point struct {
	levels   int
	bytes    int64
	spare    float64
	policy   blockdev.Policy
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

func (s sweep) points() []point {
	levels, levelsName := s.chip.cells()
	sizes, sizeName := s.chip.sizes()
	points := vary([]point{{}}, levelsName, levels, func(p *point, levels int) { p.levels = levels })
	points = vary(points, sizeName, sizes, func(p *point, bytes int64) { p.bytes = bytes })
	points = vary(points, "spare", s.chip.spare, func(p *point, spare float64) { p.spare = spare })
	points = vary(points, "gc", s.policy.gc, func(p *point, gc blockdev.GC) { p.policy.GC = gc })
	points = vary(points, "reuse", s.policy.reuse, func(p *point, reuse bool) { p.policy.NoReuse = !reuse })
	points = vary(points, "wear-gap", s.policy.wearGap, func(p *point, gap int) { p.policy.WearGap = gap })
	return vary(points, "bitline-limit", s.policy.bitlineLimit, func(p *point, limit int) { p.policy.BitlineLimit = limit })
}

// checkCodes refuses a code that exists at none of the levels, and an update that suits no code.
func (s sweep) checkCodes() error {
	levels, _ := s.chip.cells()
	try := func(specs []string, update string) (err error) {
		for _, spec := range specs {
			for _, q := range levels.values {
				if _, err = blockdev.NewCode(spec, update, q); err == nil {
					return nil
				}
			}
		}
		return err
	}
	for _, spec := range s.chip.code.values {
		if err := try([]string{spec}, "frontier"); err != nil {
			return err
		}
	}
	if slices.Contains(s.chip.update.values, "naive") {
		return try(s.chip.code.values, "naive")
	}
	return nil
}

// codes returns a row for each code at a point. A code that has no choice of update comes once.
func (s sweep) codes(p point, group int) (rows report.Comparison) {
	for _, spec := range s.chip.code.values {
		for _, update := range s.chip.update.values {
			code, err := blockdev.NewCode(spec, update, p.levels)
			if err != nil {
				code, err = blockdev.NewCode(spec, "frontier", p.levels)
			}
			row := report.Row{Row: &experiment.Row{Unfit: err}, Spec: spec, Name: spec, Settings: p.settings, Group: group}
			if err == nil {
				row.Code, row.Spec, row.Name = code, code.Spec(), code.Spec()
				if code.Update() == "naive" {
					row.Name += " (naive)"
				}
			}
			if !slices.ContainsFunc(rows, func(other report.Row) bool { return other.Name == row.Name }) {
				rows = append(rows, row)
			}
		}
	}
	return rows
}

func (s sweep) rows() (table report.Comparison, err error) {
	for group, p := range s.points() {
		rows := s.codes(p, group)
		if err := shareChip(rows, s.chip.sizeOf(p.bytes, p.spare), p.policy); err != nil {
			return nil, err
		}
		table = append(table, rows...)
	}
	return table, nil
}

// shareChip gives the same cells to every row whose code exists.
func shareChip(rows report.Comparison, size blockdev.Size, policy blockdev.Policy) error {
	runnable := slices.DeleteFunc(slices.Clone(rows), func(row report.Row) bool { return row.Unfit != nil })
	var codes []blockdev.Code
	for _, row := range runnable {
		codes = append(codes, row.Code)
	}
	planned, err := experiment.SameCells(size, policy, codes...)
	for i, row := range planned {
		runnable[i].Setup = row.Setup
	}
	return err
}
