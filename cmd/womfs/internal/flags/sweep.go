package flags

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

// mostRuns bounds the rows of a comparison times their seeds, since every result stays in memory until the last.
const mostRuns = 5000

// CheckRuns refuses lists that multiply to too many runs. It comes before anything that combines them.
func (f *Experiment) CheckRuns(set *pflag.FlagSet) error {
	runs := float64(max(f.method.Seeds, 1))
	var factors []string
	set.VisitAll(func(flag *pflag.Flag) {
		list, isList := flag.Value.(interface{ count() int })
		if isList && list.count() > 1 {
			runs *= float64(list.count())
			factors = append(factors, fmt.Sprintf("%d of --%s", list.count(), flag.Name))
		}
	})
	if runs <= mostRuns {
		return nil
	}
	if f.method.Seeds > 1 {
		factors = append(factors, fmt.Sprintf("%d seeds", f.method.Seeds))
	}
	return fmt.Errorf("the lists make %s rows (%s), and the most is %s; shorten them, or split the comparison",
		humanize.Commaf(runs), strings.Join(factors, " times "), humanize.Comma(mostRuns))
}

// CheckCodes refuses a code that exists at none of the levels, and an update that suits no code.
func (f *Experiment) CheckCodes() error {
	var codes []blockdev.Code
	for _, spec := range f.chip.code.values {
		found, err := f.codesOf([]string{spec}, "frontier")
		if err != nil {
			return err
		}
		codes = append(codes, found...)
	}
	policy := f.device.policy
	isMixed := func(code blockdev.Code) bool { return len(blockdev.Modes(code)) > 1 }
	switch {
	case (policy.admit.given || policy.cache.given) && !slices.ContainsFunc(codes, isMixed):
		return errors.New("--admit and --cache are for a hot mode, which none of the codes has; add one such as raw+pslc")
	case slices.Contains(f.device.wear.stepDown.values, true) && !slices.ContainsFunc(codes, canStepDown):
		return errors.New("none of the codes can step down, since fewer levels cannot hold their bits a cell; add one such as trellis:bits=1")
	case slices.Contains(f.chip.update.values, "naive"):
		_, err := f.codesOf(f.chip.code.values, "naive")
		return err
	}
	return nil
}

func canStepDown(code blockdev.Code) bool { return len(blockdev.Steps(code)) > 0 }

// codesOf returns those that exist at any of the levels, or why none does.
func (f *Experiment) codesOf(specs []string, update string) (codes []blockdev.Code, err error) {
	levels, _ := f.chip.cell.cells()
	for _, spec := range specs {
		for _, q := range levels.values {
			var code blockdev.Code
			code, err = f.chip.names.newCode(spec, update, q)
			if err == nil {
				codes = append(codes, code)
			}
		}
	}
	if codes != nil {
		return codes, nil
	}
	return nil, err
}

// codes returns a row for each code at a point. A code that has no choice of update comes once.
func (f *Experiment) codes(p point, group int) (rows report.Comparison) {
	for _, spec := range f.chip.code.values {
		for _, update := range f.chip.update.values {
			code, err := f.chip.names.newCode(spec, update, p.levels)
			if err != nil {
				code, err = f.chip.names.newCode(spec, "frontier", p.levels)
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
	for group, p := range f.device.vary(f.varyMix(f.chip.vary([]point{{}}, data))) {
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
	switch {
	case f.workload == "":
	case p.fill > 0:
		blocks := float64(planned[0].Capacity/blockdev.BlockSize) * p.fill / 100
		load, err = f.newWorkload(max(int64(blocks), 1)*blockdev.BlockSize, p.mix)
	case len(f.reads.values) > 1 || len(f.request.values) > 1:
		load, err = f.newWorkload(f.data.first(), p.mix)
	}
	if err != nil {
		return err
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
		if p.Policy.StepDown && !canStepDown(row.Code) { // and so is this
			runnable[i].Policy.StepDown = false
		}
		runnable[i].Load = load
		runnable[i].ChipWarning = warning
	}
	return nil
}
