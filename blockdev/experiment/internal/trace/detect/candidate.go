package detect

import (
	"bytes"
	"fmt"
	"math"
	"time"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// candidate is a dialect that a file may have, with what the file's header says for or against the dialect.
type candidate struct {
	parse.Dialect
	// headerMatches is set if the header has the format's own column names.
	headerMatches bool
	// conflict is set if the header contradicts the format.
	conflict error
	// timeUnit is set if the header states a unit of time.
	timeUnit time.Duration
	// notes are for the user, if the candidate is chosen.
	notes []string
}

// maxTitles is the most lines above the data. It keeps a file of prose from passing for a long title.
const maxTitles = 20

// newCandidate reads the titles and the header above the data in sample.
func newCandidate(f parse.Format, separator byte, sample []lines.Line) *candidate {
	d := &candidate{Dialect: parse.Dialect{Format: f, Separator: separator, Start: math.MaxInt}}
	for _, l := range sample {
		if parse.IsComment(l) {
			d.readHeader(l)
			continue
		}
		if len(l.Text) <= len("sep=; ") && bytes.HasPrefix(bytes.ToLower(l.Text), []byte("sep=")) {
			continue // Excel's hint; the data shows the separator as well
		}
		fields := d.Split(l.Text)
		request, err := d.DryRun()(fields)
		skipped := request == nil && d.Format.Name == parse.DescribedName // a row that --columns skips has any shape, and may be the header of its kind of event
		if err == nil && !skipped || len(d.notes) >= maxTitles || !parse.IsProse(l.Text, len(fields) == len(d.Format.Columns)) {
			d.Start = l.Number
			break
		}
		if !d.readHeader(l) {
			d.notes = append(d.notes, fmt.Sprintf("line %d passed over as a title: %s", l.Number, parse.Quote(l.Text)))
		}
	}
	return d
}
