package detect

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

const (
	// maxUnmatchedLines is the number of lines after which a format that fits none of them is given up.
	maxUnmatchedLines = 50
	// linesPerDamage is the most that damage explains: one bad line in so many.
	linesPerDamage = 20
)

// match is how well a dialect fits the sample.
type match struct {
	*candidate
	// parsed counts the lines that parse, and typical those of them whose values are
	// usual for the format. Counting, not failing at the first bad line, keeps one
	// damaged line from turning a trace into another format.
	parsed, typical int
	// shaped counts the lines, good or bad, that have the shape of the format,
	// and failure is what is wrong with the first bad one of them.
	shaped  int
	failure error
	// firstFailure is what is wrong with the first bad line of any shape.
	firstFailure error
	// lines counts all lines below the titles, fields their fields, and records those with a request or an event.
	lines, fields, records int
	// dropped counts the rows that keep drops, which are not among the lines,
	// and droppedFull those of them that have a field for each column.
	dropped, droppedFull int
	// commaGroups is set if a number has commas between its digits that part no fields.
	commaGroups bool
}

// fits reports whether at least half of the lines are of the format, be they good or bad.
func (m match) fits() bool { return m.lines > 0 && 2*max(m.parsed, m.shaped) >= m.lines }

// mayHaveRequests reports whether a file that was only found is a part of the trace.
func (m match) mayHaveRequests() bool {
	if m.lines == 0 {
		return m.droppedFull > 0 || m.dropped >= lines.SampleLines/2
	}
	// A tracer's log may start with many lines that are no request, but a short file of only such lines is no log.
	return m.fits() && (m.records+m.shaped > 0 || m.parsed >= lines.SampleLines/2)
}

// oftenFails reports whether more lines are bad than damage explains, or than anyone would correct.
func (m match) oftenFails() bool {
	bad := m.lines - m.parsed
	return bad > 1 && linesPerDamage*bad > m.lines
}

// tryCandidate counts the lines of sample that d reads.
func tryCandidate(d *candidate, sample []lines.Line) match {
	m := match{candidate: d}
	parseLine := d.DryRun()
	for l, fields := range d.Data(sample) {
		if bytes.EqualFold(l.Text, d.Header) {
			continue
		}
		m.fields += len(fields)
		shaped := d.HasShape(fields)
		m.commaGroups = m.commaGroups || d.Separator != ',' && d.HasCommaGroups(fields)
		r, err := parseLine(fields)
		if errors.Is(err, parse.ErrDropped) {
			m.dropped++
			if len(fields) >= len(d.Format.Columns) {
				m.droppedFull++
			}
			continue
		}
		m.lines++
		if shaped {
			m.shaped++
		}
		if err != nil {
			if m.firstFailure == nil {
				m.firstFailure = fmt.Errorf("line %d: %w", l.Number, err)
			}
			if shaped && m.failure == nil {
				m.failure = fmt.Errorf("line %d: %w", l.Number, err)
			}
			// Most formats are wrong for a file, and an archive may hold thousands of files.
			if m.lines >= maxUnmatchedLines && m.parsed+m.shaped == 0 {
				break
			}
			continue
		}
		if r != nil {
			m.records++
		}
		m.parsed++
		if d.headerMatches || d.Format.Typical == nil || d.Format.Typical(fields) {
			m.typical++
		}
	}
	return m
}
