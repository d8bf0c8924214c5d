package trace

import (
	"slices"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// Summary tells how a trace was read, and what it holds.
type Summary struct {
	// Files are those that were read. A member of an archive is "archive/member".
	Files     []string
	Checksums []lines.Checksum
	// Format is one of Formats, or "columns" for a table that Source.Columns describes.
	Format string
	Units  Units
	// Totals has the devices, the numbers of requests and bytes, and the duration.
	parse.Totals
	// Notes are for the user: what was passed over, assumed or counted in a special way.
	Notes []string
	// Warning says why requests seem to be missing, if they do.
	Warning string
}

// maxNotes bounds the notes of an archive in which each of thousands of files has its own.
const maxNotes = 100

// addNotes adds each note once, though every file of a trace may give cause for it.
func (s *Summary) addNotes(notes ...string) {
	for _, note := range notes {
		switch {
		case len(s.Notes) > maxNotes, slices.Contains(s.Notes, note):
		case len(s.Notes) == maxNotes:
			s.Notes = append(s.Notes, "further notes are left out")
		default:
			s.Notes = append(s.Notes, note)
		}
	}
}

// List joins names for a message, the first few if there are many.
func List(names []string) string { return lines.List(names) }
