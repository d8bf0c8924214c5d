package flags

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

// CheckCodes refuses a code that exists at none of the levels, and an update that suits no code.
func (f *Experiment) CheckCodes() error {
	levels, _ := f.chip.cell.cells()
	try := func(specs []string, update string) (err error) {
		for _, spec := range specs {
			for _, q := range levels.values {
				_, err = blockdev.NewCode(spec, update, q)
				if err == nil {
					return nil
				}
			}
		}
		return err
	}
	for _, spec := range f.chip.code.values {
		if err := try([]string{spec}, "frontier"); err != nil {
			return err
		}
	}
	policy := f.device.policy
	if (policy.admit.given || policy.cache.given) && !slices.ContainsFunc(f.chip.code.values, func(spec string) bool { return strings.Contains(spec, "+") }) {
		return errors.New("--admit and --cache are for a hot mode, which none of the codes has; add one such as raw+pslc")
	}
	if slices.Contains(f.chip.update.values, "naive") {
		return try(f.chip.code.values, "naive")
	}
	return nil
}

// codes returns a row for each code at a point. A code that has no choice of update comes once.
func (f *Experiment) codes(p point, group int) (rows report.Comparison) {
	for _, spec := range f.chip.code.values {
		for _, update := range f.chip.update.values {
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

// Rows returns a row for each combination of the lists, for a load with some bytes of data.
func (f *Experiment) Rows(data int64) (table report.Comparison, err error) {
	for group, p := range f.device.vary(f.chip.vary([]point{{}}, data)) {
		rows := f.codes(p, group)
		if err := f.shareChip(rows, p, data); err != nil {
			return nil, err
		}
		table = append(table, rows...)
	}
	return table, nil
}

// shareChip gives the same cells to every row whose code exists. Each die keeps erase blocks to
// itself, so the chip is planned for the most dies of any row: then rows differ in nothing else.
func (f *Experiment) shareChip(rows report.Comparison, p point, data int64) error {
	var runnable []*report.Row
	var codes []blockdev.Code
	for i := range rows {
		if rows[i].Unfit == nil {
			runnable = append(runnable, &rows[i])
			codes = append(codes, rows[i].Code)
		}
	}
	size := p.size
	size.Channels = slices.Max(f.chip.channels.values)
	size.Dies = slices.Max(f.chip.dies.values)
	planned, err := experiment.SameCells(size, p.Policy, codes...)
	if err != nil || len(planned) == 0 {
		return err
	}
	var load *experiment.Load
	if p.fill > 0 && f.workload != "" {
		blocks := float64(planned[0].Capacity/blockdev.BlockSize) * p.fill / 100
		load, err = f.newWorkload(max(int64(blocks), 1) * blockdev.BlockSize)
		if err != nil {
			return err
		}
	}
	var warning string
	if data > 0 {
		leastDense := slices.MinFunc(planned, func(a, b *experiment.Row) int { return cmp.Compare(a.Capacity, b.Capacity) })
		warning = ChipWarning(size, leastDense.Geometry, leastDense.Capacity)
	}
	for i, row := range planned {
		p.Code, p.Geometry, p.Capacity = row.Code, row.Geometry, row.Capacity
		p.Geometry.Channels, p.Geometry.Dies = p.size.Channels, p.size.Dies
		runnable[i].Setup = p.Setup
		if len(blockdev.Modes(row.Code)) == 1 { // those flags are for the other rows
			runnable[i].Policy.Admit = ""
			runnable[i].Policy.Cache = 0
		}
		runnable[i].Load = load
		runnable[i].ChipWarning = warning
	}
	return nil
}
