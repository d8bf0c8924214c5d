package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/cmd/womfs/internal/report"
	"github.com/womfs/womfs/internal/volumedir"
)

// rowsOutput is how compare and study print their rows.
type rowsOutput struct{ asJSON, asCSV, why bool }

func (o *rowsOutput) bind(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.asJSON, "json", false, "print a JSON array of stats")
	cmd.Flags().BoolVar(&o.asCSV, "csv", false, "print CSV, with every stats key")
	bindWhy(cmd, &o.why)
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
}

func bindWhy(cmd *cobra.Command, why *bool) {
	cmd.Flags().BoolVar(why, "why", false, "also say what the erases were spent on, by cause and by group of files, and how long the data lives")
}

// print gives the warnings and the rows. It fails if no row could run.
func (o rowsOutput) print(cmd *cobra.Command, table report.Comparison) error {
	for _, warning := range table.Warnings() {
		warn(cmd, warning)
	}
	for _, text := range table.Notes() {
		note(cmd, text)
	}
	err := o.write(cmd.OutOrStdout(), table)
	if !slices.ContainsFunc(table, func(row report.Row) bool { return row.Result != nil }) {
		return fmt.Errorf("no row could run; the first: %w", table[0].Unfit)
	}
	return err
}

func (o rowsOutput) write(out io.Writer, table report.Comparison) error {
	switch {
	case o.asJSON:
		objects, err := table.JSON(buildVersion())
		if err != nil {
			return err
		}
		return printJSON(out, objects)
	case o.asCSV:
		return table.WriteCSV(out, buildVersion())
	}
	err := table.WriteTable(out)
	if err != nil || !o.why {
		return err
	}
	return table.WriteWhy(out)
}

func makeOutputDirectory(path string) error {
	err := volumedir.CheckOutside(path)
	if err != nil {
		return err
	}
	return os.MkdirAll(path, 0o755)
}

// reportFiles says where the page and the directory of plots go. Either may be empty.
type reportFiles struct {
	page, plots string
	// forPages adds a PDF of each plot that spans both columns of a paper.
	forPages bool
	// check refuses a path that must not be written, such as a trace's path.
	check func(what, path string) error
}

func (f reportFiles) write(cmd *cobra.Command, table report.Comparison, made report.Invocation, plots []report.Plot) error {
	if err := errors.Join(f.writePage(table, made, plots), f.writePlots(plots)); err != nil {
		return fmt.Errorf("write the report: %w", err)
	}
	if stale := f.stalePlots(plots); len(stale) > 0 {
		warn(cmd, fmt.Sprintf("%s also has plots that are not of this run, such as %s; remove them, or use a directory for each run", f.plots, stale[0]))
	}
	return nil
}

// stalePlots lists the plots that an earlier run has left in the directory.
func (f reportFiles) stalePlots(plots []report.Plot) (stale []string) {
	files, _ := os.ReadDir(f.plots) // without --plots there are no files
	for _, file := range files {
		name, isPDF := strings.CutSuffix(file.Name(), ".pdf")
		hasSVG := slices.ContainsFunc(files, func(other os.DirEntry) bool { return other.Name() == name+".svg" })
		if isPDF && hasSVG && !slices.ContainsFunc(plots, func(p report.Plot) bool { return p.Name == name }) {
			stale = append(stale, file.Name())
		}
	}
	return stale
}

func (f reportFiles) writePage(table report.Comparison, made report.Invocation, plots []report.Plot) error {
	if f.page == "" {
		return nil
	}
	var page bytes.Buffer
	if err := table.WriteHTML(&page, made, plots); err != nil {
		return err
	}
	return os.WriteFile(f.page, page.Bytes(), 0o644)
}

func (f reportFiles) writePlots(plots []report.Plot) error {
	if f.plots == "" {
		return nil
	}
	for _, plot := range plots {
		forms := map[string]func() ([]byte, error){".svg": plot.SVG, ".pdf": plot.PDF, ".csv": plot.CSV}
		if f.forPages {
			forms["-page.pdf"] = plot.PagePDF
		}
		for ending, form := range forms {
			path := filepath.Join(f.plots, plot.Name+ending)
			if err := f.check("plots", path); err != nil { // a trace may have the name of a CSV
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
