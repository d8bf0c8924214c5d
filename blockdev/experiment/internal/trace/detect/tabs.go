package detect

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// A table with tabs has up to three readings: each tab ends a cell, which may
// be empty; a run of tabs only aligns the columns; or spaces part them too.
// Where a line parses in more than one, the wrong one gives wrong requests.

// reading is one way to cut the lines of a table with tabs.
type reading struct {
	match
	// width is the commonest number of fields, sameWidth counts the rows that have it, and rows counts all.
	width, sameWidth, rows int
	// exact is set if the header, or else the format, has as many columns.
	exact bool
}

// matchTabs returns the reading that suits the sample best.
func matchTabs(f parse.Format, sample []lines.Line) match {
	cells := newReading(newCandidate(f, '\t', sample), sample)
	aligned := newReading(newCandidate(f, parse.AlignedTabs, sample), sample)
	words := newReading(newCandidate(f, parse.Spaces, sample), sample)
	readings := []reading{cells, aligned, words}
	// Of readings that are as good, the first is taken. If all tabs come in runs they
	// likely align, since no table leaves every other column empty.
	switch {
	case f.Separator == parse.Spaces:
		readings = []reading{words, cells, aligned}
	case cells.hasOnlyRuns(sample):
		readings = []reading{aligned, cells, words}
	}
	best := slices.MaxFunc(readings, compareReadings)
	if best.rank() == rankNone {
		return slices.MaxFunc(readings, func(a, b reading) int { return a.fields - b.fields }).match
	}
	rows := best.keptRows(sample, best.lines > 0)
	// If the rows are equally wide in another reading, the values of the shorter ones have
	// slid into other columns here, and those rows must not set the layout.
	if best.Separator != parse.Spaces && !best.even() && (cells.even() || aligned.even()) {
		rows = widest(rows)
	}
	best.SetLayout(rows)
	best.noteAlternative(readings, aligned.candidate, sample)
	best.notes = append(best.notes, best.ShortRowNotes(rows)...)
	return best.match
}

// noteAlternative points out another reading that fits as well, and gives other requests.
func (r reading) noteAlternative(alternatives []reading, aligned *candidate, sample []lines.Line) {
	for _, alternative := range alternatives {
		if alternative.parsed < r.parsed || alternative.rank() < r.rank() || r.rulesOut(alternative, aligned, sample) {
			continue
		}
		l, differs := r.firstDifference(alternative.candidate, sample)
		if differs {
			r.notes = append(r.notes, fmt.Sprintf("line %d is read as %s, but its tabs also allow %s; a --columns that names every column, with no ..., settles it",
				l.Number, r.Show(l), alternative.Show(l)))
			return
		}
	}
}

// even reports whether all rows have the same width.
func (r reading) even() bool { return r.sameWidth == r.rows }

// widest yields the rows that have the most fields.
func widest(rows iter.Seq2[lines.Line, [][]byte]) iter.Seq2[lines.Line, [][]byte] {
	most := 0
	for _, fields := range rows {
		most = max(most, len(fields))
	}
	return func(yield func(lines.Line, [][]byte) bool) {
		for l, fields := range rows {
			if len(fields) == most && !yield(l, fields) {
				return
			}
		}
	}
}

func newReading(d *candidate, sample []lines.Line) reading {
	r := reading{match: tryCandidate(d, sample)}
	// Most formats are wrong for a file, and an archive may hold thousands of files.
	if r.parsed+r.shaped == 0 && d.Format.Name != parse.DescribedName {
		return r
	}
	widths := map[int]int{}
	for l, fields := range d.keptRows(sample, r.lines > 0) {
		r.rows++
		widths[d.WidthOf(l.Text, fields)]++
	}
	for width, rows := range widths {
		if cmp.Or(rows-r.sameWidth, width-r.width) > 0 {
			r.width = width
			r.sameWidth = rows
		}
	}
	switch {
	case d.Format.Name == parse.DescribedName && !d.Format.ExtraFields:
		r.exact = r.width == len(d.Format.Columns)
	case d.Header != nil:
		r.exact = r.width == d.WidthOf(d.Header, d.Split(d.Header))
	}
	return r
}

// keptRows yields the rows that show the shape of a table: those that the keep columns
// want, or all if the sample has none such.
func (d *candidate) keptRows(sample []lines.Line, anyKept bool) iter.Seq2[lines.Line, [][]byte] {
	return func(yield func(lines.Line, [][]byte) bool) {
		for l, fields := range d.Data(sample) {
			if bytes.EqualFold(l.Text, d.Header) || anyKept && !d.Format.Keeps(fields) {
				continue
			}
			if !yield(l, fields) {
				return
			}
		}
	}
}

// The ranks of a reading. One that parses no line still has a rank: it decides which
// error is shown, and the rows that keep wants may all come after the sample.
const (
	rankNone = iota
	rankWideEnough
	rankShaped
	rankParses
)

func (r reading) rank() int {
	switch {
	case r.parsed > 0:
		return rankParses
	case r.shaped > 0:
		return rankShaped
	case r.width >= len(r.Format.Columns):
		return rankWideEnough
	}
	return rankNone
}

// compareReadings puts an even width before the lines that parse, since a bad
// line may well parse once its fields have slid into other columns.
func compareReadings(a, b reading) int {
	return cmp.Or(a.rank()-b.rank(), a.sameWidth-b.sameWidth, a.parsed-b.parsed, compareBools(a.exact, b.exact))
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// rulesOut reports whether the file shows that r is right and alternative is not.
func (r reading) rulesOut(alternative reading, aligned *candidate, sample []lines.Line) bool {
	if r.exact && !alternative.exact {
		return true
	}
	if !r.even() || alternative.even() {
		return false
	}
	if alternative.Separator != parse.Spaces {
		return true
	}
	// An uneven number of words says little, since a further column may hold any text.
	_, spacesMatter := alternative.firstDifference(aligned, sample)
	return !spacesMatter
}

// hasOnlyRuns reports whether the values of sample are all parted by more than one tab.
func (d *candidate) hasOnlyRuns(sample []lines.Line) bool {
	for _, fields := range d.Data(sample) {
		for i := 1; i < len(fields); i++ {
			if len(fields[i-1]) > 0 && len(fields[i]) > 0 {
				return false
			}
		}
	}
	return true
}

// firstDifference finds a line whose used columns other fills differently.
func (d *candidate) firstDifference(other *candidate, sample []lines.Line) (lines.Line, bool) {
	for l, fields := range d.Data(sample) {
		if slices.EqualFunc(fields, other.Split(l.Text), bytes.Equal) || bytes.EqualFold(l.Text, d.Header) {
			continue
		}
		if d.Show(l) != other.Show(l) {
			return l, true
		}
	}
	return lines.Line{}, false
}
