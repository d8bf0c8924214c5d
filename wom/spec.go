package wom

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	minLevels = 2
	maxLevels = 32
)

// family describes the codes that share a name.
type family struct {
	name   string
	key    string // the parameter's name; empty if there is none
	preset int    // its default; zero if the code can go without
	least  int
	most   func(levels int) int
	// fewestLevels is what the code needs when it has no parameter.
	fewestLevels int
	build        func(parameter, levels int) *Code
}

func families() []family {
	wholeSquare := func(levels int) int { return levels }
	return []family{
		{name: "imbalance", key: "a", preset: 3, least: 3, most: wholeSquare,
			build: func(a, levels int) *Code { return newImbalance(side(a), levels, false) }},
		{name: "stack", key: "a", preset: 3, least: 3, most: wholeSquare,
			build: func(a, levels int) *Code { return newStack(side(a), levels) }},
		{name: "lattice", key: "d", least: 1, most: func(levels int) int { return 3 * (levels - 1) / 7 }, fewestLevels: 3,
			build: func(d, levels int) *Code {
				if d == 0 {
					return newHyperbola(levels)
				}
				return newParabola(d, levels)
			}},
		{name: "womv", key: "k", preset: 2, least: 1, most: wholeBits, build: newWOMv},
		{name: "raw", fewestLevels: minLevels, build: func(_, levels int) *Code { return newRaw(levels) }},
	}
}

// New builds a code for cells of 2 to 32 levels. The spec is of one of the
// [Families]. If the code does not exist at those levels, the error says what would work.
func New(spec string, levels int) (*Code, error) {
	if err := checkLevels(levels); err != nil {
		return nil, err
	}
	f, parameter, err := parse(spec)
	if err != nil {
		return nil, err
	}
	if !f.exists(parameter, levels) {
		return nil, fmt.Errorf("%s does not exist at %d levels; %s", f.spec(parameter), levels, f.remedy(parameter, levels))
	}
	c := f.build(parameter, levels)
	c.family, c.spec = f.name, f.spec(parameter)
	return c, nil
}

// Families shows the specs of each family that [New] builds, as in "womv[:k=N]".
func Families() (syntax []string) {
	for _, f := range families() {
		if f.key != "" {
			f.name += "[:" + f.key + "=N]"
		}
		syntax = append(syntax, f.name)
	}
	return syntax
}

// Specs lists every code that exists at the given levels, family by family.
func Specs(levels int) ([]string, error) {
	if err := checkLevels(levels); err != nil {
		return nil, err
	}
	var specs []string
	for _, f := range families() {
		for parameter := range levels + 1 {
			if f.exists(parameter, levels) {
				specs = append(specs, f.spec(parameter))
			}
		}
	}
	return specs, nil
}

func checkLevels(levels int) error {
	if levels < minLevels || levels > maxLevels {
		return fmt.Errorf("a cell cannot have %d levels; use %d to %d", levels, minLevels, maxLevels)
	}
	return nil
}

// parse returns a spec's family and its parameter, which is zero if it has none.
func parse(spec string) (f family, parameter int, err error) {
	name, setting, given := strings.Cut(strings.ToLower(spec), ":")
	all := families()
	i := slices.IndexFunc(all, func(f family) bool { return f.name == name })
	if i < 0 {
		return f, 0, fmt.Errorf("unknown code %q; use %s", spec, strings.Join(Families(), ", "))
	}
	f = all[i]
	if !given {
		return f, f.preset, nil
	} else if f.key == "" {
		return f, 0, fmt.Errorf("code %q has a parameter, but takes none; use %s", spec, f.name)
	}
	number, keyed := strings.CutPrefix(setting, f.key+"=")
	parameter, err = strconv.Atoi(number)
	if !keyed || err != nil || parameter < f.least {
		return f, 0, fmt.Errorf("code %q has a bad parameter; use %s:%s=N with a whole number from %d up", spec, f.name, f.key, f.least)
	}
	return f, parameter, nil
}

func (f family) spec(parameter int) string {
	if parameter == 0 {
		return f.name
	}
	return fmt.Sprintf("%s:%s=%d", f.name, f.key, parameter)
}

func (f family) exists(parameter, levels int) bool {
	if parameter == 0 {
		return f.preset == 0 && levels >= f.fewestLevels
	}
	return f.key != "" && parameter >= f.least && parameter <= f.most(levels)
}

// remedy names the nearest choices that exist.
func (f family) remedy(parameter, levels int) string {
	var remedy string
	switch most := f.most(levels); {
	case most > f.least:
		remedy = fmt.Sprintf("use %s from %d to %d", f.key, f.least, most)
	case most == f.least:
		remedy = "use " + f.spec(most)
	case f.exists(0, levels):
		remedy = fmt.Sprintf("use %s with no %s", f.name, f.key)
	default:
		remedy = "use raw or womv:k=1"
	}
	for more := levels + 1; more <= maxLevels; more++ {
		if f.exists(parameter, more) {
			return fmt.Sprintf("%s, or at least %d levels", remedy, more)
		}
	}
	return remedy
}
