package parse

import "bytes"

// notation is how a number marks its groups of digits and its fraction.
type notation struct {
	// group is '.', ',', ' ' for any space, '\'' for any apostrophe, or 0.
	// decimal is '.', ',' or 0. Both are the same if the number does not tell, as 4.096 does not.
	group, decimal byte
}

// ambiguous reports whether the number has one mark, which may start a group or a fraction.
func (s notation) ambiguous() bool { return s.group != 0 && s.group == s.decimal }

// mayHaveGroups quickly rules out most numbers: a first group has at most three digits, and no leading zero.
func mayHaveGroups(field []byte) bool {
	return len(field) > 4 && (!isDigit(field[1]) || !isDigit(field[2]) || !isDigit(field[3])) && '1' <= field[0] && field[0] <= '9'
}

// notationOf returns the zero value for plain digits, and for what is no number.
func notationOf(field []byte) notation {
	_, first := leadingDigits(field)
	if first == 0 {
		return notation{}
	}
	mark, _ := leadingMark(field[first:])
	rest := field[first:]
	groups := 0
	if first <= 3 && field[0] != '0' {
		rest, groups = cutGroups(rest, mark)
	}
	switch {
	case len(rest) == 0 && groups == 0:
		return notation{}
	case len(rest) == 0 && groups == 1 && isDecimalMark(mark):
		return notation{mark, mark}
	case len(rest) == 0:
		return notation{group: mark}
	case !isFraction(rest):
		return notation{}
	case groups == 0:
		return notation{decimal: rest[0]}
	case rest[0] == mark:
		return notation{}
	}
	return notation{mark, rest[0]}
}

// cutGroups removes the groups that text starts with, each after mark. The
// last has three digits, and those before it three or, as in India, two.
func cutGroups(text []byte, mark byte) (rest []byte, groups int) {
	rest = text
	for n := 1; ; n++ {
		next, width := leadingMark(text)
		_, digits := leadingDigits(text[width:])
		if width == 0 || next != mark || digits != 3 && (digits != 2 || groups > 0) {
			return rest, groups
		}
		text = text[width+digits:]
		if digits == 3 {
			rest = text
			groups = n
		}
	}
}

// leadingMark returns the thousands separator or decimal mark that text starts with, and its length, or zeros.
func leadingMark(text []byte) (mark byte, width int) {
	if len(text) == 0 {
		return 0, 0
	}
	switch text[0] {
	case '.', ',', ' ', '\'':
		return text[0], 1
	}
	// The single bytes are those of Windows' code pages.
	for _, space := range [...]string{"\u00a0", "\u202f", "\u2009", "\xa0"} {
		if bytes.HasPrefix(text, []byte(space)) {
			return ' ', len(space)
		}
	}
	for _, apostrophe := range [...]string{"\u2019", "\x92"} {
		if bytes.HasPrefix(text, []byte(apostrophe)) {
			return '\'', len(apostrophe)
		}
	}
	return 0, 0
}

func isDecimalMark(c byte) bool { return c == '.' || c == ',' }

func isFraction(text []byte) bool {
	_, digits := leadingDigits(text[1:])
	return isDecimalMark(text[0]) && digits > 0 && digits == len(text)-1
}

// appendUngrouped appends a number without the marks between its groups.
func appendUngrouped(plain, field []byte, s notation) []byte {
	for _, c := range field {
		if isDigit(c) || c == s.decimal && !s.ambiguous() {
			plain = append(plain, c)
		}
	}
	return plain
}
