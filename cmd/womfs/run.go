package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

func newRunCommand() *cobra.Command {
	chip, policy := newChipFlags(false), newPolicyFlags(false)
	var load loadFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "run (--workload W --data SIZE | --trace FILE)",
		Short: "Measure a workload or a trace on a chip in memory",
		Long: `Run a workload or a block trace on the device that a mount uses, with the chip
in memory: no FUSE and no root. It fills the chip, warms it up to a steady state,
measures, and reads everything back. Without a size, a trace gets a chip that
just holds the blocks it writes.`,
		Example: `  womfs run --raw-size 256M --workload uniform --data 72M
  womfs run --raw-size 256M --workload zipf:1.2 --data 72M --gc greedy --json
  womfs run --trace hm_1.csv.gz --passes 10`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if _, _, err := chip.chip(); err != nil { // before a long trace is read
				return err
			}
			return load.with(cmd, chip, func(e *experiment.Experiment) error {
				result, err := runOne(cmd, e, chip, policy.policy())
				if err != nil {
					return err
				}
				for _, warning := range result.Warnings() {
					warn(cmd, warning)
				}
				if asJSON {
					return printJSON(cmd.OutOrStdout(), result)
				}
				_, err = fmt.Fprint(cmd.OutOrStdout(), result.Text())
				return err
			})
		},
	}
	chip.bind(cmd)
	policy.bind(cmd.Flags())
	load.bind(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func runOne(cmd *cobra.Command, e *experiment.Experiment, chip *chipFlags, policy blockdev.Policy) (experiment.Result, error) {
	code, size, err := chip.chip()
	if err != nil {
		return experiment.Result{}, err
	}
	if err := policy.Validate(code); err != nil {
		return experiment.Result{}, usageError{err}
	}
	setup := experiment.Setup{Code: code, Policy: policy}
	setup.Geometry, setup.Capacity, _ = blockdev.Plan(code, size) // chip has tried it
	if err := e.Fits(setup); err != nil {
		return experiment.Result{}, fmt.Errorf("%s %w; change --size, --raw-size or the data", code.Spec(), err)
	}
	defer showProgress(cmd, e)()
	return e.Run(setup)
}
