package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// match is how well a dialect fits the sample.
type match struct {
	*dialect
	// parsed and typical count lines. Counting, not failing at the first bad
	// line, keeps one damaged line from turning a trace into another format.
	parsed, typical int
	// shaped counts the lines, good or bad, that have the shape of the format,
	// and failure is what is wrong with the first bad one of them.
	shaped  int
	failure error
}

// detect chooses among formats. Given only one, it finds the separator and the header.
func detect(formats []format, sample []line) (*dialect, error) {
	var matches []match
	for _, f := range formats {
		matches = append(matches, bestMatch(f, sample))
	}
	if len(matches) == 1 {
		return matches[0].dialect, matches[0].conflict
	}
	candidates := likeliest(matches)
	if len(candidates) == 0 {
		return nil, unrecognized(matches, sample)
	}
	// A header that contradicts one candidate speaks for the others.
	first := candidates[0]
	switch candidates = keep(candidates, func(m match) bool { return m.conflict == nil }); len(candidates) {
	case 0:
		return nil, first.conflict
	case 1:
		return candidates[0].dialect, nil
	}
	return nil, fmt.Errorf("the trace's format is ambiguous: it could be %s; choose with --format", describe(candidates))
}

// likeliest returns the matches that the sample cannot tell apart, the best first.
func likeliest(matches []match) []match {
	if named := keep(matches, func(m match) bool { return m.named }); len(named) > 0 {
		return named
	}
	matches = keep(matches, func(m match) bool { return m.typical > 0 && 2*m.typical >= m.parsed })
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
	if parsing := keep(matches, func(m match) bool { return m.parsed > 0 }); len(parsing) > 0 {
		return fmt.Errorf("the trace's format is ambiguous: it could be %s, but its values are unusual for that; check the columns and their units, then choose with --format", describe(parsing))
	}
	if near := slices.MaxFunc(matches, func(a, b match) int { return cmp.Compare(a.shaped, b.shaped) }); near.shaped > 0 {
		return fmt.Errorf("the trace fits no known format; taken as %s, which --format can change: %w", near.format.name, near.failure)
	}
	// Show a line that was meant as data, if there is one.
	shown := sample[max(0, slices.IndexFunc(sample, func(l line) bool { return !l.isComment() && !isProse(l.text, false) }))]
	return fmt.Errorf("line %d: %s fits no known format: give --format with one of %s to see what is wrong with it",
		shown.number, quote(shown.text), strings.Join(Formats(), ", "))
}

// bestMatch tries f with its own separator and then with the others.
func bestMatch(f format, sample []line) match {
	best := tryDialect(newDialect(f, f.separator, sample), sample)
	for _, separator := range []byte(separators) {
		uses := func(l line) bool { return !l.isComment() && bytes.IndexByte(l.text, separator) >= 0 }
		if separator == f.separator || !slices.ContainsFunc(sample, uses) {
			continue
		}
		if m := tryDialect(newDialect(f, separator, sample), sample); cmp.Or(m.parsed-best.parsed, m.shaped-best.shaped) > 0 {
			best = m
		}
	}
	return best
}

func tryDialect(d *dialect, sample []line) match {
	m := match{dialect: d}
	p := d.newParser()
	var fields [][]byte
	for _, l := range sample {
		if l.number < d.start || l.isComment() {
			continue
		}
		fields = split(fields[:0], l.text, d.separator)
		shaped := d.hasShape(fields)
		if shaped {
			m.shaped++
		}
		if _, _, err := p.parse(fields); err != nil {
			if shaped && m.failure == nil {
				m.failure = d.badLine(l, err)
			}
			continue
		}
		m.parsed++
		if d.named || d.format.typical == nil || d.format.typical(fields) {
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
