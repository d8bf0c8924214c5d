package plan

import (
	"slices"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// NoValue is the Value of a setting whose option does nothing in its row.
const NoValue = "-"

// Choices is what one value of each option sets.
type Choices struct {
	// Setup lacks its code and its chip.
	experiment.Setup
	// Spec, Update and Levels are for blockdev.NewCode, and Size is for blockdev.Plan.
	Spec, Update string
	Levels       int
	Size         blockdev.Size
	// Method lacks its load.
	Method experiment.Experiment
}

// point is one combination of the options' values.
type point struct {
	Choices
	plan *Plan

	workload   string
	data       int64
	cold, fill float64
	mix        experiment.Mix
	hasPreset  bool
	// arrivals is empty unless the option is given.
	arrivals string

	// chosen has an entry for each option that has values.
	chosen []choice
	// unfit says why there is no such code, at a point that has looked for its code.
	unfit error
}

// choice is an option's value at a point.
type choice struct {
	option *Option
	// value is nil if a need of the option does not hold. Idle then has the need's complaint. Idle also has a complaint if the option does not suit the code.
	value *value
	idle  string
}

// First returns what the first value of each option sets. It checks nothing.
func (p *Plan) First() Choices {
	first := p.points()[0]
	first.applyForCode(nil)
	return first.Choices
}

// points returns each combination of the options, with the first code of the plan. The options that depend on the code are not applied.
func (p *Plan) points() []point {
	points := []point{{plan: p}}
	for _, o := range p.options {
		holders := o.parts
		if holders == nil {
			holders = []*Option{o}
		}
		for _, holder := range holders {
			points = holder.vary(points)
		}
	}
	return points
}

func (o *Option) choosesCode() bool { return o.Name == "code" || o.Name == "update" }

// vary returns each point once for each value of the option, or just once where the option does nothing.
func (o *Option) vary(points []point) (varied []point) {
	values := o.values()
	if values == nil {
		return points
	}
	if o.choosesCode() { // the codes vary last, within a group
		values = values[:1]
	}
	for _, p := range points {
		before := p.chosen
		unmet := slices.IndexFunc(o.needs, func(n need) bool { return !n.holds(&p) })
		if unmet >= 0 {
			p.chosen = slices.Concat(before, []choice{{option: o, idle: o.needs[unmet].complaint}})
			varied = append(varied, p)
			continue
		}
		for _, v := range values {
			if o.forCode == nil {
				v.apply(&p)
			}
			p.chosen = slices.Concat(before, []choice{{option: o, value: &v}})
			varied = append(varied, p)
		}
	}
	return varied
}

// applyForCode applies the options that depend on the code. With no code, it applies every such option.
func (p *point) applyForCode(code blockdev.Code) {
	p.chosen = slices.Clone(p.chosen)
	for i, c := range p.chosen {
		if c.option.forCode == nil || c.value == nil {
			continue
		}
		if code != nil {
			p.chosen[i].idle = c.option.forCode(code, c.value.Setting)
		}
		if p.chosen[i].idle == "" {
			c.value.apply(p)
		}
	}
}

// groups returns, for each point, a point for each code.
func (p *Plan) groups() (groups [][]point) {
	for _, shared := range p.points() {
		var group []point
		for _, spec := range p.Option("code").values() {
			for _, update := range p.Option("update").values() {
				own := shared.withCode(spec.Value, update.identity)
				if !slices.ContainsFunc(group, func(other point) bool { return other.codeName() == own.codeName() }) {
					group = append(group, own)
				}
			}
		}
		groups = append(groups, group)
	}
	return groups
}

// withCode returns the point with a code. A code that lacks the update gets the frontier update.
func (p point) withCode(spec, update string) point {
	p.Spec = spec
	p.Update = update
	p.Code, p.unfit = p.plan.newCode(spec, update, p.Levels)
	if p.unfit != nil {
		p.Update = "frontier"
		p.Code, p.unfit = p.plan.newCode(spec, p.Update, p.Levels)
	}
	if p.unfit != nil {
		p.Code = nil
	} else {
		p.Spec = p.Code.Spec()
	}
	p.applyForCode(p.Code)
	return p
}

func (p *point) codeName() string {
	if p.Update == "naive" {
		return p.Spec + " (naive)"
	}
	return p.Spec
}

// settings has the options that were given, but for code and update.
func (p *point) settings() (settings []Setting) {
	for _, c := range p.chosen {
		if c.option.given == nil || c.option.choosesCode() {
			continue
		}
		s := Setting{Name: c.option.Name, Value: NoValue}
		if c.value != nil {
			s = c.value.Setting
		}
		settings = append(settings, s)
	}
	return settings
}
