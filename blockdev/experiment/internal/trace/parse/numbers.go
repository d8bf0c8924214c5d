package parse

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
)

const (
	// SectorSize is the size of a sector in every format, in bytes.
	SectorSize = 512
	// MaxTransfer is far above what any driver issues, so a longer read or
	// write means a wrong unit or a damaged line.
	MaxTransfer = 1 << 30
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// leadingDigits returns the number that text starts with, which may overflow, and its length.
func leadingDigits(text []byte) (n uint64, digits int) {
	for i, c := range text {
		if !isDigit(c) {
			return n, i
		}
		n = n*10 + uint64(c-'0')
	}
	return n, len(text)
}

// parseWhole reads a number that must be exact. The name is for the error.
func parseWhole(name string, field []byte) (int64, error) {
	const safeDigits = 18
	if n, digits := leadingDigits(field); digits == len(field) && 0 < digits && digits <= safeDigits {
		return int64(n), nil
	}
	if len(field) > 2 && is(field[:2], "0x") {
		if n, err := strconv.ParseUint(string(field[2:]), 16, 63); err == nil {
			return int64(n), nil
		}
	}
	var n int64
	for i, c := range field {
		if !isDigit(c) {
			// Data frames, as of pandas, write 4096.0. Three zeros could be a group of thousands.
			if i > 0 && is(field[i:], ".0", ".00", ",0", ",00") {
				break
			}
			if exact, ok := parseScientific(field); ok {
				return exact, nil
			}
			return 0, notWhole(name, field)
		}
		digit := int64(c - '0')
		if n >= math.MaxInt64/10 && n > (math.MaxInt64-digit)/10 {
			return 0, fmt.Errorf("%s %s is too large", name, Quote(field))
		}
		n = n*10 + digit
	}
	if len(field) == 0 {
		return 0, notWhole(name, field)
	}
	return n, nil
}

// parseScientific reads 4.096e+03, which spells out every digit, but not 4.1e+03.
func parseScientific(field []byte) (int64, bool) {
	e := bytes.IndexAny(field, "eE")
	if e < 0 || !isDigit(field[0]) {
		return 0, false
	}
	_, fraction, _ := bytes.Cut(field[:e], []byte("."))
	exponent, err := strconv.Atoi(string(field[e+1:]))
	if err != nil || exponent > len(fraction) {
		return 0, false
	}
	const maxExact = 1 << 53
	value, err := strconv.ParseFloat(string(field), 64)
	return int64(value), err == nil && value < maxExact && value == math.Trunc(value)
}

func notWhole(name string, field []byte) error {
	problem := "is not a whole number in plain digits"
	switch {
	case !isNumber(field):
	case field[0] == '-':
		problem = "is negative"
	case bytes.ContainsAny(field, "eE"):
		problem = "lost digits to scientific notation, so use the file as it was before a spreadsheet saved it"
	}
	return fmt.Errorf("%s %s %s", name, Quote(field), problem)
}

// isNumber reports whether field is a number in any spelling, such as 0,25 or
// 1.28E+17. That is enough for values that the replay does not use.
func isNumber(field []byte) bool {
	digits, exponent := false, false
	for i, c := range field {
		switch {
		case isDigit(c):
			digits = true
		case c == '.' || c == ',':
		case (c == '-' || c == '+') && (i == 0 || lower(field[i-1]) == 'e'):
		case lower(c) == 'e' && digits && !exponent:
			digits = false
			exponent = true
		default:
			return false
		}
	}
	return digits
}

func checkNumber(name string, field []byte) error {
	if isNumber(field) {
		return nil
	}
	return fmt.Errorf("%s %s is not a number", name, Quote(field))
}
