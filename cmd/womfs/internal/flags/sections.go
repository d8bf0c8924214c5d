package flags

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

const (
	timeHeading = "Model of time"
	wearHeading = "Model of wear and errors"
)

// mkfs and mount take the options of a plan that are listed here. The plan's other options are for experiments alone.
const (
	chipOptions   = "code update cell levels size raw-size spare erase-block channels dies"
	policyOptions = "gc scheme separate hints isolation reuse admit cache placement wear-gap bitline-limit"
	timeOptions   = "timing read-time program-time erase-time transfer-time program-model write-buffer scheduler suspend-time idle-work"
	wearOptions   = "endurance wear-law pseudo-wear step-down rating wear-spread age errors ecc ici-v ici-s ici-bitline"
)

// ChipOptions names the options of a plan that describe a volume's chip.
func ChipOptions() []string { return strings.Fields(chipOptions) }

// MountOptions names the options of a plan that a mount takes: the policy and the models.
func MountOptions() []string {
	return slices.Concat(strings.Fields(policyOptions), strings.Fields(timeOptions), strings.Fields(wearOptions))
}

// topic is a heading of the help, with the names of its flags between spaces.
type topic struct{ heading, names string }

// ArrangeExperiment orders the flags of run or compare. The first topic is all that an ordinary experiment needs, and must stay short.
func ArrangeExperiment(cmd *cobra.Command) {
	arrange(cmd,
		topic{"Common flags", "workload data trace exec setup fs code cell raw-size fill erase-block " +
			"scheme gc separate hints counting passes why report plots json csv"},
		topic{"More on the load", "cold reads request-size group seed precondition"},
		topic{"Reading a trace", "format unit columns device limit tenants"},
		topic{"Running a program", "user mkfs-options mount-options record exec-size"},
		topic{"More on the chip", chipOptions},
		topic{"More on the policy", policyOptions + " merge-buffer"},
		topic{"Other flags", "save-study help"},
		topic{timeHeading, timeOptions + " arrivals rate queue-depth latency-log"},
		topic{wearHeading, "endurance until-worn seeds " + wearOptions},
	)
}

// ArrangeMount orders the flags of mount.
func ArrangeMount(cmd *cobra.Command) {
	arrange(cmd,
		topic{plainHeading, "options foreground atomic create log record group help"},
		topic{"Policy", policyOptions},
		topic{timeHeading, timeOptions},
		topic{wearHeading, wearOptions + " seed"},
	)
}

// arrange puts each flag of a command under the first topic that names the flag, and the unnamed flags last.
// A flag set cannot be reordered, so the command gets a new set of the same flags. The manual page then has the help's order.
func arrange(cmd *cobra.Command, topics ...topic) {
	cmd.InitDefaultHelpFlag()
	defined := cmd.Flags()
	cmd.ResetFlags()
	set := cmd.Flags()
	set.SortFlags = false
	for _, t := range topics {
		for name := range strings.FieldsSeq(t.names) {
			flag := defined.Lookup(name)
			if flag != nil && set.Lookup(name) == nil {
				set.AddFlag(flag)
				_ = set.SetAnnotation(name, headingKey, []string{t.heading}) // the flag exists
			}
		}
	}
	set.AddFlagSet(defined)
}
