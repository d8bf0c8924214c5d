package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

type runFlags struct {
	chip       *chipFlags
	device     deviceFlags
	load       loadFlags
	asJSON     bool
	latencyLog string
}

func newRunCommand() *cobra.Command {
	f := runFlags{chip: newChipFlags(false), device: newDeviceFlags(false)}
	cmd := &cobra.Command{
		Use:   "run (--workload W --data SIZE | --trace PATH)",
		Short: "Measure a workload or a trace on a chip in memory",
		Long: `Run a workload or a block trace on the device that a mount uses, with the chip
in memory: no FUSE and no root. It fills the chip, warms it up to a steady state,
measures until the erases have settled, and reads everything back. Without a size
or --fill, a trace gets a chip that just holds the blocks it writes.

The keys under timing, wear, errors and lifetime, and the bit error rates, are
modelled. The rest are counted.`,
		Example: `  womfs run --raw-size 256M --workload uniform --data 72M
  womfs run --trace hm_1.csv.gz --fill 80 --counting --json
  womfs run --raw-size 256M --workload uniform --data 72M --timing femu --latency-log lat.log
  womfs run --raw-size 64M --workload uniform --data 18M --endurance 100 --until-worn`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if _, _, err := f.chip.chip(blockdev.BlockSize); err != nil { // before a long trace is read
				return err
			}
			if f.latencyLog != "" {
				if err := f.load.checkOutput("latency log", f.latencyLog); err != nil {
					return err
				}
				f.load.LatencyLog = io.Discard // until the run is known to be possible
			}
			return f.load.with(cmd, f.chip, f.device, func(e *experiment.Experiment) error { return f.run(cmd, e) })
		},
	}
	f.load.bind(cmd, f.chip, f.device)
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print JSON")
	cmd.Flags().StringVar(&f.latencyLog, "latency-log", "", "timing: write each measured request to `FILE`, in the format of fio's latency logs")
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, e *experiment.Experiment) (err error) {
	setup, err := f.setup(cmd, e)
	if err != nil {
		return err
	}
	if f.latencyLog != "" {
		file, createErr := os.Create(f.latencyLog)
		if createErr != nil {
			return fmt.Errorf("write the latency log: %w", createErr)
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		e.LatencyLog = file
	}
	finish := showProgress(cmd, e, setup)
	result, err := e.Run(setup)
	finish()
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings() {
		warn(cmd, warning)
	}
	return printFigures(cmd, result, f.asJSON)
}

func (f *runFlags) setup(cmd *cobra.Command, e *experiment.Experiment) (experiment.Setup, error) {
	setup := f.device.setup()
	code, size, err := f.chip.chip(e.Load.DataBytes())
	if err != nil {
		return setup, err
	}
	if err := setup.Policy.Validate(code); err != nil {
		return setup, usageError{err}
	}
	setup.Code = code
	setup.Geometry, setup.Capacity, _ = blockdev.Plan(code, size) // chip has tried it
	if cmd.Flags().Changed("fill") {                              // the fill is then that of the whole chip, as in compare
		whole := size
		whole.Usable, whole.Raw = 0, blockdev.RawBytes(setup.Geometry)
		setup.Geometry, setup.Capacity, err = blockdev.Plan(code, whole)
		if err != nil {
			return setup, usageError{err}
		}
	}
	if err := e.Fits(setup); err != nil {
		return setup, fmt.Errorf("%s: %w", code.Spec(), err)
	}
	if warning := chipWarning(size, setup.Geometry, setup.Capacity); warning != "" && e.Load.DataBytes() > 0 {
		warn(cmd, warning)
	}
	return setup, nil
}
