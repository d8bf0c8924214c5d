package trace

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

const (
	// minHeaderNames is the fewest columns that a header of any format needs.
	minHeaderNames = 4
	// A line with other names than the format's is a header if so many of them
	// suggest a role. Comments are mostly prose, so a comment needs more.
	minFamiliarNames          = 2
	minFamiliarNamesInComment = 4
)

// readHeader reports whether l is a header. One with the format's own names is
// followed in any order. Other names say too little about units and codes to
// be followed, so they only must not contradict the format.
func (d *candidate) readHeader(l line) bool {
	if d.format.columns == nil {
		return false
	}
	if d.format.name == describedName { // --columns overrules any header
		if !isComment(l) {
			d.header = l.text
			d.notes = append(d.notes, fmt.Sprintf("line %d passed over as a header: %s", l.number, quote(l.text)))
		}
		return true
	}
	text := l.text
	needed := minFamiliarNames
	if isComment(l) {
		// A label, as in "# columns:", is no column.
		text = bytes.TrimLeft(text[bytes.LastIndexByte(text, ':')+1:], "# ")
		needed = minFamiliarNamesInComment
	}
	names := headerNames(text, d.separator == alignedTabs || d.separator == spaces)
	if len(names) < minHeaderNames || isComment(l) && len(names) != len(d.format.columns) {
		return false
	}
	treatment := "passed over as a header"
	if columns, ok := arrange(d.format.columns, names); ok {
		d.format.columns = columns
		d.headerMatches = true
		treatment = "read as the header"
	} else {
		familiar, wrong := d.compare(names)
		if familiar < needed {
			return false
		}
		if wrong >= 0 {
			d.conflict = conflictError(fmt.Sprintf("line %d: column %d of the header, %q, does not fit the %s format (%q): %s",
				l.number, wrong+1, names[wrong], d.format.name, d.shape(), describeAdvice))
		}
	}
	if i := slices.IndexFunc(d.format.columns, func(c column) bool { return c.role == roleTime }); i >= 0 && i < len(names) {
		d.timeUnit = timeUnitIn(names[i])
	}
	d.header = l.text
	d.notes = append(d.notes, fmt.Sprintf("line %d %s: %s", l.number, treatment, quote(l.text)))
	return true
}

// conflictError says that a header contradicts a format.
type conflictError string

func (e conflictError) Error() string { return string(e) }

// compare counts the names that suggest a role, and returns the index of the
// first that contradicts the format, or -1.
func (d *candidate) compare(names []string) (familiar, wrong int) {
	wrong = -1
	for i, name := range names {
		if r := guessRole(name); r != roleUnused {
			familiar++
			if wrong < 0 && !d.agrees(i, r, name) {
				wrong = i
			}
		}
	}
	return familiar, wrong
}

// headerNames splits a header at its own separator, which may not be the data's.
// Above aligned columns, a run of tabs is one.
func headerNames(text []byte, aligned bool) []string {
	separator := byte(spaces)
	for _, s := range []byte(separators) {
		if bytes.Count(text, []byte{s}) >= minHeaderNames-1 {
			separator = s
			break
		}
	}
	if aligned && separator == '\t' {
		separator = alignedTabs
	}
	d := dialect{separator: separator}
	var names []string
	for _, field := range d.split(text) {
		names = append(names, normalize(string(field)))
	}
	return names
}

// normalize makes "Disk Number" and "disk_number" the same name.
func normalize(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// arrange puts columns in the order of names. It reports false unless every
// column that a request is made of is named exactly once.
func arrange(columns []column, names []string) ([]column, bool) {
	arranged := make([]column, len(names))
	for i, name := range names {
		arranged[i] = column{name, roleUnused}
	}
	for _, c := range columns {
		name := normalize(c.name)
		i := slices.Index(names, name)
		if i < 0 && c.role == roleTime {
			i = slices.IndexFunc(names, func(name string) bool { return timeUnitIn(name) > 0 && isArrival(name) })
			if i >= 0 {
				name = names[i]
			}
		}
		if i >= 0 && !slices.Contains(names[i+1:], name) {
			arranged[i] = c
		} else if c.role.inRequest() {
			return nil, false
		}
	}
	return arranged, true
}

// isArrival tells the time of a request from, say, its response time.
func isArrival(name string) bool {
	return strings.HasPrefix(name, "time") || strings.HasPrefix(name, "ts") || strings.HasPrefix(name, "arrival")
}

// guessRole returns the role that a column's name suggests, or roleUnused.
func guessRole(name string) role {
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(name, part) })
	}
	oneOf := func(names ...string) bool { return slices.Contains(names, name) }
	switch {
	case has("offset", "lba", "lbn", "addr"), oneOf("pos", "position", "blkno", "page", "lpn"):
		return roleOffset
	case has("size", "length", "count"), oneOf("len", "bytes", "sectors", "nsectors", "numsectors", "pages"):
		return roleSize
	case has("sector"):
		return roleOffset
	case has("type", "opcode", "operation"), oneOf("op", "rw", "flags", "read", "write", "isread", "iswrite"):
		return roleOp
	case has("device", "disk", "volume"), oneOf("dev", "devno", "vol", "lun", "asu"):
		return roleDevice
	}
	return roleUnused
}

// agrees reports whether column i has role r, and any unit that name states.
func (d *candidate) agrees(i int, r role, name string) bool {
	if i >= len(d.format.columns) {
		return d.format.extraFields
	}
	var unit int64
	switch actual := d.format.columns[i].role; {
	case actual == roleOpOrBlank:
		return r == roleOp
	case actual != r:
		return false
	case r == roleOp && (strings.HasSuffix(name, "read") || strings.HasSuffix(name, "write")):
		// Under is_write, a 1 is a write.
		op, err := d.format.parseOp([]byte("1"))
		return err != nil || (op == Write) == strings.HasSuffix(name, "write")
	case r == roleOffset:
		unit = d.format.units.Offset
	case r == roleSize:
		unit = d.format.units.Size
	}
	hasSuffix := func(suffix string) bool { return strings.HasSuffix(name, suffix) }
	if 0 < unit && unit <= sectorSize && slices.ContainsFunc([]string{"page", "pages", "kb", "kib", "mb", "mib", "4k"}, hasSuffix) {
		return false
	}
	return (unit != 1 || !strings.Contains(name, "sector")) && (unit != sectorSize || !strings.Contains(name, "byte"))
}
