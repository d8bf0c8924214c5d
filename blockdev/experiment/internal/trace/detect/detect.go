package detect

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// chooseFormat chooses among formats. Given only one, it finds the separator and the header.
func chooseFormat(formats []parse.Format, sample []lines.Line) (*candidate, error) {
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
	likely = filterMatches(likely, func(m match) bool { return m.conflict == nil })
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
	if named := filterMatches(matches, func(m match) bool { return m.headerMatches && (m.parsed > 0 || m.shaped > 0 || m.lines == 0) }); len(named) > 0 {
		return named
	}
	matches = filterMatches(matches, func(m match) bool { return m.fits() && m.typical > 0 && 2*m.typical >= m.parsed })
	if len(matches) == 0 {
		return nil
	}
	slices.SortStableFunc(matches, func(a, b match) int { return cmp.Compare(b.typical, a.typical) })
	best := matches[0]
	// With its own separator a format needs only to lead; with another, to lead by far.
	if best.Separator == best.Format.Separator {
		return filterMatches(matches, func(m match) bool { return m.typical == best.typical })
	}
	return filterMatches(matches, func(m match) bool { return 2*m.typical > best.typical })
}

// unrecognized explains why no format is likely.
func unrecognized(matches []match, sample []lines.Line) error {
	matches = filterMatches(matches, match.fits)
	if parsing := filterMatches(matches, func(m match) bool { return 2*m.parsed >= m.lines }); len(parsing) > 0 {
		return fmt.Errorf("the trace's format is ambiguous: it could be %s, but its values are unusual for that; choose with --format, or %s", describe(parsing), describeAdvice)
	}
	if len(matches) > 0 {
		near := slices.MaxFunc(matches, func(a, b match) int { return cmp.Compare(a.shaped, b.shaped) })
		return fmt.Errorf("the trace fits no known format (taken as %s, %w): %s", near.Format.Name, near.failure, describeAdvice)
	}
	return unknownFormat(sample)
}

func filterMatches(matches []match, wanted func(match) bool) []match {
	return slices.DeleteFunc(slices.Clone(matches), func(m match) bool { return !wanted(m) })
}

func describe(matches []match) string {
	var parts []string
	for _, m := range matches {
		parts = append(parts, fmt.Sprintf("%s (%q)", m.Format.Name, m.Shape()))
	}
	return strings.Join(parts, " or ")
}
