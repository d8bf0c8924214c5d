package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// hopeless is the number of lines after which a format that fits none is given up.
const hopeless = 50

// match is how well a dialect fits the sample.
type match struct {
	*candidate
	// parsed and typical count lines. Counting, not failing at the first bad
	// line, keeps one damaged line from turning a trace into another format.
	parsed, typical int
	// shaped counts the lines, good or bad, that have the shape of the format,
	// and failure is what is wrong with the first bad one of them.
	shaped  int
	failure error
	// firstFailure is what is wrong with the first bad line of any shape.
	firstFailure error
	// lines counts all below the titles, fields their fields, and records those with a request or an event.
	lines, fields, records int
	// dropped counts the rows that keep drops, which are not among the lines,
	// and droppedFull those of them that have a field for each column.
	dropped, droppedFull int
	// commaGroups is set if a number has commas between its digits that part no fields.
	commaGroups bool
}

// fits reports whether at least half of the lines are of the format, be they good or bad.
func (m match) fits() bool { return m.lines > 0 && 2*max(m.parsed, m.shaped) >= m.lines }

// mayHoldRequests reports whether a file that was only found is a part of the trace.
func (m match) mayHoldRequests() bool {
	if m.lines == 0 {
		return m.droppedFull > 0 || m.dropped >= sampleLines/2
	}
	// A tracer's log may start with many lines that are no request, but a file beside it ends with them.
	return m.fits() && (m.records+m.shaped > 0 || m.parsed >= sampleLines/2)
}

// oftenFails reports whether more lines are bad than damage explains, or than anyone would correct.
func (m match) oftenFails() bool {
	bad := m.lines - m.parsed
	return bad > 1 && 20*bad > m.lines
}

// chooseFormat chooses among formats. Given only one, it finds the separator and the header.
func chooseFormat(formats []format, sample []line) (*candidate, error) {
	var matches []match
	for _, f := range formats {
		matches = append(matches, bestMatch(f, sample))
	}
	if len(matches) == 1 {
		return matches[0].candidate, matches[0].conflict
	}
	likely := likeliest(matches)
	if len(likely) == 0 {
		return nil, unrecognized(matches, sample)
	}
	// A header that contradicts one candidate speaks for the others.
	first := likely[0]
	likely = keep(likely, func(m match) bool { return m.conflict == nil })
	switch len(likely) {
	case 0:
		return nil, first.conflict
	case 1:
		return likely[0].candidate, nil
	}
	return nil, fmt.Errorf("the trace's format is ambiguous: it could be %s; choose with --format, or describe it with --columns", describe(likely))
}

// likeliest returns the matches that the sample cannot tell apart, the best first.
func likeliest(matches []match) []match {
	if named := keep(matches, func(m match) bool { return m.headerMatches && (m.parsed > 0 || m.shaped > 0 || m.lines == 0) }); len(named) > 0 {
		return named
	}
	matches = keep(matches, func(m match) bool { return m.fits() && m.typical > 0 && 2*m.typical >= m.parsed })
	if len(matches) == 0 {
		return nil
	}
	slices.SortStableFunc(matches, func(a, b match) int { return cmp.Compare(b.typical, a.typical) })
	best := matches[0]
	// With its own separator a format needs only to lead; with another, to lead by far.
	if best.separator == best.format.separator {
		return keep(matches, func(m match) bool { return m.typical == best.typical })
	}
	return keep(matches, func(m match) bool { return 2*m.typical > best.typical })
}

func unrecognized(matches []match, sample []line) error {
	matches = keep(matches, match.fits)
	if parsing := keep(matches, func(m match) bool { return 2*m.parsed >= m.lines }); len(parsing) > 0 {
		return fmt.Errorf("the trace's format is ambiguous: it could be %s, but its values are unusual for that; choose with --format, or %s", describe(parsing), describeAdvice)
	}
	if len(matches) > 0 {
		near := slices.MaxFunc(matches, func(a, b match) int { return cmp.Compare(a.shaped, b.shaped) })
		return fmt.Errorf("the trace fits no known format (taken as %s, %w): %s", near.format.name, near.failure, describeAdvice)
	}
	return unknownFormat(sample)
}

// bestMatch tries f with its own separator and then with the others.
func bestMatch(f format, sample []line) match {
	uses := func(separator byte) bool {
		return slices.ContainsFunc(sample, func(l line) bool { return !isComment(l) && bytes.IndexByte(l.text, separator) >= 0 })
	}
	// In a table with tabs, whether spaces part the columns too is decided with them.
	tabbed := f.columns != nil && uses('\t')
	try := func(separator byte) match {
		if tabbed && (separator == spaces || separator == '\t') {
			return matchTabs(f, sample)
		}
		return tryCandidate(newCandidate(f, separator, sample), sample)
	}
	best := try(f.separator)
	for _, separator := range []byte(separators) {
		tried := separator == f.separator || tabbed && (separator == spaces || separator == '\t' && f.separator == spaces)
		if tried || !uses(separator) {
			continue
		}
		m := try(separator)
		if m.beats(best) {
			best = m
		}
	}
	return best
}

// beats compares two separators of one format.
func (m match) beats(other match) bool {
	// The first columns of 4,096;8 parse as well if they are cut at the comma.
	if m.parsed > 0 && m.parsed == other.parsed && m.commaGroups && other.separator == ',' {
		return true
	}
	return cmp.Or(m.parsed-other.parsed, m.shaped-other.shaped, m.wider(other)) > 0
}

// wider finds the separator of a described table none of whose lines parse, for the sake of the error.
func (m match) wider(than match) int {
	if m.format.name != describedName || m.parsed > 0 {
		return 0
	}
	return m.fields - than.fields
}

func tryCandidate(d *candidate, sample []line) match {
	m := match{candidate: d}
	parseLine := d.dryRun()
	for l, fields := range d.data(sample) {
		if bytes.EqualFold(l.text, d.header) {
			continue
		}
		m.fields += len(fields)
		shaped := d.hasShape(fields)
		m.commaGroups = m.commaGroups || d.separator != ',' && d.hasCommaGroups(fields)
		r, err := parseLine(fields)
		if errors.Is(err, errDropped) {
			m.dropped++
			if len(fields) >= len(d.format.columns) {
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
				m.firstFailure = fmt.Errorf("line %d: %w", l.number, err)
			}
			if shaped && m.failure == nil {
				m.failure = fmt.Errorf("line %d: %w", l.number, err)
			}
			// Most formats are wrong for a file, and an archive may hold thousands of files.
			if m.lines >= hopeless && m.parsed+m.shaped == 0 {
				break
			}
			continue
		}
		if r != nil {
			m.records++
		}
		m.parsed++
		if d.headerMatches || d.format.typical == nil || d.format.typical(fields) {
			m.typical++
		}
	}
	return m
}

func keep(matches []match, wanted func(match) bool) []match {
	return slices.DeleteFunc(slices.Clone(matches), func(m match) bool { return !wanted(m) })
}

func describe(matches []match) string {
	var parts []string
	for _, m := range matches {
		parts = append(parts, fmt.Sprintf("%s (%q)", m.format.name, m.shape()))
	}
	return strings.Join(parts, " or ")
}
