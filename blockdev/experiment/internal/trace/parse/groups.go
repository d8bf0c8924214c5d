package parse

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

// groupMarks says which of the point and the comma numbers have shown to be the
// thousands separator. If it has both, the numbers contradict each other.
type groupMarks uint8

const (
	// pointGroups follows from 1.048.576, and from a decimal comma.
	pointGroups groupMarks = 1 << iota
	// commaGroups follows from 1,048,576, and from a decimal point.
	commaGroups
)

func groupsWith(mark byte) groupMarks {
	switch mark {
	case '.':
		return pointGroups
	case ',':
		return commaGroups
	}
	return 0
}

// groupMark returns the thousands separator that a number in this notation implies.
func (s notation) groupMark() groupMarks {
	switch {
	case s.ambiguous():
		return 0
	case s.decimal != 0:
		return (pointGroups | commaGroups) &^ groupsWith(s.decimal)
	}
	return groupsWith(s.group)
}

// markEvidence is what a file's numbers show of its marks. One locale wrote the
// file, so what one column shows is true of all.
type markEvidence struct {
	// numbers is from the columns of numbers. others is from the rest, and
	// counts for less, since 0,38 may be a device there.
	numbers, others groupMarks
}

// LearnDigitGroups settles what a point and a comma mean in a table's numbers, by the
// rows of sample that are kept. It returns a note if the separator may cut a number.
func (d *Dialect) LearnDigitGroups(sample []lines.Line) []string {
	d.evidence = gatherEvidence(d, sample)
	return d.cutNumberNotes(sample)
}

func gatherEvidence(d *Dialect, sample []lines.Line) *markEvidence {
	e := new(markEvidence)
	p := newTableParser(d.Format, new(counts), new(rowFilter))
	for _, fields := range d.Data(sample) {
		row, err := p.rowOf(fields)
		if err != nil {
			continue
		}
		for i, field := range row {
			switch s := notationOf(field); {
			case i < len(d.Format.Columns) && d.Format.Columns[i].Role.isNumber():
				e.numbers |= s.groupMark()
			case s.decimal != 0 && isSurelyDecimal(field, s):
				e.others |= s.groupMark()
			}
		}
	}
	return e
}

// isSurelyDecimal tells a fraction in a column of unknown meaning from, say, the device 8,16 or version 2.6.
func isSurelyDecimal(field []byte, s notation) bool {
	_, whole := leadingDigits(field)
	belowOne := field[0] == '0' && whole == 1 && len(field) > len("0,0")
	longFraction := len(field)-whole > len(",000")
	return s.group != 0 || belowOne || longFraction
}

// ungrouper takes the marks out of numbers whose digits are in groups.
type ungrouper struct {
	// evidence is nil during detection, when 4.096 is a number whatever it means.
	evidence *markEvidence
	// plain holds the numbers of one row.
	plain []byte

	// read counts the numbers that had groups, and mark is that of the first.
	read int64
	mark byte
	// assumed counts the times such as 1.250 that were taken as fractions for want of evidence.
	assumed int64
	// timeMarks has the thousands separators that the times so far were read with.
	timeMarks groupMarks
}

// ungroup returns field in plain digits, or as it is if it has no groups.
func (u *ungrouper) ungroup(c *Column, field []byte) ([]byte, error) {
	s := notationOf(field)
	if u.evidence != nil {
		u.evidence.numbers |= s.groupMark()
	}
	if s.group == 0 {
		if c.Role == RoleTime && u.timeMarks != 0 {
			u.timeMarks |= s.groupMark()
		}
		return field, nil
	}
	grouped := true
	switch {
	case c.Role == RoleTime:
		grouped = u.timeHasGroups(s)
	case !s.ambiguous(), u.evidence == nil:
	case c.Role == RoleNumber:
		grouped = false
	case cmp.Or(u.evidence.numbers, u.evidence.others) != groupsWith(s.group): // an offset, a size or a device has no fraction
		return nil, ambiguityError(fmt.Sprintf("%s %s is not a whole number, unless its digits are in groups, and the file does not show that they are: "+
			"%s, or correct the line", strings.ToLower(c.Name), Quote(field), ungroupAdvice))
	}
	if !grouped {
		return field, nil
	}
	if u.read == 0 {
		u.mark = s.group
	}
	u.read++
	start := len(u.plain)
	u.plain = appendUngrouped(u.plain, field, s)
	return u.plain[start:], nil
}

// timeHasGroups takes 1.250 as a fraction unless the file shows otherwise, since most times have one.
func (u *ungrouper) timeHasGroups(s notation) bool {
	if !s.ambiguous() {
		u.timeMarks |= s.groupMark()
		return true
	}
	if u.evidence == nil {
		return false
	}
	marks := u.evidence.numbers
	if marks == 0 {
		u.assumed++
		marks = notation{decimal: s.decimal}.groupMark()
	}
	u.timeMarks |= marks
	return marks == groupsWith(s.group)
}

// timesClash reports whether the times so far cannot all have been read right.
func (u *ungrouper) timesClash() bool { return u.timeMarks == pointGroups|commaGroups }

// report adds what the user should know of a file's numbers.
func (u *ungrouper) report(c *counts, timed bool) {
	c.add(fmt.Sprintf(`numbers read with their digits in groups, as "4%c096" for 4096`, u.mark), u.read)
	if timed {
		c.add("times such as 1.250 or 1,250 read as fractions, which is wrong if the file was saved with thousands separators", u.assumed)
	}
}
