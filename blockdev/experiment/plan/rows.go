package plan

import (
	"errors"
	"fmt"
	"maps"
	"strconv"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// Row is a setup, with all that is needed to run it and to name it.
type Row struct {
	*experiment.Row
	// Experiment has the row's load, and says how to measure the row. It is never nil.
	Experiment *experiment.Experiment
	// Spec is the code, even if no such code exists at the row's levels. Name adds an unusual update.
	Spec, Name string
	// Settings has the options that were given, but for code and update.
	Settings []Setting
	// Group is the same for the rows that are set against each other.
	Group int
	// FillOfFirst says that the fill has sized the data, by the group's first row. Otherwise a fill has sized the chip, by the least dense row.
	FillOfFirst bool
	// ChipWarning says how the row's chip differs from the chip that was asked for, or is empty.
	ChipWarning string
	// Flags has every option that has an effect, defaults too, as flags for `womfs run`. Sizes that depend on other rows are filled in.
	Flags []string
	// Caveat says why the Flags give a slightly different chip, or is empty.
	Caveat string
}

// Rows checks the plan, and returns a row for each combination of its options. The trace is nil for a workload.
//
// In a sweep, rows that differ only in their code get the same cells and data, and the same Group.
// The one row of a single plan has just the usable capacity that is asked for.
func (p *Plan) Rows(trace *experiment.Load) ([]Row, error) {
	err := p.Check(trace != nil)
	if err != nil {
		return nil, err
	}
	groups := p.groups()
	s := newSharing(groups, trace)
	s.alone = !p.sweep
	return s.rows(groups)
}

// Together returns the row of each plan from [NewSingle]. The rows of a group get the same cells and data, so
// their plans must agree in the Shared options. An option may be unused in some rows. The trace is nil for a workload.
func Together(trace *experiment.Load, groups ...[]*Plan) ([]Row, error) {
	points := make([][]point, len(groups))
	for i, group := range groups {
		if len(group) == 0 {
			return nil, errors.New("a group has no plan")
		}
		for _, p := range group {
			err := p.checkBeside(group[0], trace != nil)
			if err != nil {
				return nil, err
			}
			points[i] = append(points[i], p.groups()[0][0])
		}
	}
	return newSharing(points, trace).rows(points)
}

func (p *Plan) checkBeside(first *Plan, traced bool) error {
	if p.sweep {
		return errors.New("a sweep has its own groups; use its Rows, or plans from NewSingle")
	}
	for i, o := range p.options {
		if o.Shared && o.String() != first.options[i].String() {
			return fmt.Errorf("the rows of a group share their %s, and these have %q and %q", o.Name, first.options[i], o)
		}
	}
	err := p.Check(traced)
	if errors.Is(err, ErrUnused) {
		return nil
	}
	return err
}

func (s *sharing) rows(groups [][]point) (rows []Row, err error) {
	for number, group := range groups {
		load, chips, err := s.loadAndChips(group)
		if err != nil {
			return nil, err
		}
		warning := leastDense(chips).warning()
		for i, p := range group {
			p.Method.Load = load
			p.Geometry = chips[i].geometry
			p.Capacity = chips[i].capacity
			row := Row{
				Row:        &experiment.Row{Setup: p.Setup, Load: load, Model: p.Method.Model, Unfit: p.unfit},
				Experiment: &p.Method,
				Spec:       p.Spec, Name: p.codeName(), Settings: p.settings(), Group: number, FillOfFirst: p.sizesData(),
				Flags: p.flags(s.filledIn(p, chips[i], load)),
			}
			if p.unfit == nil {
				row.ChipWarning = warning
			}
			if p.unfit == nil && !s.alone {
				row.Caveat = chips[i].caveat(p)
			}
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// filledIn has the values that take the place of the given values. An empty value leaves its option out.
func (s *sharing) filledIn(p point, c chip, load *experiment.Load) map[string]string {
	values := map[string]string{"code": p.Spec, "update": p.Update}
	if p.fillsChip() {
		values["size"] = ""
	}
	if s.alone || p.unfit != nil {
		return values
	}
	values["size"] = ""
	values["fill"] = ""
	values["raw-size"] = strconv.FormatInt(blockdev.RawBytes(c.geometry), 10)
	if p.sizesData() {
		values["data"] = strconv.FormatInt(load.DataBytes(), 10)
	}
	return values
}

func (p *point) flags(filledIn map[string]string) (flags []string) {
	values := map[string]string{}
	for _, c := range p.chosen {
		if c.idle == "" {
			values[c.option.Name] = c.value.Value
		}
	}
	maps.Copy(values, filledIn)
	for _, o := range p.plan.options {
		if values[o.Name] != "" {
			flags = append(flags, "--"+o.Name+"="+values[o.Name])
		}
		for _, part := range o.parts {
			if values[part.Name] != "" {
				flags = append(flags, "--"+o.Name+"="+part.partName()+"="+values[part.Name])
			}
		}
	}
	return flags
}
