package cli

import (
	"fmt"
	"io"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement/schemes"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
	"github.com/womfs/womfs/fs"
	"github.com/womfs/womfs/internal/tally"
)

func (f *statsFlags) printFiles(out io.Writer, path string) error {
	read, files, more := fs.ReadFiles, report.Files{Kind: "file"}, " --groups adds up the files whose names differ only in their numbers."
	if f.groups {
		read, files.Kind, more = fs.ReadGroups, "group", ""
	}
	var err error
	files.Lines, err = read(path)
	switch {
	case err != nil:
		return err
	case f.asJSON:
		return printJSON(out, files.Lines)
	case f.asCSV:
		return files.WriteCSV(out)
	}
	if err := files.WriteTable(out); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "\nCounted since the mount or the last reset. %s%s\n", files.Footnote(), more)
	return err
}

// handlesWarning warns if a mount with hints has more busy groups than placement handles.
func handlesWarning(stats *blockdev.Stats, path string) string {
	if !stats.Policy.Hints {
		return ""
	}
	busy := 0
	groups, _ := fs.ReadGroups(path) // another user, or a volume that is not mounted, has no groups to count
	for _, g := range groups {
		if schemes.IsBusy(g.Share) && g.Name != tally.Others {
			busy++
		}
	}
	return stats.FewHandles(busy)
}
