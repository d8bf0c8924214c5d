package trace

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
)

// isComment reports whether l starts with a #, perhaps in quotes, that is no error of a spreadsheet.
func isComment(l line) bool {
	if len(l.text) > 0 && l.text[0] > '#' {
		return false
	}
	text := bytes.TrimPrefix(l.text, []byte(`"`))
	return len(text) > 0 && text[0] == '#' && !startsWithErrorCell(text)
}

// startsWithErrorCell reports whether a spreadsheet replaced the first field of
// a request with #REF!, #N/A, #### or the like.
func startsWithErrorCell(text []byte) bool {
	end := bytes.IndexAny(text, separators+`"`)
	if end < 0 || isProse(text[end:], false) {
		return false
	}
	cell := text[:end]
	return bytes.ContainsAny(cell, "!?") || is(cell, "#n/a", "#nv") || bytes.HasPrefix(cell, []byte("###"))
}

// isProse tells a title or a header from a damaged request, which is mostly
// numbers however it was cut or separated. A line with a field for every
// column is likelier a request, so it may have only one number.
func isProse(text []byte, fillsColumns bool) bool {
	tokens := bytes.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(separators+`"'`, r) })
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

// hasNumberField reports whether any separator cuts a field out of text that could be an offset.
func hasNumberField(text []byte) bool {
	return slices.ContainsFunc([]byte(separators), func(separator byte) bool {
		return slices.ContainsFunc(split(nil, text, separator), isOffsetLike)
	})
}

func isOffsetLike(field []byte) bool {
	_, err := parseWhole("", field)
	return err == nil || notationOf(field).group != 0
}
