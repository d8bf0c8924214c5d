package trace

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Summary tells how a trace was read, and what it holds.
type Summary struct {
	// Files are those that were read. A member of an archive is "archive/member".
	Files []string
	// Format is one of Formats, or "columns" for a table that Source.Columns describes.
	Format string
	Units  Units
	// Devices has the name of each device number, as Source.Device takes it.
	Devices []string

	Reads, Writes, Trims    int64
	BytesRead, BytesWritten int64

	// Duration is the time of the last request.
	Duration time.Duration
	// TimeErr says why the times of the requests cannot be used, and is nil if they can.
	TimeErr error

	// Notes are for the user: what was passed over, assumed or counted in a special way.
	Notes []string
}

// Requests is the number of reads, writes and trims.
func (s *Summary) Requests() int64 { return s.Reads + s.Writes + s.Trims }

// MeanSize is the mean size of the reads and writes, in bytes. One trim of a
// whole disk would swamp it.
func (s *Summary) MeanSize() float64 {
	return float64(s.BytesRead+s.BytesWritten) / float64(max(s.Reads+s.Writes, 1))
}

// maxListed is the most names that a message lists.
const maxListed = 10

// List joins names for a message, the first few if there are many.
func List(names []string) string {
	if len(names) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxListed], ", "), len(names)-maxListed)
	}
	return strings.Join(names, ", ")
}

// notef adds a note once, though every file of a trace may give cause for it.
func (s *Summary) notef(format string, values ...any) {
	const maxNotes = 100
	switch note := fmt.Sprintf(format, values...); {
	case len(s.Notes) > maxNotes, slices.Contains(s.Notes, note):
	case len(s.Notes) == maxNotes:
		s.Notes = append(s.Notes, "further notes are left out")
	default:
		s.Notes = append(s.Notes, note)
	}
}

// counts says how often each thing happened that the user should know of.
type counts map[string]int64

const (
	noTransfer = "commands that are no read, write or discard of sectors, passed over"
	lostEvents = "events that the tracer lost, so requests may be missing"
)

func (c *counts) add(what string, n int64) {
	if n <= 0 {
		return
	}
	if *c == nil {
		*c = counts{}
	}
	(*c)[what] += n
}

func (c *counts) notes() (notes []string) {
	for _, what := range slices.Sorted(maps.Keys(*c)) {
		notes = append(notes, fmt.Sprintf("%s: %d", what, (*c)[what]))
	}
	return notes
}
