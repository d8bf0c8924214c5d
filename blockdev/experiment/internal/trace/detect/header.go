package detect

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

const (
	// minHeaderNames is the fewest columns that a header of any format needs.
	minHeaderNames = 4
	// A line with other names than the format's is a header if so many of its names
	// suggest a role. Comments are mostly prose, so a comment needs more.
	minFamiliarNames          = 2
	minFamiliarNamesInComment = 4
)

// readHeader reports whether l is a header. A header with the format's own names is
// followed in any order. Other names say too little about units and codes to
// be followed, so they only must not contradict the format.
func (d *candidate) readHeader(l lines.Line) bool {
	if d.Format.Columns == nil {
		return false
	}
	if d.Format.Name == parse.DescribedName { // --columns overrules any header
		if !parse.IsComment(l) {
			d.Header = l.Text
			d.notes = append(d.notes, fmt.Sprintf("line %d passed over as a header: %s", l.Number, parse.Quote(l.Text)))
		}
		return true
	}
	text := l.Text
	needed := minFamiliarNames
	if parse.IsComment(l) {
		// A label, as in "# columns:", is no column.
		text = bytes.TrimLeft(text[bytes.LastIndexByte(text, ':')+1:], "# ")
		needed = minFamiliarNamesInComment
	}
	names := headerNames(text, d.Separator == parse.AlignedTabs || d.Separator == parse.Spaces)
	if len(names) < minHeaderNames || parse.IsComment(l) && len(names) != len(d.Format.Columns) {
		return false
	}
	treatment := "passed over as a header"
	if columns, ok := arrange(d.Format.Columns, names); ok {
		d.Format.Columns = columns
		d.headerMatches = true
		treatment = "read as the header"
	} else {
		familiar, wrong := d.compare(names)
		if familiar < needed {
			return false
		}
		if wrong >= 0 {
			d.conflict = conflictError(fmt.Sprintf("line %d: column %d of the header, %q, does not fit the %s format (%q): %s",
				l.Number, wrong+1, names[wrong], d.Format.Name, d.Shape(), describeAdvice))
		}
	}
	if i := slices.IndexFunc(d.Format.Columns, func(c parse.Column) bool { return c.Role == parse.RoleTime }); i >= 0 && i < len(names) {
		d.timeUnit = parse.TimeUnitIn(names[i])
	}
	d.Header = l.Text
	d.notes = append(d.notes, fmt.Sprintf("line %d %s: %s", l.Number, treatment, parse.Quote(l.Text)))
	return true
}

// conflictError says that a header contradicts a format.
type conflictError string

func (e conflictError) Error() string { return string(e) }

// compare counts the names that suggest a role, and returns the index of the
// first name that contradicts the format, or -1.
func (d *candidate) compare(names []string) (familiar, wrong int) {
	wrong = -1
	for i, name := range names {
		if r := guessRole(name); r != parse.RoleUnused {
			familiar++
			if wrong < 0 && !d.agrees(i, r, name) {
				wrong = i
			}
		}
	}
	return familiar, wrong
}

// headerNames splits a header at its own separator, which may not be the data's.
// Above aligned columns, a run of tabs is one separator.
func headerNames(text []byte, aligned bool) []string {
	separator := byte(parse.Spaces)
	for _, s := range []byte(lines.Separators) {
		if bytes.Count(text, []byte{s}) >= minHeaderNames-1 {
			separator = s
			break
		}
	}
	if aligned && separator == '\t' {
		separator = parse.AlignedTabs
	}
	d := parse.Dialect{Separator: separator}
	var names []string
	for _, field := range d.Split(text) {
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
func arrange(columns []parse.Column, names []string) ([]parse.Column, bool) {
	arranged := make([]parse.Column, len(names))
	for i, name := range names {
		arranged[i] = parse.Column{Name: name, Role: parse.RoleUnused}
		if name == "group" {
			arranged[i].Role = parse.RoleGroup
		}
	}
	for _, c := range columns {
		name := normalize(c.Name)
		i := slices.Index(names, name)
		if i < 0 && c.Role == parse.RoleTime {
			i = slices.IndexFunc(names, func(name string) bool { return parse.TimeUnitIn(name) > 0 && isArrival(name) })
			if i >= 0 {
				name = names[i]
			}
		}
		if i >= 0 && !slices.Contains(names[i+1:], name) {
			arranged[i] = c
		} else if c.Role.InRequest() {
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
func guessRole(name string) parse.Role {
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(name, part) })
	}
	oneOf := func(names ...string) bool { return slices.Contains(names, name) }
	switch {
	case has("offset", "lba", "lbn", "addr"), oneOf("pos", "position", "blkno", "page", "lpn"):
		return parse.RoleOffset
	case has("size", "length", "count"), oneOf("len", "bytes", "sectors", "nsectors", "numsectors", "pages"):
		return parse.RoleSize
	case has("sector"):
		return parse.RoleOffset
	case has("type", "opcode", "operation"), oneOf("op", "rw", "flags", "read", "write", "isread", "iswrite"):
		return parse.RoleOp
	case has("device", "disk", "volume"), oneOf("dev", "devno", "vol", "lun", "asu"):
		return parse.RoleDevice
	}
	return parse.RoleUnused
}

// agrees reports whether column i has role r, and any unit that name states.
func (d *candidate) agrees(i int, r parse.Role, name string) bool {
	if i >= len(d.Format.Columns) {
		return d.Format.ExtraFields
	}
	var unit int64
	switch actual := d.Format.Columns[i].Role; {
	case actual == parse.RoleOpOrBlank:
		return r == parse.RoleOp
	case actual != r:
		return false
	case r == parse.RoleOp && (strings.HasSuffix(name, "read") || strings.HasSuffix(name, "write")):
		// Under is_write, a 1 is a write.
		op, err := d.Format.ParseOp([]byte("1"))
		return err != nil || (op == parse.Write) == strings.HasSuffix(name, "write")
	case r == parse.RoleOffset:
		unit = d.Format.Units.Offset
	case r == parse.RoleSize:
		unit = d.Format.Units.Size
	}
	hasSuffix := func(suffix string) bool { return strings.HasSuffix(name, suffix) }
	if 0 < unit && unit <= parse.SectorSize && slices.ContainsFunc([]string{"page", "pages", "kb", "kib", "mb", "mib", "4k"}, hasSuffix) {
		return false
	}
	return (unit != 1 || !strings.Contains(name, "sector")) && (unit != parse.SectorSize || !strings.Contains(name, "byte"))
}
