package flags

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev/experiment/plan"
)

// Bind adds some options of a plan as flags, by their names.
func Bind(set *pflag.FlagSet, p *plan.Plan, names ...string) {
	for _, name := range names {
		bind(set, p.Option(name))
	}
}

// BindForVolume adds the options under some headings, but for those that only an experiment has. The help shows the headings if there are several.
func BindForVolume(set *pflag.FlagSet, p *plan.Plan, headings ...string) {
	for _, o := range p.Options() {
		if slices.Contains(headings, o.Heading) && !o.ExperimentOnly {
			bind(set, o)
		}
		if len(headings) > 1 {
			Heading(set, o.Heading)
		}
	}
}

func bind(set *pflag.FlagSet, o *plan.Option) {
	flag := set.VarPF(o, o.Name, "", o.Help)
	if strings.EqualFold(o.Type(), "bool") {
		flag.NoOptDefVal = "true"
	}
}
