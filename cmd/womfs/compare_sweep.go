package main

import (
	"slices"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

// sweep turns lists of flags into the rows of a comparison.
type sweep struct {
	chip   *chipFlags
	device deviceFlags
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

func (s sweep) rows(data int64) (table report.Comparison, err error) {
	for group, p := range s.device.vary(s.chip.vary([]point{{}}, data)) {
		rows := s.codes(p, group)
		if err := shareChip(rows, p); err != nil {
			return nil, err
		}
		table = append(table, rows...)
	}
	return table, nil
}

// shareChip gives the same cells to every row whose code exists.
func shareChip(rows report.Comparison, p point) error {
	runnable := slices.DeleteFunc(slices.Clone(rows), func(row report.Row) bool { return row.Unfit != nil })
	var codes []blockdev.Code
	for _, row := range runnable {
		codes = append(codes, row.Code)
	}
	planned, err := experiment.SameCells(p.size, p.Policy, codes...)
	for i, row := range planned {
		p.Code, p.Geometry, p.Capacity = row.Code, row.Geometry, row.Capacity
		runnable[i].Setup = p.Setup
	}
	return err
}
