package plan

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/units"
)

// wears returns the need for an endurance. Its complaint starts with the names of the options.
func wears(options string) []need {
	return []need{{
		func(p *point) bool { return p.Wear.Endurance != 0 },
		options + " need an endurance; add --endurance rated, or a number of cycles",
	}}
}

func wearOptions() []*Option {
	forLaw := wears("--wear-law and --age")
	forModes := wears("--step-down, --pseudo-wear, --rating and --wear-spread")
	hasSteps := codeMust(
		func(code blockdev.Code) bool { return len(blockdev.Steps(code)) > 0 },
		"none of the codes can step down, since fewer levels cannot hold their bits a cell; add one such as trellis:bits=1",
	)
	return []*Option{
		declare(Option{
			Name: "endurance", kind: "N", fallback: "none",
			Help: "model wear, on a chip that lasts N erase cycles of uncoded data; the word rated gives the usual N of the cell type",
		}, orNone(parseEndurance), func(p *point, cycles int) { p.Wear.Endurance = cycles }),
		declare(Option{
			Name: "until-worn", kind: "bool", fallback: "false", Shared: true, single: true,
			Help: "measure from the first write until the chip is worn out; needs --endurance. In compare, lifetime gain is the bytes that each cell of a row took, over the baseline's",
		}, parseBool, func(p *point, untilWorn bool) { p.Method.UntilWorn = untilWorn }),
		declare(Option{
			Name: "seeds", kind: "N", fallback: "1", Shared: true, single: true,
			Help: "with --until-worn, run N times from --seed up, and give the mean lifetime with its interval",
		}, atLeastOne("seeds"), func(p *point, seeds int) { p.Method.Seeds = seeds }),
		declare(Option{
			Name: "wear-law", kind: "LAW", fallback: string(wear.Charge), needs: forLaw,
			Help: "the wear that an erase adds: erases for 1 each time, or charge for the block's mean level over the mean level of uncoded data",
		}, oneOf(wear.Charge, wear.Erases), func(p *point, law wear.Law) { p.Wear.Law = law }),
		declare(Option{
			Name: "pseudo-wear", kind: "END", fallback: string(wear.Tolerance), needs: forModes,
			Help: "why a mode on fewer levels, such as pslc, lasts longer: tolerance if it bears more wear, or damage if each cycle wears it less",
		}, oneOf(wear.Tolerance, wear.Damage), func(p *point, end wear.Pseudo) { p.Wear.Pseudo = end }),
		declare(Option{
			Name: "step-down", kind: "BOOL", fallback: "false", needs: forModes, forCode: hasSteps,
			Help: "let a worn block go on with half the levels and the same bits a cell",
		}, parseBool, func(p *point, steps bool) { p.Policy.StepDown = steps }),
		ratingOption(forModes),
		declare(Option{
			Name: "wear-spread", kind: "PERCENT", fallback: "0", needs: forModes,
			Help: "standard deviation of the blocks' endurance, drawn from --seed",
		}, orNone(parsePercent), func(p *point, percent float64) { p.Wear.Spread = percent }),
		declare(Option{Name: "age", kind: "N", fallback: "0", needs: forLaw, Help: "erase cycles of wear to add to every block"},
			units.ParseCount, func(p *point, cycles int) { p.Wear.Age = float64(cycles) }),
	}
}

func ratingOption(needs []need) *Option {
	part := func(cell string, apply func(*point, int)) *Option {
		return declare(Option{Name: "rating-" + cell, kind: "N", needs: needs}, parsePositive, apply)
	}
	return &Option{
		Name: "rating", kind: "TYPE=N",
		Help: "the erase cycles that a mode on fewer levels lasts, as in slc=30000 (default in the usual proportion to --endurance)",
		parts: []*Option{
			part("slc", func(p *point, cycles int) { p.Wear.Ratings.SLC = cycles }),
			part("mlc", func(p *point, cycles int) { p.Wear.Ratings.MLC = cycles }),
			part("tlc", func(p *point, cycles int) { p.Wear.Ratings.TLC = cycles }),
			part("qlc", func(p *point, cycles int) { p.Wear.Ratings.QLC = cycles }),
			part("plc", func(p *point, cycles int) { p.Wear.Ratings.PLC = cycles }),
		},
	}
}

func errorOptions() []*Option {
	hasErrors := []need{{
		func(p *point) bool { return p.Wear.On() },
		"--ecc would have nothing to correct; add --errors or --endurance",
	}}
	hasRates := []need{{
		func(p *point) bool { return !p.Method.Counting || p.Wear.On() },
		"counting gives no error rates, so --ici-bitline would change nothing; add --endurance, or drop --counting",
	}}
	return []*Option{
		declare(Option{Name: "errors", kind: "BOOL", fallback: "false", Help: "draw modelled errors on each read, from --seed"},
			parseBool, func(p *point, drawn bool) { p.Wear.Errors = drawn }),
		declare(Option{
			Name: "ecc", kind: "T", fallback: strconv.Itoa(wear.DefaultECC), needs: hasErrors,
			Help: "wrong cells that error correction mends in each 2,048; 0 lets errors into the data",
		}, units.ParseCount, func(p *point, cells int) { p.Wear.ECC = cells }),
		declare(Option{
			Name: "ici-v", kind: "V", fallback: fmt.Sprint(ici.DefaultModel().Margin), single: true,
			Help: "distance V from a level to its read reference in the error model, in standard deviations (σ) of a cell's voltage",
		}, parseNumber, func(p *point, margin float64) { p.Method.Model.Margin = margin }),
		declare(Option{
			Name: "ici-s", kind: "S", fallback: fmt.Sprint(ici.DefaultModel().Shift), single: true,
			Help: "shift S that the largest level difference causes in the error model, in σ",
		}, parseNumber, func(p *point, shift float64) { p.Method.Model.Shift = shift }),
		declare(Option{
			Name: "ici-bitline", kind: "SHARE", fallback: "0", needs: hasRates,
			Help: "share of the shift of --ici-s, from 0 to 1, that comes from the rise of the two neighbouring wordlines",
		}, parseNumber, func(p *point, share float64) { p.Method.Model.Bitline = share }),
	}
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

func (p *point) checkSteps() error {
	if p.Policy.StepDown && p.Wear.ECC == 0 {
		return errors.New("a block is worn out when error correction fails too often, so --step-down needs an --ecc above 0")
	}
	return nil
}
