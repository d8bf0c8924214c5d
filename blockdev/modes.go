package blockdev

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/womfs/womfs/blockdev/nand"
)

// uncodedPrefix starts the spec of a chip that has a hot mode beside the uncoded mode.
const uncodedPrefix = "raw+"

// modeSyntax follows the families in help and error messages.
const modeSyntax = "each with :levels=N for fewer than the chip has; pslc, pmlc or ptlc, uncoded on 2, 4 or 8; or raw+ any of these as the hot mode"

// pseudoModes names the uncoded modes on 2, 4 and 8 levels.
func pseudoModes() []string { return []string{"pslc", "pmlc", "ptlc"} }

// fewerLevels is a code that uses only the lowest levels of a denser chip. Its Levels are the chip's.
type fewerLevels struct {
	Code
	chipLevels int
}

func (c fewerLevels) Levels() int { return c.chipLevels }

func (c fewerLevels) Spec() string {
	used := c.Code.Levels()
	i := slices.Index([]int{2, 4, 8}, used)
	if i >= 0 && c.Code.Spec() == "raw" {
		return pseudoModes()[i]
	}
	return fmt.Sprintf("%s:levels=%d", c.Code.Spec(), used)
}

// mixed is the uncoded mode, with a hot mode beside it. The cells and the capacity are the uncoded mode's, and the writes are the hot mode's.
type mixed struct {
	Code
	hot Code
}

func (c mixed) Spec() string   { return uncodedPrefix + c.hot.Spec() }
func (c mixed) Update() string { return c.hot.Update() }
func (c mixed) Writes() int    { return c.hot.Writes() }
func (c mixed) TearSafe() bool { return c.hot.TearSafe() }

// Modes returns the code of each mode that a code from [NewCode] puts erase blocks in: a single code, or
// for raw+HOT the uncoded and the hot code. Each has the levels that it uses, which may be fewer than the chip's.
func Modes(code Code) []Code {
	switch c := code.(type) {
	case mixed:
		return slices.Concat(Modes(c.Code), Modes(c.hot))
	case fewerLevels:
		return []Code{c.Code}
	}
	return []Code{code}
}

// lastMode returns the only mode that can have rewrites.
func lastMode(code Code) Code {
	modes := Modes(code)
	return modes[len(modes)-1]
}

// withModes gives a chip the wordlines of a code's modes.
func withModes(g nand.Geometry, code Code) nand.Geometry {
	modes := Modes(code)
	g.Levels = code.Levels()
	g.WordlineCells = code.Cells()
	g.UsedLevels, g.HotLevels, g.HotCells = 0, 0, 0
	if modes[0].Levels() < g.Levels {
		g.UsedLevels = modes[0].Levels()
	}
	if len(modes) > 1 {
		g.HotLevels = modes[1].Levels()
		g.HotCells = modes[1].Cells()
	}
	return g
}

func (c catalogue) newMixed(hotSpec, update string, levels int) (Code, error) {
	if strings.Contains(hotSpec, "+") {
		return nil, fmt.Errorf("a chip has at most two modes, so %s%s is impossible; use one code after raw+", uncodedPrefix, hotSpec)
	}
	uncoded, err := c.newOnAllLevels("raw", "frontier", levels)
	if err != nil {
		return nil, err
	}
	hot, err := c.newMode(hotSpec, update, levels)
	if err != nil {
		return nil, err
	}
	if hot.Cells() <= uncoded.Cells() {
		return nil, fmt.Errorf("at %d levels %s is as dense as raw, so it cannot be the hot mode; use it alone", levels, hot.Spec())
	}
	return mixed{uncoded, hot}, nil
}

// newMode returns a code on all the levels of a chip, or on the levels that the spec asks for.
func (c catalogue) newMode(spec, update string, levels int) (Code, error) {
	plain, used, err := cutLevels(spec)
	switch {
	case err != nil:
		return nil, err
	case used == 0 || used == levels:
		return c.newOnAllLevels(plain, update, levels)
	case used > levels:
		return nil, fmt.Errorf("%s uses %d levels, and the chip has %d; use a denser --cell", spec, used, levels)
	}
	code, err := c.newOnAllLevels(plain, update, used)
	if err != nil {
		return nil, err
	}
	return fewerLevels{code, levels}, nil
}

// cutLevels takes the levels out of a spec. The levels are 0 if the spec names none.
func cutLevels(spec string) (plain string, levels int, err error) {
	name, parameters, _ := strings.Cut(strings.ToLower(spec), ":")
	pseudo := slices.Index(pseudoModes(), name)
	if pseudo >= 0 && parameters != "" {
		return "", 0, fmt.Errorf("%s takes no parameters; for other levels use raw:levels=N", name)
	}
	if pseudo >= 0 {
		return "raw", 2 << pseudo, nil
	}
	var kept []string
	for part := range strings.SplitSeq(spec, ":") {
		number, isLevels := strings.CutPrefix(strings.ToLower(part), "levels=")
		if !isLevels {
			kept = append(kept, part)
			continue
		}
		n, err := strconv.Atoi(number)
		if err != nil || n < 2 || levels != 0 {
			return "", 0, fmt.Errorf("%s needs one whole number of levels from 2 up, as in trellis:bits=1:levels=8", spec)
		}
		levels = n
	}
	return strings.Join(kept, ":"), levels, nil
}
