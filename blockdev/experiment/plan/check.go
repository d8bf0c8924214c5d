package plan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
)

// mostRuns bounds the rows times their seeds, since every result stays in memory until the last run ends.
const mostRuns = 5000

// ErrUnused is wrapped by the error for an option that would do nothing in any row.
var ErrUnused = errors.New("an option would do nothing")

// unused keeps the words of its cause.
type unused struct{ error }

func (u unused) Unwrap() []error { return []error{u.error, ErrUnused} }

// Check finds what can be found wrong before a long trace is read. Traced says that the load will be a trace.
// An error that wraps [ErrUnused] comes only if there is no other error.
func (p *Plan) Check(traced bool) error {
	err := p.checkRuns()
	if err != nil {
		return err
	}
	err = p.checkLoad(traced)
	if err != nil {
		return err
	}
	groups := p.groups()
	points := slices.Concat(groups...)
	return cmp.Or(checkModels(points), checkMethod(points), p.checkChips(groups), p.checkCodes(), p.unusedAt(points))
}

// CheckMount is [Plan.Check] for a mount, which has only the options of the policy and the models.
func (p *Plan) CheckMount() error {
	points := p.points()
	points[0].applyForCode(nil)
	return cmp.Or(checkModels(points), p.unusedAt(points))
}

// Unused returns why an option would do nothing in any row, or nil. An option that has its default value is never unused.
func (p *Plan) Unused(name string) error {
	o := p.Option(name)
	switch {
	case o == nil:
		return nil
	case o.choosesCode():
		return p.checkCodes()
	}
	return o.unusedAt(slices.Concat(p.groups()...))
}

func (p *Plan) unusedAt(points []point) (err error) {
	for _, o := range p.options {
		err = cmp.Or(err, o.unusedAt(points))
	}
	return err
}

func (o *Option) unusedAt(points []point) (err error) {
	for _, part := range o.parts {
		err = cmp.Or(err, part.unusedAt(points))
	}
	if o.given == nil || o.isDefault() {
		return err
	}
	for _, p := range points {
		c := p.chosen[slices.IndexFunc(p.chosen, func(c choice) bool { return c.option == o })]
		if c.idle == "" {
			return nil
		}
		err = unused{errors.New(c.idle)}
	}
	return err
}

// checkRuns comes before anything that combines the lists.
func (p *Plan) checkRuns() error {
	runs := 1.0
	var factors []string
	for _, o := range p.options {
		count := max(len(o.values()), len(o.Given()))
		if count > 1 {
			runs *= float64(count)
			factors = append(factors, fmt.Sprintf("%d of --%s", count, o.Name))
		}
	}
	seeds := p.Option("seeds").values()[0]
	if seeds.Number > 1 {
		runs *= seeds.Number
		factors = append(factors, seeds.Value+" seeds")
	}
	if runs <= mostRuns {
		return nil
	}
	return fmt.Errorf("the lists make %s rows (%s), and the most is %s; shorten them, or split the comparison",
		humanize.Commaf(runs), strings.Join(factors, " times "), humanize.Comma(mostRuns))
}

func (p *Plan) checkLoad(traced bool) error {
	workload, data := p.given("workload"), p.given("data")
	sizesData := p.given("raw-size") && p.given("fill")
	switch {
	case p.given("passes") && p.First().Method.UntilWorn:
		return errors.New("--passes and --until-worn cannot both be given; drop one of them")
	case traced && (workload || data):
		return errors.New("a trace brings its own requests and data; drop --workload and --data, or --trace")
	case sizesData && (!workload || data):
		return errors.New("--raw-size and --fill together size the data of a --workload; drop one of them, or --data")
	case !traced && (!workload || !data && !sizesData):
		return errors.New("give --workload and --data, as in --workload uniform --data 72M, or --trace FILE, or --exec COMMAND")
	}
	return nil
}

func checkModels(points []point) (err error) {
	for _, p := range points {
		err = cmp.Or(err, p.checkTime(), p.checkSteps(), p.Wear.Validate(), p.Method.Model.Validate())
	}
	return err
}

// checkMethod fails if no point suits the experiment. In a sweep, the points that do not suit it become rows that say why they did not run.
func checkMethod(points []point) (first error) {
	for _, p := range points {
		err := p.Method.Check(p.Setup)
		if err == nil {
			return nil
		}
		first = cmp.Or(first, err)
	}
	return first
}

// checkChips plans the chips for a workload's data, or else for one block.
func (p *Plan) checkChips(groups [][]point) error {
	s := newSharing(groups, nil)
	s.alone = !p.sweep
	for _, group := range groups {
		_, err := s.chips(group, group[0].data)
		if err != nil {
			return err
		}
	}
	return nil
}

// checkCodes refuses a code that exists at none of the levels, and an update that suits no code.
func (p *Plan) checkCodes() error {
	specs := p.Option("code").values()
	for i := range specs {
		err := p.anyExists(specs[i:i+1], "frontier")
		if err != nil {
			return err
		}
	}
	for _, update := range p.Option("update").values() {
		err := p.anyExists(specs, update.identity)
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Plan) anyExists(specs []value, update string) (err error) {
	for _, levels := range slices.Concat(p.Option("cell").values(), p.Option("levels").values()) {
		var at point
		levels.apply(&at)
		for _, spec := range specs {
			_, err = p.newCode(spec.Value, update, at.Levels)
			if err == nil {
				return nil
			}
		}
	}
	return unused{err}
}
