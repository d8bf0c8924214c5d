package plan

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/womfs/womfs/blockdev"
)

// Option is one flag of a plan, with the values that it has been given. It is a flag.Value, and a pflag.Value.
type Option struct {
	Name, Help string
	// Shared says that rows which are set against each other must have the same value.
	Shared bool

	// kind names a value in the help.
	kind string
	// fallback is the default. With none, the option sets nothing unless it is given.
	fallback string
	// single says that the option takes no list, even in a sweep.
	single bool
	// needs must all hold at a point, or the option does nothing there.
	needs []need
	// forCode, unless nil, is the need that a row's code must meet.
	forCode codeNeed
	// excludes names the options that give the same thing in another way.
	excludes []string
	// parts, unless nil, hold the values, and the option only hands them out.
	parts []*Option
	parse func(text string) (value, error)

	plan  *Plan
	given []value
}

// need is a condition of an option. An option that is given, and whose need holds nowhere, is refused with the complaint.
type need struct {
	holds     func(*point) bool
	complaint string
}

// codeNeed returns why a value of an option does nothing with a code, or "".
type codeNeed func(blockdev.Code, Setting) (complaint string)

// codeMust returns a need that depends on the code alone, whatever the option's value.
func codeMust(hold func(blockdev.Code) bool, complaint string) codeNeed {
	return func(code blockdev.Code, _ Setting) string {
		if hold(code) {
			return ""
		}
		return complaint
	}
}

// value is a value that an option has read.
type value struct {
	Setting
	// identity is the same for two ways to write one value.
	identity string
	apply    func(*point)
}

// Setting is one value of an option.
type Setting struct {
	// Value is as it was typed, or NoValue.
	Name, Value string
	// Number is the value, unless its Kind is Word.
	Number float64
	Kind   Kind
}

// Kind is what a setting's number counts.
type Kind int

// The kinds of a setting.
const (
	Word Kind = iota
	Count
	Percent
	Bytes
	Seconds
)

// declare completes an option with how it is read, and what it sets.
func declare[T comparable](o Option, parse func(string) (T, error), apply func(*point, T)) *Option {
	o.parse = func(text string) (value, error) {
		parsed, err := parse(text)
		return value{
			Setting:  o.describe(text, reflect.ValueOf(parsed)),
			identity: fmt.Sprint(parsed),
			apply:    func(p *point) { apply(p, parsed) },
		}, err
	}
	return &o
}

// describe gives a value's number and kind. A value that was typed as a word, such as none or qlc, stays a Word.
func (o *Option) describe(text string, parsed reflect.Value) Setting {
	s := Setting{Name: o.Name, Value: text}
	if strings.IndexAny(text, "+0123456789.") != 0 || !parsed.CanConvert(reflect.TypeFor[float64]()) {
		return s
	}
	s.Number = parsed.Convert(reflect.TypeFor[float64]()).Float()
	s.Kind = cmp.Or(map[string]Kind{"PERCENT": Percent, "SIZE": Bytes, "TIME": Seconds}[o.kind], Count)
	if s.Kind == Seconds {
		s.Number /= float64(time.Second)
	}
	return s
}

func (o *Option) takesLists() bool { return o.plan.sweep && !o.single }

func (o *Option) isGiven() bool {
	return o.given != nil || slices.ContainsFunc(o.parts, (*Option).isGiven)
}

// Set gives the option a value. In a sweep most options take a list, by commas or by further calls.
func (o *Option) Set(text string) error {
	for _, other := range o.plan.options {
		if other.isGiven() && o.isExcludedBy(other) {
			return fmt.Errorf("--%s and --%s cannot both be given; drop one of them", other.Name, o.Name)
		}
	}
	switch {
	case o.parts != nil:
		return o.setParts(text)
	case o.takesLists():
		return o.addList(text)
	}
	v, err := o.parse(strings.TrimSpace(text))
	if err != nil && strings.Contains(text, ",") && !o.single {
		return fmt.Errorf("%w; only womfs compare takes lists, and a study under its sweep", err)
	}
	if err == nil {
		o.given = []value{v}
	}
	return err
}

func (o *Option) isExcludedBy(other *Option) bool {
	return slices.Contains(o.excludes, other.Name) || slices.Contains(other.excludes, o.Name)
}

func (o *Option) addList(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		v, err := o.parse(strings.TrimSpace(item))
		if err != nil {
			return err
		}
		if !slices.ContainsFunc(o.given, func(other value) bool { return other.identity == v.identity }) {
			o.given = append(o.given, v)
		}
	}
	return nil
}

// values are the values that were given, or else the default, unless an option that excludes this option was given.
func (o *Option) values() (values []value) {
	excluded := func(other *Option) bool { return other.isGiven() && o.isExcludedBy(other) }
	if o.given != nil || o.fallback == "" || slices.ContainsFunc(o.plan.options, excluded) {
		return o.given
	}
	for text := range strings.SplitSeq(o.fallback, ",") {
		v, _ := o.parse(text) // a test reads every default
		values = append(values, v)
	}
	return values
}

// isDefault reports whether the option has only the value that it would have anyway.
func (o *Option) isDefault() bool {
	return o.fallback != "" && len(o.given) == 1 && o.Same(o.given[0].Value, o.fallback)
}

// Same reports whether two texts are ways to write one value of the option, as 1M and 1024k are.
func (o *Option) Same(a, b string) bool {
	if o.parts != nil {
		return strings.EqualFold(a, b)
	}
	first, firstErr := o.parse(a)
	second, secondErr := o.parse(b)
	return firstErr == nil && secondErr == nil && first.identity == second.identity
}

// Given returns the values that the option has been given. A plan of a single row could take each of the values.
func (o *Option) Given() (settings []Setting) {
	if o.parts != nil {
		return o.combineParts()
	}
	for _, v := range o.given {
		settings = append(settings, v.Setting)
	}
	return settings
}

// String returns the values that were given, or else the default.
func (o *Option) String() string {
	var texts []string
	for _, s := range o.Given() {
		texts = append(texts, s.Value)
	}
	return cmp.Or(strings.Join(texts, ","), o.fallback)
}

// Type names a value in the help. For a switch it is bool, or BOOL if the switch can take a list.
func (o *Option) Type() string { return o.kind }
