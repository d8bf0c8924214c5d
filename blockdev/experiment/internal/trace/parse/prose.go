package parse

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

// IsComment reports whether l starts with a #, perhaps in quotes, that is no error of a spreadsheet.
func IsComment(l lines.Line) bool {
	if len(l.Text) > 0 && l.Text[0] > '#' {
		return false
	}
	text := bytes.TrimPrefix(l.Text, []byte(`"`))
	return len(text) > 0 && text[0] == '#' && !startsWithErrorCell(text)
}

// startsWithErrorCell reports whether a spreadsheet replaced the first field of
// a request with #REF!, #N/A, #### or the like.
func startsWithErrorCell(text []byte) bool {
	end := bytes.IndexAny(text, lines.Separators+`"`)
	if end < 0 || IsProse(text[end:], false) {
		return false
	}
	cell := text[:end]
	return bytes.ContainsAny(cell, "!?") || is(cell, "#n/a", "#nv") || bytes.HasPrefix(cell, []byte("###"))
}

// IsProse tells a title or a header from a damaged request, which is mostly
// numbers however it was cut or separated. A line with a field for every
// column is likelier a request, so it may have only one number.
func IsProse(text []byte, fillsColumns bool) bool {
	tokens := bytes.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(lines.Separators+`"'`, r) })
	numbers, words := 0, 0
	for _, token := range tokens {
		switch {
		case isNumeric(token):
			numbers++
		case len(token) > 1: // a lone letter may be an operation
			words++
		}
	}
	switch {
	case numbers == 0:
		return true
	case numbers == 1 && words == 1: // "Trace 1"
		return !isNumeric(tokens[0])
	}
	return words > numbers && (numbers == 1 || !fillsColumns)
}

// isNumeric reports whether token is a number, a damaged one or a hash, but not a date.
func isNumeric(token []byte) bool {
	if isNumber(token) {
		return true
	}
	digits := 0
	for _, r := range string(token) {
		if unicode.IsDigit(r) {
			digits++
		}
	}
	return 2*digits > len(token) && !bytes.ContainsAny(token, "-/:")
}

// HasNumberField reports whether any separator cuts a field out of text that could be an offset.
func HasNumberField(text []byte) bool {
	return slices.ContainsFunc([]byte(lines.Separators), func(separator byte) bool {
		return slices.ContainsFunc(split(nil, text, separator), isOffsetLike)
	})
}

func isOffsetLike(field []byte) bool {
	_, err := parseWhole("", field)
	return err == nil || notationOf(field).group != 0
}
