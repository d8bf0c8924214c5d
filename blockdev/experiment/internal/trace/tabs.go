package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"slices"
)

// A table with tabs has up to three readings: each tab ends a cell, which may
// be empty; a run of tabs only aligns the columns; or spaces part them too.
// Where a line parses in more than one, the wrong one gives wrong requests.

// reading is one way to cut the lines of a table with tabs.
type reading struct {
	match
	// width is the commonest number of fields, agreeing counts the rows that have it, and rows counts all.
	width, sameWidth, rows int
	// exact is set if the header, or else the format, has as many columns.
	exact bool
}

// matchTabs returns the reading that suits the sample best.
func matchTabs(f format, sample []line) match {
	cells := newReading(newCandidate(f, '\t', sample), sample)
	aligned := newReading(newCandidate(f, alignedTabs, sample), sample)
	words := newReading(newCandidate(f, spaces, sample), sample)
	readings := []reading{cells, aligned, words}
	// Of readings that are as good, the first is taken. If all tabs come in runs they
	// likely align, since no table leaves every other column empty.
	switch {
	case f.separator == spaces:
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
	if best.separator != spaces && !best.even() && (cells.even() || aligned.even()) {
		rows = widest(rows)
	}
	best.setLayout(rows)
	best.noteAlternative(readings, aligned.candidate, sample)
	best.notes = append(best.notes, best.shortRowNotes(rows)...)
	return best.match
}

// noteAlternative points out another reading that fits as well, and gives other requests.
func (r reading) noteAlternative(alternatives []reading, aligned *candidate, sample []line) {
	for _, alternative := range alternatives {
		if alternative.parsed < r.parsed || alternative.rank() < r.rank() || r.rulesOut(alternative, aligned, sample) {
			continue
		}
		l, differs := r.firstDifference(alternative.candidate, sample)
		if differs {
			r.notes = append(r.notes, fmt.Sprintf("line %d is read as %s, but its tabs also allow %s; a --columns that names every column, with no ..., settles it",
				l.number, r.show(l), alternative.show(l)))
			return
		}
	}
}

// even reports whether all rows have the same width.
func (r reading) even() bool { return r.sameWidth == r.rows }

// widest yields the rows that have the most fields.
func widest(rows iter.Seq2[line, [][]byte]) iter.Seq2[line, [][]byte] {
	most := 0
	for _, fields := range rows {
		most = max(most, len(fields))
	}
	return func(yield func(line, [][]byte) bool) {
		for l, fields := range rows {
			if len(fields) == most && !yield(l, fields) {
				return
			}
		}
	}
}

func newReading(d *candidate, sample []line) reading {
	r := reading{match: tryCandidate(d, sample)}
	// Most formats are wrong for a file, and an archive may hold thousands of files.
	if r.parsed+r.shaped == 0 && d.format.name != describedName {
		return r
	}
	widths := map[int]int{}
	for l, fields := range d.keptRows(sample, r.lines > 0) {
		r.rows++
		widths[d.widthOf(l.text, fields)]++
	}
	for width, rows := range widths {
		if cmp.Or(rows-r.sameWidth, width-r.width) > 0 {
			r.width = width
			r.sameWidth = rows
		}
	}
	switch {
	case d.format.name == describedName && !d.format.extraFields:
		r.exact = r.width == len(d.format.columns)
	case d.header != nil:
		r.exact = r.width == d.widthOf(d.header, d.split(d.header))
	}
	return r
}

// keptRows yields the rows that show the shape of a table: those that the keep columns
// want, or all if the sample has none such.
func (d *candidate) keptRows(sample []line, anyKept bool) iter.Seq2[line, [][]byte] {
	return func(yield func(line, [][]byte) bool) {
		for l, fields := range d.data(sample) {
			if bytes.EqualFold(l.text, d.header) || anyKept && !d.format.keeps(fields) {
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
	case r.width >= len(r.format.columns):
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
func (r reading) rulesOut(alternative reading, aligned *candidate, sample []line) bool {
	if r.exact && !alternative.exact {
		return true
	}
	if !r.even() || alternative.even() {
		return false
	}
	if alternative.separator != spaces {
		return true
	}
	// An uneven number of words says little, since a further column may hold any text.
	_, spacesMatter := alternative.firstDifference(aligned, sample)
	return !spacesMatter
}

// hasOnlyRuns reports whether the values of sample are all parted by more than one tab.
func (d *candidate) hasOnlyRuns(sample []line) bool {
	for _, fields := range d.data(sample) {
		for i := 1; i < len(fields); i++ {
			if len(fields[i-1]) > 0 && len(fields[i]) > 0 {
				return false
			}
		}
	}
	return true
}

// firstDifference finds a line whose used columns other fills differently.
func (d *candidate) firstDifference(other *candidate, sample []line) (line, bool) {
	for l, fields := range d.data(sample) {
		if slices.EqualFunc(fields, other.split(l.text), bytes.Equal) || bytes.EqualFold(l.text, d.header) {
			continue
		}
		if d.show(l) != other.show(l) {
			return l, true
		}
	}
	return line{}, false
}
