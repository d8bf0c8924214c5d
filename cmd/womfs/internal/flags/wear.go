package flags

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/wear"
)

// wearFlags turn the model of wear and errors on, and set it.
type wearFlags struct {
	endurance, age, ecc *choice[int]
	law                 *choice[wear.Law]
	errors              *choice[bool]
}

func newWearFlags(sweep bool) *wearFlags {
	return &wearFlags{
		endurance: newChoice(sweep, "N", "none", orNone(parseEndurance)),
		age:       newChoice(sweep, "N", "0", parseCount),
		ecc:       newChoice(sweep, "T", strconv.Itoa(wear.DefaultECC), parseCount),
		law:       newChoice(sweep, "LAW", string(wear.Charge), oneOf(wear.Charge, wear.Erases)),
		errors:    newChoice(sweep, "BOOL", "false", parseBool),
	}
}

func (f *wearFlags) bindSwitch(set *pflag.FlagSet) {
	set.Var(f.endurance, "endurance", "model wear: the cycles that uncoded data is rated for, or rated for the cell type's usual")
}

func (f *wearFlags) bindModel(set *pflag.FlagSet, model *ici.Model) {
	set.Var(f.law, "wear-law", "an erase adds 1 under erases, or under charge the block's mean level over uncoded data's")
	set.Var(f.age, "age", "cycles to add to every block")
	set.Var(f.ecc, "ecc", "wrong cells corrected in each 2,048; 0 lets errors into the data")
	set.VarPF(f.errors, "errors", "", "draw modelled errors on each read, from --seed").NoOptDefVal = "true"
	BindModel(set, model)
}

func parseEndurance(text string) (int, error) {
	if strings.EqualFold(text, "rated") {
		return wear.Rated, nil
	}
	cycles, err := parsePositive(text)
	if err != nil {
		return 0, errors.New("use a whole number of cycles from 1 up, or rated")
	}
	return cycles, nil
}

// check refuses a flag that would do nothing.
func (f *wearFlags) check() error {
	wears := slices.ContainsFunc(f.endurance.values, func(cycles int) bool { return cycles != 0 })
	switch {
	case !wears && (f.law.given || f.age.given):
		return errors.New("--wear-law and --age need an endurance; add --endurance rated, or a number of cycles")
	case !wears && f.ecc.given && !slices.Contains(f.errors.values, true):
		return errors.New("--ecc would have nothing to correct; add --errors or --endurance")
	}
	return nil
}

func (f *wearFlags) vary(points []point) []point {
	wears := func(p point) bool { return p.Wear.Endurance != 0 }
	points = vary(points, "endurance", f.endurance, func(p *point, cycles int) { p.Wear.Endurance, p.Wear.ECC = cycles, wear.DefaultECC })
	points = varyWhere(points, wears, "wear-law", f.law, func(p *point, law wear.Law) { p.Wear.Law = law })
	points = varyWhere(points, wears, "age", f.age, func(p *point, cycles int) { p.Wear.Age = float64(cycles) })
	points = vary(points, "errors", f.errors, func(p *point, drawn bool) { p.Wear.Errors = drawn })
	return varyWhere(points, func(p point) bool { return p.Wear.On() }, "ecc", f.ecc, func(p *point, cells int) { p.Wear.ECC = cells })
}
