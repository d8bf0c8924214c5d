package cli

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/cmd/womfs/internal/progress"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

type runFlags struct {
	*flags.Experiment
	asJSON, why bool
	latencyLog  string
}

func newRunCommand(names plan.Names) *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run (--workload W --data SIZE | --trace PATH | --exec COMMAND)",
		Short: "Measure a workload, a trace or a program on a chip in memory",
		Long: `Run a workload, a block trace or a program on the device that a mount uses, with the chip
in memory. womfs fills the chip, warms it up to a steady state, measures until the erases have
settled, and reads everything back. Only --exec needs FUSE, and only --fs and --user need root.

The keys under timing, wear, errors and lifetime, and the bit error rates, are
modelled. The rest are counted.`,
		Example: `  womfs run --raw-size 256M --workload uniform --data 72M
  womfs run --trace hm_1.csv.gz --fill 80 --counting --json
  womfs run --exec 'git clone -q "$OLDPWD" copy' --code trellis --counting --why`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			err := f.check()
			if err != nil {
				return flags.Mistake(err)
			}
			err = f.CheckOutput("latency log", f.latencyLog)
			if err != nil {
				return err
			}
			return f.With(cmd, func(rows []plan.Row) error { return f.run(cmd, rows[0]) })
		},
	}
	f.Experiment = flags.NewExperiment(cmd.Flags(), plan.NewSingle(names))
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print JSON")
	bindWhy(cmd, &f.why)
	cmd.Flags().StringVar(&f.latencyLog, "latency-log", "", "with --timing, write each measured request to `FILE`, in the format of fio's latency logs")
	flags.ArrangeExperiment(cmd)
	return cmd
}

func (f *runFlags) check() error {
	err := f.Check()
	if err != nil || f.latencyLog == "" {
		return err
	}
	first := f.Plan.First()
	first.Method.LatencyLog = io.Discard // the file is made once the run is known to be possible
	return first.Method.Check(first.Setup)
}

func (f *runFlags) run(cmd *cobra.Command, row plan.Row) (err error) {
	if err := row.Policy.Validate(row.Code); err != nil {
		return flags.Mistake(err)
	}
	e := row.Experiment
	e.Why = f.why
	if err := e.Fits(row.Setup); err != nil {
		return fmt.Errorf("%s: %w", row.Spec, err)
	}
	if row.ChipWarning != "" {
		warn(cmd, row.ChipWarning)
	}
	if f.latencyLog != "" {
		file, createErr := os.Create(f.latencyLog)
		if createErr != nil {
			return fmt.Errorf("write the latency log: %w", createErr)
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		e.LatencyLog = file
	}
	display := progress.Show(cmd.ErrOrStderr(), row)
	row.Result, err = e.Run(row.Setup)
	display.Clear()
	if err != nil {
		return err
	}
	for _, warning := range row.Result.Warnings() {
		warn(cmd, warning)
	}
	for _, text := range row.Result.Notes() {
		note(cmd, text)
	}
	if !f.asJSON {
		return errors.Join(printFigures(cmd, row.Result, false), report.Comparison{row}.WriteWhy(cmd.OutOrStdout()))
	}
	object, err := report.RunJSON(row, buildVersion())
	if err != nil {
		return err
	}
	return printJSON(cmd.OutOrStdout(), object)
}
