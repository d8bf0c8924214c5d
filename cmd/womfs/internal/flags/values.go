package flags

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// choice is a flag's value. In a sweep it takes a list, by commas or by repeating the flag.
type choice[T comparable] struct {
	values []T
	text   []string // as typed
	parse  func(string) (T, error)
	kind   string
	sweep  bool
	given  bool
}

// newChoice returns a value with a default, or with none if that is empty.
func newChoice[T comparable](sweep bool, kind, preset string, parse func(string) (T, error)) *choice[T] {
	value, _ := parse(preset) // the zero value where there is no default
	return &choice[T]{values: []T{value}, text: []string{preset}, parse: parse, kind: kind, sweep: sweep}
}

func (c *choice[T]) Set(text string) error {
	if !c.given || !c.sweep {
		c.values, c.text, c.given = nil, nil, true
	}
	items := []string{text}
	if c.sweep {
		items = strings.Split(text, ",")
	}
	for _, item := range items {
		item = strings.TrimSpace(item)
		value, err := c.parse(item)
		if err != nil && !c.sweep && strings.Contains(item, ",") {
			return fmt.Errorf("%w; only womfs compare takes lists", err)
		} else if err != nil {
			return err
		}
		if !slices.Contains(c.values, value) {
			c.values = append(c.values, value)
			c.text = append(c.text, item)
		}
	}
	return nil
}

func (c *choice[T]) String() string { return strings.Join(c.text, ",") }
func (c *choice[T]) Type() string   { return c.kind }
func (c *choice[T]) count() int     { return len(c.values) }
func (c *choice[T]) first() T       { return c.values[0] }

// parseSize reads a size as fio does: every unit is a power of 1024.
func parseSize(text string) (int64, error) {
	parts := regexp.MustCompile(`^(\d+\.?\d*|\.\d+) ?(?:([kmgtp])i?)?b?$`).FindStringSubmatch(strings.ToLower(text))
	if parts == nil {
		return 0, errors.New("not a size; write it as 4096, 256M or 0.25GiB")
	}
	number, _ := strconv.ParseFloat(parts[1], 64) // too large a number comes back infinite
	if parts[2] != "" {
		number = math.Ldexp(number, 10*(1+strings.Index("kmgtp", parts[2])))
	}
	if number < 1 || number > 1<<60 {
		return 0, errors.New("an impossible size; write it as 4096, 256M or 0.25GiB")
	}
	return int64(math.Round(number)), nil
}

// Count adds a flag for a whole number from 0 up, and returns a function that gives its value.
func Count(set *pflag.FlagSet, name, usage string) func() int {
	count := newChoice(false, "N", "0", parseCount)
	set.Var(count, name, usage)
	return count.first
}

func parseCount(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return 0, errors.New("not a whole number from 0 up")
	}
	return n, nil
}

func parsePositive(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return 0, errors.New("not a whole number from 1 up")
	}
	return n, nil
}

// orNone also takes a word for having none, as the zero value.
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
