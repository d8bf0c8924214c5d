package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/cmd/womfs/internal/progress"
)

type runFlags struct {
	*flags.Experiment
	asJSON     bool
	latencyLog string
}

func newRunCommand(names flags.Names) *cobra.Command {
	f := runFlags{Experiment: flags.NewExperiment(names, false)}
	cmd := &cobra.Command{
		Use:   "run (--workload W --data SIZE | --trace PATH | --exec COMMAND)",
		Short: "Measure a workload, a trace or a program on a chip in memory",
		Long: `Run a workload or a block trace on the device that a mount uses, with the chip
in memory: no FUSE and no root. It fills the chip, warms it up to a steady state,
measures until the erases have settled, and reads everything back. Without a size
or --fill, a trace gets a chip that just holds the blocks it writes. With --exec, the
trace is that of a program; 'womfs compare --help' says how it is run.

The keys under timing, wear, errors and lifetime, and the bit error rates, are
modelled. The rest are counted.`,
		Example: `  womfs run --raw-size 256M --workload uniform --data 72M
  womfs run --trace hm_1.csv.gz --fill 80 --counting --json
  womfs run --raw-size 256M --workload uniform --data 72M --timing femu --latency-log lat.log
  womfs run --raw-size 64M --workload uniform --data 18M --endurance 100 --until-worn`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := f.CheckChip(); err != nil { // before a long trace is read
				return err
			}
			if f.latencyLog != "" {
				if err := f.CheckOutput("latency log", f.latencyLog); err != nil {
					return err
				}
				f.LogLatencies() // the file is made once the run is known to be possible
			}
			return f.With(cmd, func(e *experiment.Experiment) error { return f.run(cmd, e) })
		},
	}
	f.Bind(cmd)
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print JSON")
	cmd.Flags().StringVar(&f.latencyLog, "latency-log", "", "with --timing, write each measured request to `FILE`, in the format of fio's latency logs")
	flags.Heading(cmd.Flags(), "Output")
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, e *experiment.Experiment) (err error) {
	setup, warning, err := f.Setup(cmd, e.Load.DataBytes())
	if err != nil {
		return err
	}
	if err := e.Fits(setup); err != nil {
		return fmt.Errorf("%s: %w", setup.Code.Spec(), err)
	}
	if warning != "" {
		warn(cmd, warning)
	}
	if f.latencyLog != "" {
		file, createErr := os.Create(f.latencyLog)
		if createErr != nil {
			return fmt.Errorf("write the latency log: %w", createErr)
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		e.LatencyLog = file
	}
	finish := progress.Show(cmd.ErrOrStderr(), e, setup)
	result, err := e.Run(setup)
	finish()
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings() {
		warn(cmd, warning)
	}
	for _, text := range result.Notes() {
		note(cmd, text)
	}
	return printFigures(cmd, result, f.asJSON)
}
