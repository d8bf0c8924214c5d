package trace

import (
	"bytes"
	"fmt"
	"math"
	"time"
)

// candidate is a dialect that a file may have, with what its header says for or against it.
type candidate struct {
	dialect
	// headerMatches is set if the header has the format's own column names.
	headerMatches bool
	// conflict is set if the header contradicts the format.
	conflict error
	// timeUnit is set if the header states one.
	timeUnit time.Duration
	// notes are for the user, if the candidate is chosen.
	notes []string
}

// maxTitles is the most lines above the data. It keeps a file of prose from passing for a long title.
const maxTitles = 20

// newCandidate reads the titles and the header above the data in sample.
func newCandidate(f format, separator byte, sample []line) *candidate {
	d := &candidate{dialect: dialect{format: f, separator: separator, start: math.MaxInt}}
	for _, l := range sample {
		if isComment(l) {
			d.readHeader(l)
			continue
		}
		if len(l.text) <= len("sep=; ") && bytes.HasPrefix(bytes.ToLower(l.text), []byte("sep=")) {
			continue // Excel's hint; the data shows the separator as well
		}
		fields := d.split(l.text)
		_, err := d.dryRun()(fields)
		if err == nil || len(d.notes) >= maxTitles || !isProse(l.text, len(fields) == len(d.format.columns)) {
			d.start = l.number
			break
		}
		if !d.readHeader(l) {
			d.notes = append(d.notes, fmt.Sprintf("line %d passed over as a title: %s", l.number, quote(l.text)))
		}
	}
	return d
}
