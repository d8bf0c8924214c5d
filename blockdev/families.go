package blockdev

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/balance/trellis"
	"github.com/womfs/womfs/wom"
)

// Family is the codes that share a name.
type Family struct {
	// Syntax shows the family's specs, as in "womv[:k=N]".
	Syntax string
	// Pairs says that package wom has the family, as tables over two cells.
	Pairs bool

	specs func(levels int) ([]string, error) // may list other families too
	build func(spec string, naive bool, levels int) (Code, error)
}

// Families lists every family that [NewCode] builds.
func Families() (all []Family) {
	for _, syntax := range wom.Families() {
		all = append(all, Family{Syntax: syntax, Pairs: true, specs: wom.Specs, build: newPairCode})
	}
	return append(all, Family{Syntax: "trellis[:bits=1|1.5|2]", specs: trellisSpecs, build: newTrellisCode})
}

// NewFamily returns a family of a program's own, for [NewCodeOf]. Its syntax is a name in lower case, and then any
// parameters in brackets, as in "mine[:k=N]". Build gets a spec without its ":levels=N", and the levels to use.
//
// The Spec of each code starts with the name and has all its parameters, since the Spec is what tells rows apart.
// Each code that is built must first take random data on some wordlines, for all its writes.
// A volume cannot have such a code, since a volume has to open in any build.
func NewFamily(syntax string, build func(spec string, levels int) (Code, error)) Family {
	f := Family{Syntax: syntax, specs: func(int) ([]string, error) { return nil, nil }}
	tried := func(spec string, levels int) (code Code, cells []byte, err error) {
		code, err = build(spec, levels)
		switch {
		case err != nil:
			return nil, nil, fmt.Errorf("%s at %d levels: %w", spec, levels, err)
		case code == nil:
			return nil, nil, fmt.Errorf("the family of %s built neither a code nor an error", spec)
		case !f.has(code.Spec()) || code.Levels() != levels:
			return nil, nil, fmt.Errorf("asked for %s at %d levels, its family built %s at %d; correct the code's Spec or Levels", spec, levels, code.Spec(), code.Levels())
		}
		cells, err = tryOut(code)
		if err != nil {
			return nil, nil, fmt.Errorf("%s at %d levels does not work, so correct the code: %w", spec, levels, err)
		}
		return code, cells, nil
	}
	f.build = func(spec string, _ bool, levels int) (Code, error) {
		code, cells, err := tried(spec, levels)
		if err != nil || code.Spec() == spec {
			return code, err
		}
		_, cellsBySpec, err := tried(code.Spec(), levels)
		if err != nil {
			return nil, fmt.Errorf("build %s again from its Spec: %w", spec, err)
		}
		if !bytes.Equal(cells, cellsBySpec) {
			return nil, fmt.Errorf("%s gives its Spec as %s, which encodes differently; put all the parameters in the Spec, and draw nothing at random", spec, code.Spec())
		}
		return code, nil
	}
	return f
}

// CodeSyntax names every family and mode, for help and error messages.
func CodeSyntax() string { return catalogue(Families()).syntax() }

// catalogue is the families that a spec may name.
type catalogue []Family

func (c catalogue) syntax() string {
	var names []string
	for _, f := range c {
		names = append(names, f.Syntax)
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last] + ", " + modeSyntax
}

// FamilyOf returns the family that a spec names.
func FamilyOf(spec string) (Family, error) { return catalogue(Families()).familyOf(spec) }

func (c catalogue) familyOf(spec string) (Family, error) {
	for _, f := range c {
		if f.has(spec) {
			return f, nil
		}
	}
	return Family{}, fmt.Errorf("unknown code %q; use %s", spec, c.syntax())
}

func (f Family) has(spec string) bool {
	name, _, _ := strings.Cut(f.Syntax, "[")
	given, _, _ := strings.Cut(spec, ":")
	return strings.ToLower(given) == name
}

// Specs lists the family's codes that exist at the given levels.
func (f Family) Specs(levels int) ([]string, error) {
	specs, err := f.specs(levels)
	return slices.DeleteFunc(specs, func(spec string) bool { return !f.has(spec) }), err
}

// NewCode returns a code of one of the [Families] for a chip with some levels. The update "frontier"
// gives each code its default update, and so does the name that the code's Update returns. The imbalance code also has "naive".
//
// With ":levels=N", or as pslc, pmlc or ptlc, a code uses only the lowest levels. After "raw+" a code is for
// the hot mode alone. Such a Code describes a device, and its [Modes] have the codes that encode.
func NewCode(spec, update string, levels int) (Code, error) {
	return NewCodeOf(nil, spec, update, levels)
}

// NewCodeOf is [NewCode] for a spec that may also name one of a program's own families.
func NewCodeOf(own []Family, spec, update string, levels int) (Code, error) {
	c := catalogue(append(Families(), own...))
	first, hot, hasTwo := strings.Cut(spec, "+")
	switch {
	case !hasTwo:
		return c.newMode(spec, update, levels)
	case strings.ToLower(first)+"+" != uncodedPrefix:
		return nil, fmt.Errorf("of two modes the first is always uncoded; put the hot one after %s, as in raw+pslc", uncodedPrefix)
	}
	return c.newMixed(hot, update, levels)
}

func (c catalogue) newOnAllLevels(spec, update string, levels int) (Code, error) {
	f, err := c.familyOf(spec)
	if err != nil {
		return nil, err
	}
	code, err := f.build(spec, update == "naive", levels)
	if err == nil && update != "frontier" && update != code.Update() {
		return nil, fmt.Errorf("%s has no update %q; use frontier, or naive with the imbalance code", code.Spec(), update)
	}
	return code, err
}

type pairCode struct {
	*balance.Codec
	update string
}

func (c pairCode) Update() string { return c.update }

func newPairCode(spec string, naive bool, levels int) (Code, error) {
	update := "frontier"
	code, err := wom.New(spec, levels)
	if err == nil && naive {
		update = "naive"
		code, err = code.Naive()
	}
	if err != nil {
		return nil, err
	}
	codec, err := balance.New(code)
	if err != nil {
		return nil, err
	}
	return pairCode{codec, update}, nil
}

func trellisSpecs(levels int) ([]string, error) { return wom.TrellisSpecs(levels), nil }

func newTrellisCode(spec string, _ bool, levels int) (Code, error) {
	codec, err := trellis.New(spec, levels)
	if err != nil {
		return nil, err
	}
	return codec, nil
}
