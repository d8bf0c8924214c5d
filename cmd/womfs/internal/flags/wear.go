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
	errors, stepDown    *choice[bool]
	pseudo              *choice[wear.Pseudo]
	spread              *choice[float64]
	ratings             ratingFlag
}

func newWearFlags(sweep bool) *wearFlags {
	return &wearFlags{
		endurance: newChoice(sweep, "N", "none", orNone(parseEndurance)),
		age:       newChoice(sweep, "N", "0", parseCount),
		ecc:       newChoice(sweep, "T", strconv.Itoa(wear.DefaultECC), parseCount),
		law:       newChoice(sweep, "LAW", string(wear.Charge), oneOf(wear.Charge, wear.Erases)),
		errors:    newChoice(sweep, "BOOL", "false", parseBool),
		stepDown:  newChoice(sweep, "BOOL", "false", parseBool),
		pseudo:    newChoice(sweep, "END", string(wear.Tolerance), oneOf(wear.Tolerance, wear.Damage)),
		spread:    newChoice(sweep, "PERCENT", "0", orNone(parsePercent)),
		ratings:   newRatingFlag(sweep),
	}
}

func (f *wearFlags) bindSwitch(set *pflag.FlagSet) {
	set.Var(f.endurance, "endurance", "model wear: the cycles that uncoded data is rated for, or rated for the cell type's usual")
}

func (f *wearFlags) bindModel(set *pflag.FlagSet, model *ici.Model) {
	set.Var(f.law, "wear-law", "an erase adds 1 under erases, or under charge the block's mean level over uncoded data's")
	set.VarPF(f.stepDown, "step-down", "", "let a worn block go on with half the levels and the same bits a cell").NoOptDefVal = "true"
	set.Var(f.pseudo, "pseudo-wear", "why fewer levels last longer: tolerance of more wear, or less damage a cycle")
	set.Var(f.ratings, "rating", "the cycles of a mode on fewer levels, as in slc=30000 (default in the usual proportion to --endurance)")
	set.Var(f.spread, "wear-spread", "standard deviation of the blocks' endurance, drawn from --seed")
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
	case !wears && (slices.Contains(f.stepDown.values, true) || f.pseudo.given || f.spread.given || f.ratings.String() != ""):
		return errors.New("--step-down, --pseudo-wear, --rating and --wear-spread need an endurance; add --endurance rated, or a number of cycles")
	case slices.Contains(f.stepDown.values, true) && slices.Max(f.ecc.values) == 0:
		return errors.New("a block is worn out when error correction fails too often, so --step-down needs an --ecc above 0")
	case !wears && f.ecc.given && !slices.Contains(f.errors.values, true):
		return errors.New("--ecc would have nothing to correct; add --errors or --endurance")
	}
	return nil
}

func (f *wearFlags) vary(points []point) []point {
	wears := func(p point) bool { return p.Wear.Endurance != 0 }
	points = vary(points, "endurance", f.endurance, func(p *point, cycles int) { p.Wear.Endurance, p.Wear.ECC = cycles, wear.DefaultECC })
	points = varyWhere(points, wears, "wear-law", f.law, func(p *point, law wear.Law) { p.Wear.Law = law })
	points = varyWhere(points, wears, "pseudo-wear", f.pseudo, func(p *point, end wear.Pseudo) { p.Wear.Pseudo = end })
	points = varyWhere(points, wears, "step-down", f.stepDown, func(p *point, steps bool) { p.Policy.StepDown = steps })
	for _, r := range f.ratings {
		points = varyWhere(points, wears, "rating-"+r.cell, r.cycles, func(p *point, cycles int) { *r.field(&p.Wear.Ratings) = cycles })
	}
	points = varyWhere(points, wears, "wear-spread", f.spread, func(p *point, percent float64) { p.Wear.Spread = percent })
	points = varyWhere(points, wears, "age", f.age, func(p *point, cycles int) { p.Wear.Age = float64(cycles) })
	points = vary(points, "errors", f.errors, func(p *point, drawn bool) { p.Wear.Errors = drawn })
	return varyWhere(points, func(p point) bool { return p.Wear.On() }, "ecc", f.ecc, func(p *point, cells int) { p.Wear.ECC = cells })
}
