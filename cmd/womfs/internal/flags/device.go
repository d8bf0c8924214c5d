package flags

import (
	"cmp"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/timing"
)

// Device is the flags that say how a mount's chip is used and watched. An experiment has them too.
type Device struct {
	policy *policyFlags
	timing *timingFlags
	wear   *wearFlags
}

// NewDevice returns the default policy, with the models off. In a sweep, the flags take lists.
func NewDevice(names Names, sweep bool) Device {
	return Device{newPolicyFlags(names, sweep), newTimingFlags(sweep), newWearFlags(sweep)}
}

// Bind adds the flags under their headings. The last of them set the error model.
func (f Device) Bind(set *pflag.FlagSet, model *ici.Model) {
	f.policy.bind(set)
	Heading(set, "Policy")
	f.timing.bindSwitch(set)
	f.timing.bindTimes(set)
	Heading(set, "Time")
	f.wear.bindSwitch(set)
	f.wear.bindModel(set, model)
	Heading(set, "Wear")
}

// Check refuses flags that are impossible, or would do nothing.
func (f Device) Check() error {
	err := cmp.Or(f.policy.check(), f.timing.check(), f.wear.check())
	for _, p := range f.vary([]point{{}}) {
		err = cmp.Or(err, p.Wear.Validate())
		if p.Timing != (timing.Params{}) {
			err = cmp.Or(err, p.Timing.Validate())
		}
	}
	return err
}

func (f Device) vary(points []point) []point {
	return f.wear.vary(f.timing.vary(f.policy.vary(points)))
}

// Setup returns the one setup, still without a code and a chip, of a command that takes no lists.
func (f Device) Setup() experiment.Setup { return f.vary([]point{{}})[0].Setup }
