package plan

import (
	"cmp"
	"fmt"
	"slices"
)

// Plan is a set of options. It is not safe for concurrent use.
type Plan struct {
	names Names
	sweep bool
	// options are in the order in which rows vary, the slowest first. An option's needs may depend only on earlier options.
	options []*Option
}

// NewSweep returns the defaults of `womfs compare`. The options of the chip, the policy and the models take lists.
func NewSweep(names Names) *Plan { return newPlan(names, true) }

// NewSingle returns the defaults of `womfs run`, for one row.
func NewSingle(names Names) *Plan { return newPlan(names, false) }

func newPlan(names Names, sweep bool) *Plan {
	names.built = cmp.Or(names.built, newBuiltCodes())
	p := &Plan{names: names, sweep: sweep}
	p.options = slices.Concat(
		loadOptions(), codeOptions(names, sweep), chipOptions(), mixOptions(), methodOptions(),
		policyOptions(names), timeOptions(), arrivalOptions(), wearOptions(), errorOptions(),
	)
	for _, o := range p.options {
		o.plan = p
		for _, part := range o.parts {
			part.plan = p
		}
	}
	return p
}

// Options lists all the plan's options, for a command's flags.
func (p *Plan) Options() []*Option { return slices.Clone(p.options) }

// Option returns the option of a name, or nil. The name has no dashes in front.
func (p *Plan) Option(name string) *Option {
	i := slices.IndexFunc(p.options, func(o *Option) bool { return o.Name == name })
	if i < 0 {
		return nil
	}
	return p.options[i]
}

// Set is [Option.Set] by the option's name.
func (p *Plan) Set(name, value string) error {
	o := p.Option(name)
	if o == nil {
		return fmt.Errorf("there is no option %q; 'womfs compare --help' lists them", name)
	}
	err := o.Set(value)
	if err != nil {
		return fmt.Errorf("%s cannot be %q: %w", name, value, err)
	}
	return nil
}

func (p *Plan) given(name string) bool { return p.Option(name).isGiven() }
