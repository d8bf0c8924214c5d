package report

import (
	"fmt"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment"
)

// origin says how to get a row again.
type origin struct {
	Version string `json:"version"`
	// Settings are flags for womfs run.
	Settings []string `json:"settings"`
	// Checksums are empty for a workload.
	Checksums []experiment.Checksum `json:"trace_checksums"`
	Caveat    string                `json:"caveat,omitempty"`
}

func originOf(row Row, version string) origin {
	o := origin{Version: version, Settings: row.Flags, Checksums: []experiment.Checksum{}, Caveat: row.Caveat}
	if trace := row.Load.Trace(); trace != nil {
		o.Checksums = trace.Checksums
	}
	return o
}

// cells are for a CSV, where the settings are a whole command, so that no cell starts with a dash.
func (o origin) cells() []fact {
	var sums []string
	for _, sum := range o.Checksums {
		sums = append(sums, sum.SHA256)
	}
	return []fact{
		{"origin.version", asText(o.Version)},
		{"origin.settings", shellLine(append([]string{"run"}, o.Settings...))},
		{"origin.trace_checksums", strings.Join(sums, " ")},
		{"origin.caveat", o.Caveat},
	}
}

func checksums(r *experiment.Result) string {
	if r.Run.Trace == nil {
		return ""
	}
	var lines []string
	for _, sum := range r.Run.Trace.Checksums {
		lines = append(lines, fmt.Sprintf("%s for %d bytes of %s", sum.SHA256, sum.Bytes, sum.File))
	}
	return strings.Join(lines, "\n")
}
