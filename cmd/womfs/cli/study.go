package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
	"github.com/womfs/womfs/cmd/womfs/internal/study"
)

const (
	pageName = "report.html"
	jsonName = "results.json"
	csvName  = "results.csv"
)

type studyFlags struct {
	out     string
	output  rowsOutput
	command []string
}

func newStudyCommand(names plan.Names, line []string) *cobra.Command {
	f := studyFlags{command: line}
	cmd := &cobra.Command{
		Use:   "study FILE --out DIR",
		Short: "Run named rows on named loads from a file, and draw the figure",
		Long: `Run each row of a YAML file on each of its loads, at each point of its sweep. Every key
under settings, a load, a row or sweep is a flag of 'womfs compare', with one value:

  settings: {counting: true, erase-block: 512k}
  loads:
    PostgreSQL: {trace: postgres.csv.xz}
    Zipf: {workload: "zipf:1.2", raw-size: 512M}
  rows:
    uncoded: {code: raw}
    coded: {code: raw+trellis, separate: true}
  sweep:
    fill: [50, 75, 90]
  plot: [erase_reduction, write_amplification]

The first row is the baseline of its load and point, and all rows there get the same cells and data.
Sweep and plot may be left out. Plot takes stats keys. Paths are relative to the file.

DIR gets report.html, results.json, results.csv and the plots. Each row is kept there as it
ends, so the same command goes on after an interruption, and runs only what has changed.

A load with exec runs its command with your rights, as a Makefile would, so read a
study before you run it. The command runs once, and its recording is kept in DIR.`,
		Example: `  womfs compare --workload zipf:1.2 --raw-size 256M --fill 50,75,90 --counting --code raw,raw+trellis --save-study fill.yaml
  womfs study fill.yaml --out fill`,
		Args: arguments("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.out == "" {
				return flags.Mistake(errors.New("give --out DIR, for the report and the results that are kept"))
			}
			s, err := study.Read(args[0], names)
			if err != nil {
				return err
			}
			return f.run(cmd, s)
		},
	}
	cmd.Flags().StringVar(&f.out, "out", "", "write the report, the plots and the results to `DIR`, and go on from what it has")
	f.output.bind(cmd)
	return cmd
}

func (f *studyFlags) run(cmd *cobra.Command, s *study.Study) (err error) {
	err = f.checkOutputs(s)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	table, err := s.Run(f.out, cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	err = errors.Join(f.writeResults(table), f.output.print(cmd, table))
	if err != nil {
		return err
	}
	plots, lacking := table.StudyPlots(s.Plots)
	for _, key := range lacking {
		warn(cmd, fmt.Sprintf("no row has a figure for %s, so it is not plotted; it may need a model, a hot mode, or cells in place of counting", key))
	}
	made := report.Invocation{CommandLine: f.command, Version: buildVersion(), StudyPath: s.Path, StudyText: s.Text}
	files := reportFiles{page: filepath.Join(f.out, pageName), plots: f.out, forPages: true, check: s.CheckOutput}
	return files.write(cmd, table, made, plots)
}

// checkOutputs makes the directory, so that nothing but a full disk can cost the results.
func (f *studyFlags) checkOutputs(s *study.Study) error {
	err := makeOutputDirectory(f.out)
	if err == nil {
		err = s.CheckOutside(f.out)
	}
	if err != nil {
		return fmt.Errorf("cannot write to %s; choose another directory: %w", f.out, err)
	}
	for _, name := range []string{pageName, jsonName, csvName} {
		err = s.CheckOutput("results", filepath.Join(f.out, name))
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *studyFlags) writeResults(table report.Comparison) error {
	for name, form := range map[string]rowsOutput{jsonName: {asJSON: true}, csvName: {asCSV: true}} {
		var text bytes.Buffer
		err := form.write(&text, table)
		if err == nil {
			err = os.WriteFile(filepath.Join(f.out, name), text.Bytes(), 0o644)
		}
		if err != nil {
			return fmt.Errorf("write the results: %w", err)
		}
	}
	return nil
}
