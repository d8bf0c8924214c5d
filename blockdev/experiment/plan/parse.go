package plan

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/womfs/womfs/internal/units"
)

func parsePositive(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return 0, errors.New("not a whole number from 1 up")
	}
	return n, nil
}

// orNone extends a parser with a word such as none, which gives the zero value.
func orNone[T comparable](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (none T, err error) {
		if strings.EqualFold(text, "none") || strings.EqualFold(text, "off") {
			return none, nil
		}
		return parse(text)
	}
}

func parsePercent(text string) (float64, error) {
	percent, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
	if err != nil {
		return 0, errors.New("not a percentage; write it as 10 or 7.5")
	}
	return percent, nil
}

func parseBool(text string) (bool, error) {
	value, err := strconv.ParseBool(text)
	if err != nil {
		return false, errors.New("use true or false")
	}
	return value, nil
}

func oneOf[T ~string](words ...T) func(string) (T, error) {
	return func(text string) (T, error) {
		if word := T(strings.ToLower(text)); slices.Contains(words, word) {
			return word, nil
		}
		return "", fmt.Errorf("use one of %v", words)
	}
}

// either lists two or more words as "a, b or c".
func either[T ~string](words []T) string {
	text := string(words[0])
	for _, word := range words[1 : len(words)-1] {
		text += ", " + string(word)
	}
	return text + " or " + string(words[len(words)-1])
}

func parseText(text string) (string, error) { return text, nil }

func parseNumber(text string) (float64, error) {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, errors.New("not a number")
	}
	return number, nil
}

// percentWithin returns a parser whose error gives an example.
func percentWithin(least, most, example float64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		percent, err := parsePercent(text)
		if err == nil && !(percent >= least && percent <= most) {
			return 0, fmt.Errorf("use a percentage from %g to %g, as in %g", least, most, example)
		}
		return percent, err
	}
}

func parseSizeOrZero(text string) (int64, error) {
	if text == "0" {
		return 0, nil
	}
	return units.ParseSize(text)
}
