package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/cmd/womfs/internal/progress"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
	"github.com/womfs/womfs/internal/volumedir"
)

type compareFlags struct {
	*flags.Experiment
	asJSON, asCSV bool
	page, plots   string
	command       []string
}

func newCompareCommand(names flags.Names, line []string) *cobra.Command {
	f := compareFlags{Experiment: flags.NewExperiment(names, true), command: line}
	cmd := &cobra.Command{
		Use:   "compare (--workload W --data SIZE | --trace PATH | --exec COMMAND)",
		Short: "Run several codes or policies on the same cells and data",
		Long: `Run what 'womfs run' does for several codes, on the same cells and with the same
requests. Every chip, policy, timing and wear flag takes a list, as do --reads and
--request-size, and each combination is a row, up to 5,000.

Erase reduction is the cells that the baseline erases for each byte written, over each row's.
Lifetime gain is the bytes that each cell of a row took, over the baseline's. In the table, the
baseline is the first code with the row's settings; with one code, and in JSON and CSV, it is the first row.

--raw-size sets the cells. With --size or --fill, or a trace and no size, all
codes get the chip that the least dense of them needs. With a list of --channels or
--dies, all rows get the erase blocks and the capacity of the one with the most.
--raw-size with --fill, and no --data, fills the first code that far, and gives the others the same data.

--exec needs FUSE. The command runs once, under sh, in a temporary mount with -o writeback, and
the rows replay its recording. It finds your directory as "$OLDPWD". Its output goes to standard error.`,
		Example: `  womfs compare --raw-size 256M --workload uniform --data 72M
  womfs compare --raw-size 256M --workload zipf:1.2 --data 72M --code raw,imbalance,womv --report zipf.html
  womfs compare --raw-size 256M --workload uniform --data 72M --code imbalance --bitline-limit none,9,6 --csv
  womfs compare --raw-size 512M --workload zipf:1.2 --fill 50,75,90 --counting --separate --code raw,raw+pslc,raw+trellis
  womfs compare --exec 'git clone -q "$OLDPWD" copy' --fill 50,75,100 --report git.html
  womfs compare --trace hm_1.csv.gz --fill 80 --timing femu --channels 8 --queue-depth 1,32
  womfs compare --raw-size 64M --workload uniform --data 18M --endurance 100 --until-worn`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := f.CheckRuns(cmd.Flags()); err != nil {
				return flags.Mistake(err)
			}
			if err := f.CheckCodes(); err != nil {
				return flags.Mistake(err)
			}
			if _, err := f.Rows(blockdev.BlockSize); err != nil { // before a long trace is read, or a program is run
				return flags.Mistake(err)
			}
			if err := f.checkOutputs(); err != nil {
				return err
			}
			return f.With(cmd, func(e *experiment.Experiment) error { return f.compare(cmd, e) })
		},
	}
	f.Bind(cmd)
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print a JSON array of stats")
	cmd.Flags().BoolVar(&f.asCSV, "csv", false, "print CSV, with every stats key")
	cmd.Flags().StringVar(&f.page, "report", "", "also write an HTML page with plots to `FILE`")
	cmd.Flags().StringVar(&f.plots, "plots", "", "also write each plot as SVG and PDF, and its numbers as CSV, to `DIRECTORY`")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	flags.Heading(cmd.Flags(), "Output")
	return cmd
}

// checkOutputs makes the directory of the plots, so that nothing but a full disk can cost the results.
func (f *compareFlags) checkOutputs() error {
	if err := f.CheckOutput("report", f.page); err != nil || f.plots == "" {
		return err
	}
	err := volumedir.CheckOutside(f.plots)
	if err == nil {
		err = os.MkdirAll(f.plots, 0o755)
	}
	if err != nil {
		return fmt.Errorf("cannot write the plots; choose another directory: %w", err)
	}
	return f.CheckOutput("plots", filepath.Join(f.plots, "erases.svg"))
}

