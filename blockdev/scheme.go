package blockdev

import (
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
	"github.com/womfs/womfs/blockdev/wear"
)

// DefaultScheme is the name, in the stats and for --scheme, of a Policy that has no Scheme.
const DefaultScheme = "default"

// scheme returns the policy's Scheme, or the default scheme that suits the policy's flags and a code.
func (p Policy) scheme(code Code) *placement.Factory {
	if p.Scheme != nil {
		return p.Scheme
	}
	return &placement.Factory{Name: DefaultScheme, New: func(shape placement.Shape) placement.Scheme {
		switch {
		case !p.Hints:
			return p.unhinted(code, shape)
		case p.prices(code):
			return schemes.ByLife(shape, p.Isolation != Initial)
		}
		return schemes.Hinted(shape, p.unhinted(code, shape), p.Isolation != Initial)
	}}
}

func (p Policy) unhinted(code Code, shape placement.Shape) placement.Scheme {
	switch {
	case p.prices(code):
		return schemes.Priced(shape, p.Separate)
	case shape.HotWordlines > 0:
		return schemes.SLCCache(shape, p.Separate)
	case p.Separate:
		return schemes.Separated(shape)
	}
	return schemes.Plain(shape)
}

// prices reports whether the default scheme chooses what is worth the hot mode.
func (p Policy) prices(code Code) bool { return len(Modes(code)) > 1 && p.admit(code) == AdmitHeat }

// hotWear is what an erase in the hot mode takes of an erase block's life, over what an uncoded erase takes. With no endurance the ratio comes from the usual ratings.
func (c Config) hotWear() float64 {
	modes := Modes(c.Code)
	base, hot := modes[0].Levels(), lastMode(c.Code).Levels()
	switch {
	case c.Wear == nil || c.Wear.Params().Endurance == 0:
		return wear.UsualRating(base) / wear.UsualRating(hot)
	case c.Wear.Params().Pseudo == wear.Tolerance && c.Policy.Cache == 0: // an erase block that both modes use lasts only for the base mode's rating
		return 1
	}
	return c.Wear.Rating(base) / c.Wear.Rating(hot)
}
