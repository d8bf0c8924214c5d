package blockdev

import (
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
)

// DefaultScheme is the name, in the stats and for --scheme, of a Policy that has no Scheme.
const DefaultScheme = "default"

// scheme returns the policy's own, or the default that suits its flags and a code.
func (p Policy) scheme(code Code) *placement.Factory {
	if p.Scheme != nil {
		return p.Scheme
	}
	return &placement.Factory{Name: DefaultScheme, New: func(shape placement.Shape) placement.Scheme {
		unhinted := p.unhinted(code, shape)
		if p.Hints {
			return schemes.Hinted(shape, unhinted, p.Isolation != Initial)
		}
		return unhinted
	}}
}

func (p Policy) unhinted(code Code, shape placement.Shape) placement.Scheme {
	mixed := shape.HotWordlines > 0
	switch {
	case mixed && p.admit(code) == AdmitAll:
		return schemes.SLCCache(shape, p.Separate)
	case mixed:
		return schemes.Priced(shape, p.Separate)
	case p.Separate:
		return schemes.Separated(shape)
	}
	return schemes.Plain(shape)
}
