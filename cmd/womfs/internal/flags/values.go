package flags

import (
	"errors"
	"strings"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/internal/units"
)

// parsedFlag keeps its text, for the help and for a result's origin.
type parsedFlag[T any] struct {
	value      T
	text, kind string
	parse      func(string) (T, error)
}

// newParsedFlag returns a flag that has the zero value if the fallback is empty.
func newParsedFlag[T any](kind, fallback string, parse func(string) (T, error)) *parsedFlag[T] {
	value, _ := parse(fallback)
	return &parsedFlag[T]{value, fallback, kind, parse}
}

func (f *parsedFlag[T]) String() string { return f.text }
func (f *parsedFlag[T]) Type() string   { return f.kind }

func (f *parsedFlag[T]) Set(text string) (err error) {
	f.text = strings.TrimSpace(text)
	f.value, err = f.parse(f.text)
	return err
}

// Count adds a flag for a whole number from 0 up, and returns a function that gives its value.
func Count(set *pflag.FlagSet, name, usage string) func() int {
	count := newParsedFlag("N", "0", units.ParseCount)
	set.Var(count, name, usage)
	return func() int { return count.value }
}

// listFlag joins the values of a repeated flag with commas.
type listFlag struct{ value *string }

func (l listFlag) String() string { return *l.value }
func (listFlag) Type() string     { return "LIST" }

func (l listFlag) Set(text string) error {
	*l.value = strings.TrimPrefix(*l.value+","+text, ",")
	return nil
}

// onceFlag refuses a second value, where dropping the first would change the figures.
type onceFlag struct{ value *string }

func (o onceFlag) String() string { return *o.value }
func (onceFlag) Type() string     { return "NAME" }

func (o onceFlag) Set(text string) error {
	if *o.value != "" || text == "" {
		return errors.New("give it once, and not empty")
	}
	*o.value = text
	return nil
}