func (f *compareFlags) compare(cmd *cobra.Command, e *experiment.Experiment) error {
	table, err := f.Rows(e.Load.DataBytes())
	if err != nil {
		return flags.Mistake(err)
	}
	if err := checkBaseline(e, table); err != nil {
		return flags.Mistake(err)
	}
	var rows []*experiment.Row
	var setups []experiment.Setup
	for _, row := range table {
		rows = append(rows, row.Row)
		setups = append(setups, row.Setup)
	}
	finish := progress.Show(cmd.ErrOrStderr(), e, setups...)
	err = e.Compare(rows)
	finish()
	if err != nil {
		return err
	}
	for _, warning := range table.Warnings() {
		warn(cmd, warning)
	}
	for _, text := range table.Notes() {
		note(cmd, text)
	}
	out := cmd.OutOrStdout()
	switch {
	case f.asJSON:
		err = printJSON(out, table)
	case f.asCSV:
		err = table.WriteCSV(out)
	default:
		err = table.WriteTable(out)
	}
	if !slices.ContainsFunc(table, func(row report.Row) bool { return row.Result != nil }) {
		return fmt.Errorf("no row could run; the first: %w", table[0].Unfit)
	}
	if err != nil || f.page == "" && f.plots == "" {
		return err
	}
	return f.draw(cmd, table)
}

// checkBaseline refuses lifetimes that have none to be set against.
func checkBaseline(e *experiment.Experiment, table report.Comparison) error {
	if !e.UntilWorn {
		return nil
	}
	first := table[0]
	unfit := first.Unfit
	if unfit == nil {
		unfit = e.Fits(first.Setup)
	}
	if errors.Is(unfit, experiment.ErrNoLifetime) {
		return fmt.Errorf("the first row, %s, cannot be the baseline, since %w, or put another row first", table.Label(first), unfit)
	}
	return nil
}

func (f *compareFlags) draw(cmd *cobra.Command, table report.Comparison) error {
	plots := table.Plots()
	if err := errors.Join(f.writePage(table, plots), f.writePlots(plots)); err != nil {
		return fmt.Errorf("write the report: %w", err)
	}
	if stale := f.stalePlots(plots); len(stale) > 0 {
		warn(cmd, fmt.Sprintf("%s also has plots that are not of this run, such as %s; remove them, or use a directory for each run", f.plots, stale[0]))
	}
	return nil
}

// stalePlots lists those that an earlier run has left in the directory.
func (f *compareFlags) stalePlots(plots []report.Plot) (stale []string) {
	files, _ := os.ReadDir(f.plots) // without --plots there are none
	for _, file := range files {
		name, isPDF := strings.CutSuffix(file.Name(), ".pdf")
		hasSVG := slices.ContainsFunc(files, func(other os.DirEntry) bool { return other.Name() == name+".svg" })
		if isPDF && hasSVG && !slices.ContainsFunc(plots, func(p report.Plot) bool { return p.Name == name }) {
			stale = append(stale, file.Name())
		}
	}
	return stale
}

func (f *compareFlags) writePage(table report.Comparison, plots []report.Plot) error {
	if f.page == "" {
		return nil
	}
	var page bytes.Buffer
	origin := report.Origin{CommandLine: f.command, Program: f.Command(), Version: buildVersion()}
	if err := table.WriteHTML(&page, origin, plots); err != nil {
		return err
	}
	return os.WriteFile(f.page, page.Bytes(), 0o644)
}

func (f *compareFlags) writePlots(plots []report.Plot) error {
	if f.plots == "" {
		return nil
	}
	for _, plot := range plots {
		for extension, form := range map[string]func() ([]byte, error){".svg": plot.SVG, ".pdf": plot.PDF, ".csv": plot.CSV} {
			path := filepath.Join(f.plots, plot.Name+extension)
			if err := f.CheckOutput("plots", path); err != nil { // a trace may have the name of a CSV
				return err
			}
			contents, err := form()
			if err != nil {
				return err
			}
			if err := os.WriteFile(path, contents, 0o644); err != nil {
				return err
			}
		}
	}
	return nil
}
