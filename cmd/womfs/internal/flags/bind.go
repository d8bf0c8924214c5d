package flags

import (
	"strings"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev/experiment/plan"
)

// Bind adds some options of a plan as flags, by their names.
func Bind(set *pflag.FlagSet, p *plan.Plan, names ...string) {
	for _, name := range names {
		o := p.Option(name)
		flag := set.VarPF(o, o.Name, "", o.Help)
		if strings.EqualFold(o.Type(), "bool") {
			flag.NoOptDefVal = "true"
		}
	}
}
