package cli

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/cmd/womfs/internal/progress"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
	"github.com/womfs/womfs/cmd/womfs/internal/study"
	"github.com/womfs/womfs/internal/volumedir"
)

type compareFlags struct {
	*flags.Experiment
	output             rowsOutput
	page, plots, study string
	command            []string
}

func newCompareCommand(names plan.Names, line []string) *cobra.Command {
	f := compareFlags{command: line}
	cmd := &cobra.Command{
		Use:   "compare (--workload W --data SIZE | --trace PATH | --exec COMMAND)",
		Short: "Run several codes or policies on the same cells and data",
		Long: `Run several codes on the same cells and with the same requests, on a chip in memory.
The flags of the chip, the policy and the models take lists, and each combination is a row.

A row's erase reduction is the cells that the baseline erases for each byte written, over the
row's. In the table, the baseline is the first code with the row's settings. With one code, and
in JSON and CSV, the baseline is the first row.`,
		Example: `  womfs compare --raw-size 256M --workload uniform --data 72M --code raw,imbalance,womv
  womfs compare --raw-size 512M --workload zipf:1.2 --fill 50,75 --counting --code raw,raw+trellis
  womfs compare --trace hm_1.csv.gz --fill 80 --counting --code raw --scheme default,sepbit --csv
  womfs compare --exec 'git clone -q "$OLDPWD" copy' --counting --why --report git.html`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			err := f.Check()
			if err != nil {
				return flags.Mistake(err)
			}
			if cmd.Flags().Changed("save-study") {
				return f.saveStudy(cmd, names)
			}
			err = f.checkOutputs()
			if err != nil {
				return err
			}
			return f.With(cmd, func(rows []plan.Row) error { return f.compare(cmd, rows) })
		},
	}
	f.Experiment = flags.NewExperiment(cmd.Flags(), plan.NewSweep(names))
	f.output.bind(cmd)
	cmd.Flags().StringVar(&f.page, "report", "", "also write an HTML page with plots to `FILE`")
	cmd.Flags().StringVar(&f.plots, "plots", "", "also write each plot as SVG and PDF, and its numbers as CSV, to `DIRECTORY`")
	cmd.Flags().StringVar(&f.study, "save-study", "", "run nothing, and write this comparison to a new `FILE` for womfs study")
	flags.ArrangeExperiment(cmd)
	return cmd
}

func (f *compareFlags) saveStudy(cmd *cobra.Command, names plan.Names) error {
	err := volumedir.CheckOutside(f.study)
	if err == nil {
		err = study.Save(f.study, f.Experiment, names)
	}
	if err != nil {
		return fmt.Errorf("save the study: %w", err)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "womfs: wrote %s, and ran nothing; run it with: %s study %[1]s --out DIR\n", f.study, f.command[0])
	return nil
}

// checkOutputs makes the directory of the plots, so that nothing but a full disk can cost the results.
func (f *compareFlags) checkOutputs() error {
	if err := f.CheckOutput("report", f.page); err != nil || f.plots == "" {
		return err
	}
	err := makeOutputDirectory(f.plots)
	if err != nil {
		return fmt.Errorf("cannot write the plots; choose another directory: %w", err)
	}
	return f.CheckOutput("plots", filepath.Join(f.plots, "erases.svg"))
}

func (f *compareFlags) compare(cmd *cobra.Command, table report.Comparison) error {
	if err := checkBaseline(table); err != nil {
		return flags.Mistake(err)
	}
	var rows []*experiment.Row
	for _, row := range table {
		row.Experiment.Why = f.output.why || f.page != "" || f.plots != ""
		rows = append(rows, row.Row)
	}
	display := progress.Show(cmd.ErrOrStderr(), table...)
	err := table[0].Experiment.Compare(rows)
	display.Clear()
	if err != nil {
		return err
	}
	for i, row := range table {
		if row.Result != nil && row.Experiment.Passes == 0 && !row.Experiment.UntilWorn { // the row's passes depended on the other rows
			table[i].Flags = append(table[i].Flags, fmt.Sprint("--passes=", row.Result.Run.Passes))
		}
	}
	err = f.output.print(cmd, table)
	if err != nil || f.page == "" && f.plots == "" {
		return err
	}
	made := report.Invocation{CommandLine: f.command, Program: f.Command(), Version: buildVersion()}
	files := reportFiles{page: f.page, plots: f.plots, check: f.CheckOutput}
	return files.write(cmd, table, made, table.Plots())
}

// checkBaseline refuses a comparison of lifetimes whose first row, the baseline, has no lifetime.
func checkBaseline(table report.Comparison) error {
	first := table[0]
	if !first.Experiment.UntilWorn {
		return nil
	}
	unfit := first.Unfit
	if unfit == nil {
		unfit = first.Experiment.Fits(first.Setup)
	}
	if errors.Is(unfit, experiment.ErrNoLifetime) {
		return fmt.Errorf("the first row, %s, cannot be the baseline, since %w, or put another row first", table.Label(first), unfit)
	}
	return nil
}
