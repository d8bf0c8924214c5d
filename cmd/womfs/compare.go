package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

type compareFlags struct {
	sweep
	load          loadFlags
	asJSON, asCSV bool
	page          string
	command       []string
}

// newCompareCommand takes the whole command line, for the report to quote.
func newCompareCommand(args []string) *cobra.Command {
	f := compareFlags{sweep: sweep{newChipFlags(true), newPolicyFlags(true)}, command: slices.Concat([]string{"womfs"}, args)}
	f.chip.code.values = []string{"raw", "imbalance"}
	f.chip.code.text = f.chip.code.values
	cmd := &cobra.Command{
		Use:   "compare (--workload W --data SIZE | --trace FILE)",
		Short: "Run several codes or policies on the same cells and data",
		Long: `Run what 'womfs run' does for several codes, on the same cells and with the same
requests. Every chip and policy flag takes a list, and each combination is a row.
Erase reduction is the first row's erases over each row's.

--raw-size sets the cells. With --size, or a trace and no size, all codes get
the chip that the least dense of them needs.`,
		Example: `  womfs compare --raw-size 256M --workload uniform --data 72M
  womfs compare --raw-size 256M --workload zipf:1.2 --data 72M --code raw,imbalance,womv --report zipf.html
  womfs compare --raw-size 256M --workload uniform --data 72M --code imbalance --bitline-limit none,9,6 --csv`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := f.checkCodes(); err != nil {
				return usageError{err}
			}
			if err := f.checkPage(); err != nil {
				return err
			}
			return f.load.with(cmd, f.chip, func(e *experiment.Experiment) error { return f.compare(cmd, e) })
		},
	}
	f.chip.bind(cmd)
	f.policy.bind(cmd.Flags())
	f.load.bind(cmd)
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print a JSON array of stats")
	cmd.Flags().BoolVar(&f.asCSV, "csv", false, "print CSV, with every stats key")
	cmd.Flags().StringVar(&f.page, "report", "", "also write an HTML page with plots to `FILE`")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	return cmd
}

// checkPage finds before the runs, which can be long, that their report could not be written.
func (f *compareFlags) checkPage() error {
	if f.page == "" {
		return nil
	}
	page, err := os.Stat(f.page)
	switch {
	case err != nil:
		err = unix.Access(filepath.Dir(f.page), unix.W_OK)
	case page.IsDir():
		err = unix.EISDIR
	case f.load.trace.reads(page):
		err = errors.New("it is the trace")
	default:
		err = unix.Access(f.page, unix.W_OK)
	}
	if err != nil {
		return fmt.Errorf("cannot write the report to %s; choose another path: %w", f.page, err)
	}
	return nil
}

func (f *compareFlags) compare(cmd *cobra.Command, e *experiment.Experiment) error {
	table, err := f.rows()
	if err != nil {
		return usageError{err}
	}
	var rows []*experiment.Row
	for _, row := range table {
		rows = append(rows, row.Row)
	}
	finish := showProgress(cmd, e)
	err = e.Compare(rows)
	if finish(); err != nil {
		return err
	}
	for _, warning := range table.Warnings() {
		warn(cmd, warning)
	}
	switch out := cmd.OutOrStdout(); {
	case f.asJSON:
		err = printJSON(out, table)
	case f.asCSV:
		err = table.WriteCSV(out)
	default:
		err = table.WriteTable(out)
	}
	if !slices.ContainsFunc(rows, func(row *experiment.Row) bool { return row.Result != nil }) {
		return fmt.Errorf("no row could run; the first: %w", rows[0].Unfit)
	}
	if err != nil || f.page == "" {
		return err
	}
	return f.writePage(table, e)
}

func (f *compareFlags) writePage(table report.Comparison, e *experiment.Experiment) error {
	var page bytes.Buffer
	err := table.WriteHTML(&page, f.command, buildVersion(), e.Model)
	if err == nil {
		err = os.WriteFile(f.page, page.Bytes(), 0o644)
	}
	if err != nil {
		return fmt.Errorf("write the report: %w", err)
	}
	return nil
}
