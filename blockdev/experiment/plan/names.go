package plan

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
)

// Names is what --scheme and --code can name, beside the built-in schemes and codes. The zero value adds none.
type Names struct {
	schemes []placement.Factory
	codes   []blockdev.Family
	// built is nil in the zero value, and each plan then keeps its own codes.
	built *builtCodes
}

// NewNames adds a program's own schemes and codes to the built-in ones. It refuses a name that a flag could not tell from another.
func NewNames(ownSchemes []placement.Factory, ownCodes []blockdev.Family) (Names, error) {
	n := Names{built: newBuiltCodes()}
	for _, scheme := range ownSchemes {
		err := checkName("scheme", scheme.Name, slices.Contains(n.schemeNames(), scheme.Name))
		if err != nil {
			return Names{}, err
		}
		if scheme.New == nil {
			return Names{}, fmt.Errorf("the scheme %s has no New function", scheme.Name)
		}
		n.schemes = append(n.schemes, scheme)
	}
	for _, family := range ownCodes {
		err := checkName("code", nameOf(family), n.hasCode(nameOf(family)))
		if err != nil {
			return Names{}, err
		}
		n.codes = append(n.codes, family)
	}
	return n, nil
}

func checkName(kind, name string, taken bool) error {
	if !regexp.MustCompile(`^[a-z][a-z0-9-]*$`).MatchString(name) {
		return fmt.Errorf("%q cannot name a %s; start with a letter, and use lower-case letters, digits and hyphens", name, kind)
	}
	if taken {
		return fmt.Errorf("there is already a %s named %s; choose another name", kind, name)
	}
	return nil
}

func nameOf(family blockdev.Family) string {
	name, _, _ := strings.Cut(family.Syntax, "[")
	return name
}

func (n Names) hasCode(name string) bool {
	const mostLevels = 32 // pslc and the other modes without a family all exist at 32 levels
	_, err := blockdev.NewCode(name, "frontier", mostLevels)
	return err == nil || slices.ContainsFunc(append(blockdev.Families(), n.codes...), func(f blockdev.Family) bool { return nameOf(f) == name })
}

// allSchemes leaves out the default scheme, which is a nil Policy.Scheme.
func (n Names) allSchemes() []placement.Factory {
	return append([]placement.Factory{{Name: "sepbit", New: schemes.SepBIT}, {Name: "oracle", New: schemes.Oracle, Foresees: true}}, n.schemes...)
}

func (n Names) schemeNames() []string {
	names := []string{blockdev.DefaultScheme}
	for _, scheme := range n.allSchemes() {
		names = append(names, scheme.Name)
	}
	return names
}

// scheme returns nil for the default.
func (n Names) scheme(name string) *placement.Factory {
	for _, scheme := range n.allSchemes() {
		if scheme.Name == name {
			return &scheme
		}
	}
	return nil
}

func (n Names) parseScheme(text string) (string, error) {
	name := strings.ToLower(text)
	if !slices.Contains(n.schemeNames(), name) {
		return "", errors.New("use " + either(n.schemeNames()))
	}
	return name, nil
}

func (n Names) codeSyntax() string {
	var own string
	for _, family := range n.codes {
		own += family.Syntax + ", "
	}
	return own + blockdev.CodeSyntax()
}

func (n Names) newCode(spec, update string, levels int) (blockdev.Code, error) {
	return blockdev.NewCodeOf(n.codes, spec, update, levels)
}
