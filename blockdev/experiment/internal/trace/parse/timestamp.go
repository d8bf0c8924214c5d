package parse

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
	"time"
)

// timestamp is a time in nanoseconds from any origin. MSR's, from the year 1601, need all 64 bits.
type timestamp uint64

// The highest timestamps stand for a time that cannot be used.
const (
	noTime         timestamp = math.MaxUint64 - iota
	roundedTime              // lost digits to scientific notation
	ambiguousTime            // has a point or a comma that may mark a fraction or a group of digits
	unreadableTime           // negative, too large or no number
)

// parseTime reads a time exactly, in a unit of at most a second.
func parseTime(field []byte, unit time.Duration) timestamp {
	const maxDigits = 19
	whole, i := leadingDigits(field)
	if i == 0 || i > maxDigits {
		return parseOtherTime(field, unit)
	}
	var billionths uint64
	if i < len(field) {
		fraction := field[i+1:]
		if _, n := leadingDigits(fraction); n < len(fraction) || field[i] != '.' && field[i] != ',' {
			return parseOtherTime(field, unit)
		}
		billionths, i = leadingDigits(fraction[:min(len(fraction), 9)])
		for ; i < 9; i++ {
			billionths *= 10
		}
	}
	high, ns := bits.Mul64(whole, uint64(unit))
	ns, carry := bits.Add64(ns, billionths*uint64(unit)/1e9, 0)
	if high != 0 || carry != 0 {
		return unreadableTime
	}
	return min(timestamp(ns), unreadableTime)
}

// parseOtherTime reads 1.5e-05 and, where the unit is a second, dates and times of day.
func parseOtherTime(field []byte, unit time.Duration) timestamp {
	text := strings.Replace(string(field), ",", ".", 1)
	if e := bytes.IndexAny(field, "eE"); e > 0 && isNumber(field) {
		_, fraction, _ := strings.Cut(text[:e], ".")
		exponent, err := strconv.Atoi(text[e+1:])
		switch {
		case err != nil || exponent < -40 || exponent > 40:
			return unreadableTime
		case exponent > len(fraction)+3: // 1e+03 is a round number, but 1.28E+17 has lost digits
			return roundedTime
		}
		if exact, ok := new(big.Rat).SetString(text); ok && exact.Sign() >= 0 {
			return parseDecimal(exact.FloatString(9), unit)
		}
	}
	if unit == time.Second && strings.Contains(text, ":") {
		for _, layout := range [...]string{time.TimeOnly, time.RFC3339, time.DateTime, "2006-01-02T15:04:05"} {
			if t, err := time.Parse(layout, text); err == nil {
				if t.Year() == 0 {
					t = t.AddDate(1970, 0, 0)
				}
				return parseDecimal(fmt.Sprintf("%d.%09d", t.Unix(), t.Nanosecond()), unit)
			}
		}
	}
	return unreadableTime
}

func parseDecimal(text string, unit time.Duration) timestamp { return parseTime([]byte(text), unit) }

// in spells a timestamp as the trace does.
func (t timestamp) in(unit time.Duration) string {
	whole := uint64(t) / uint64(unit)
	rest := uint64(t) % uint64(unit)
	return strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%d.%09d", whole, rest*1e9/uint64(unit)), "0"), ".")
}
