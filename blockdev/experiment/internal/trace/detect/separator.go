package detect

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// bestMatch tries f with its own separator and then with the others.
func bestMatch(f parse.Format, sample []lines.Line) match {
	uses := func(separator byte) bool {
		return slices.ContainsFunc(sample, func(l lines.Line) bool { return !parse.IsComment(l) && bytes.IndexByte(l.Text, separator) >= 0 })
	}
	// In a table with tabs, whether spaces part the columns too is left to matchTabs.
	tabbed := f.Columns != nil && uses('\t')
	try := func(separator byte) match {
		if tabbed && (separator == parse.Spaces || separator == '\t') {
			return matchTabs(f, sample)
		}
		return tryCandidate(newCandidate(f, separator, sample), sample)
	}
	best := try(f.Separator)
	for _, separator := range []byte(lines.Separators) {
		tried := separator == f.Separator || tabbed && (separator == parse.Spaces || separator == '\t' && f.Separator == parse.Spaces)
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
	if m.parsed > 0 && m.parsed == other.parsed && m.commaGroups && other.Separator == ',' {
		return true
	}
	return cmp.Or(m.parsed-other.parsed, m.shaped-other.shaped, m.wider(other)) > 0
}

// wider prefers the separator that gives more fields if no line of a described table
// parses, so that the error is about the right field.
func (m match) wider(than match) int {
	if m.Format.Name != parse.DescribedName || m.parsed > 0 {
		return 0
	}
	return m.fields - than.fields
}
