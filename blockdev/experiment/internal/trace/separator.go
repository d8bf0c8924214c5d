package trace

import (
	"bytes"
	"cmp"
	"slices"
)

// bestMatch tries f with its own separator and then with the others.
func bestMatch(f format, sample []line) match {
	uses := func(separator byte) bool {
		return slices.ContainsFunc(sample, func(l line) bool { return !isComment(l) && bytes.IndexByte(l.text, separator) >= 0 })
	}
	// In a table with tabs, whether spaces part the columns too is left to matchTabs.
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

// beats reports whether the separator of m suits the sample better than that of other. Both have one format.
func (m match) beats(other match) bool {
	// The first columns of 4,096;8 parse as well if they are cut at the comma.
	if m.parsed > 0 && m.parsed == other.parsed && m.commaGroups && other.separator == ',' {
		return true
	}
	return cmp.Or(m.parsed-other.parsed, m.shaped-other.shaped, m.wider(other)) > 0
}

// wider prefers the separator that gives more fields if no line of a described table
// parses, so that the error is about the right field.
func (m match) wider(than match) int {
	if m.format.name != describedName || m.parsed > 0 {
		return 0
	}
	return m.fields - than.fields
}
