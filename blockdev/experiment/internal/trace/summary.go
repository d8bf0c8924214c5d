package trace

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// Summary tells how a trace was read, and what it holds.
type Summary struct {
	// Files are the files that were read. A member of an archive is "archive/member".
	Files     []string
	Checksums []lines.Checksum
	// Format is one of Formats, or "columns" for a table that Source.Columns describes.
	Format string
	Units  Units
	// Recorded says that the trace is the recording of a mount, or has a recording as a tenant.
	Recorded bool
	// Totals has the devices, the numbers of requests and bytes, and the duration.
	parse.Totals
	// Notes are for the user: what was passed over, assumed or counted in a special way.
	Notes []string
	// Warning says why requests seem to be missing, or is empty.
	Warning string
}

// maxNotes bounds the notes of an archive in which each of thousands of files has its own note.
const maxNotes = 100

// addNotes adds each note once, though every file of a trace may give cause for the note.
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

// AddTenant sums up a further trace, which has devices of its own and starts at the same time. Format and Units stay as the first trace has them, and a note gives the tenant's.
func (s *Summary) AddTenant(name string, t Summary) {
	s.Format = cmp.Or(s.Format, t.Format)
	s.Units = cmp.Or(s.Units, t.Units)
	s.Recorded = s.Recorded || t.Recorded
	s.Warning = cmp.Or(s.Warning, t.Warning)
	s.Files = append(s.Files, t.Files...)
	s.Checksums = append(s.Checksums, t.Checksums...)
	for _, device := range t.Devices {
		s.Devices = append(s.Devices, strings.TrimSuffix(name+": "+device, ": "))
	}
	s.Add(t.Totals)
	s.addNotes(fmt.Sprintf("the tenant %s is read as %s, with %s, and lasts %v", name, t.Format, t.Units, t.Duration))
	for _, note := range t.Notes {
		s.addNotes(name + ": " + note)
	}
}

// List joins names for a message, only the first few if there are many.
func List(names []string) string { return lines.List(names) }
