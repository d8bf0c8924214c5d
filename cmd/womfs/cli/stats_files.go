package cli

import (
	"fmt"
	"io"

	"github.com/womfs/womfs/cmd/womfs/internal/report"
	"github.com/womfs/womfs/fs"
)

func (f *statsFlags) printFiles(out io.Writer, path string) error {
	files, err := fs.ReadFiles(path)
	switch {
	case err != nil:
		return err
	case f.asJSON:
		return printJSON(out, files)
	case f.asCSV:
		return report.Files(files).WriteCSV(out)
	}
	if err := report.Files(files).WriteTable(out); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "\nCounted since the mount or the last reset. %s\n", report.Files(files).Footnote())
	return err
}
