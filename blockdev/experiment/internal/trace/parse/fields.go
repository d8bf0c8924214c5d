package parse

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Two separators stand for more than one byte.
const (
	// Spaces stands for any run of spaces and tabs.
	Spaces = ' '
	// AlignedTabs stands for any run of tabs, with any spaces around them.
	AlignedTabs = '\v'
)

// split appends the fields of text to fields, without their quotes and the
// space around them, and without empty fields at the end. Unlike encoding/csv
// it does not allocate. The fields given must be none, and only lend their room.
func split(fields [][]byte, text []byte, separator byte) [][]byte {
	if separator == AlignedTabs {
		return withoutEmpty(split(fields, text, '\t'))
	}
	for len(text) > 0 {
		for len(text) > 0 && isSpace(text[0]) && (separator == Spaces || text[0] != separator) {
			text = text[1:]
		}
		end := closingQuote(text)
		if separator == Spaces {
			for end < len(text) && !isSpace(text[end]) {
				end++
			}
		} else {
			for end < len(text) && text[end] != separator {
				end++
			}
		}
		fields = append(fields, unwrap(text[:end]))
		text = text[min(end+1, len(text)):]
	}
	for len(fields) > 0 && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// withoutEmpty removes the empty fields, in place.
func withoutEmpty(fields [][]byte) [][]byte { return slices.DeleteFunc(fields, isEmpty) }

func isEmpty(field []byte) bool { return len(field) == 0 }

// closingQuote returns the index of the quote that closes one at the start of text, or 0.
func closingQuote(text []byte) int {
	if len(text) == 0 || !isQuote(text[0]) {
		return 0
	}
	return bytes.IndexByte(text[1:], text[0]) + 1
}

func unwrap(field []byte) []byte {
	if len(field) == 0 || isPlain(field[0]) && isPlain(field[len(field)-1]) {
		return field
	}
	field = bytes.TrimSpace(field)
	if n := len(field); n > 1 && isQuote(field[0]) && field[n-1] == field[0] {
		return bytes.TrimSpace(field[1 : n-1])
	}
	return field
}

// isPlain reports whether c is sure to be neither space nor a quote.
func isPlain(c byte) bool { return c > '\'' && c < utf8.RuneSelf }

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

func isQuote(c byte) bool { return c == '"' || c == '\'' }

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

// is reports whether field is one of the lower-case words, in any case.
func is(field []byte, words ...string) bool {
next:
	for _, word := range words {
		if len(field) != len(word) {
			continue
		}
		for i, c := range field {
			if lower(c) != word[i] {
				continue next
			}
		}
		return true
	}
	return false
}

// Quote makes text safe and short enough for a message.
func Quote(text []byte) string {
	const limit = 120
	if len(text) > limit {
		return strconv.Quote(string(text[:limit])) + "..."
	}
	return strconv.Quote(string(text))
}

// cell returns a field, or nothing if the row is shorter.
func cell(fields [][]byte, i int) []byte {
	if i < 0 || i >= len(fields) {
		return nil
	}
	return fields[i]
}

func quoteAll(values []string) string {
	var quoted []string
	for _, value := range values {
		quoted = append(quoted, Quote([]byte(value)))
	}
	return strings.Join(quoted, ", ")
}
