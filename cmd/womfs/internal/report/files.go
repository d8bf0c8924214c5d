package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
)

// Files is the table of the files, or of the groups, that had the most programs.
type Files struct {
	Lines []blockdev.FileWrites
	// Kind is "file" or "group".
	Kind string
}

// grid has the name last, since it can be of any width.
func (files Files) grid() grid {
	g := grid{Header: []string{"programs", "share", "written", files.Kind}}
	for _, f := range files.Lines {
		programs := humanize.Comma(int64(f.Programs))
		if f.Missed > 0 {
			programs += " to " + humanize.Comma(int64(f.Programs+f.Missed))
		}
		g.Lines = append(g.Lines, []string{programs, fmt.Sprintf("%.1f%%", 100*f.Share), size(f.Bytes), f.Name})
	}
	return g
}

// Footnote says what the table leaves out.
func (files Files) Footnote() string {
	text := "Relocation is left out."
	if slices.ContainsFunc(files.Lines, func(f blockdev.FileWrites) bool { return f.Missed > 0 }) {
		text += " A line with a range came after thousands of other names, and its earlier writes may be among the other files."
	}
	return text
}

// WriteTable writes aligned columns.
func (files Files) WriteTable(w io.Writer) error { return files.grid().write(w) }

// WriteCSV writes a line a file, under the names that JSON has.
func (files Files) WriteCSV(w io.Writer) error {
	whole := func(n uint64) string { return strconv.FormatUint(n, 10) }
	records := [][]string{{"name", "programs", "bytes_written", "share", "programs_missed_at_most"}}
	for _, f := range files.Lines {
		records = append(records, []string{asText(f.Name), whole(f.Programs), whole(f.Bytes), exact(&f.Share), whole(f.Missed)})
	}
	return csv.NewWriter(w).WriteAll(records)
}
