package wear

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/womfs/womfs/balance/ici"
)

// Law says what an erase adds to a block's wear.
type Law string

const (
	// Charge adds the block's mean level over that of uncoded random data: damage follows the charge moved.
	Charge Law = "charge"
	// Erases adds 1.
	Erases Law = "erases"
)

// Pseudo says why a block lasts longer on fewer levels. Nobody has published that, so there are both ends.
type Pseudo string

const (
	// Tolerance has a cycle add the same wear on any levels. Wider margins stand more of it.
	Tolerance Pseudo = "tolerance"
	// Damage has a cycle use up its share of the rating of its own levels, and all margins stand the same wear.
	Damage Pseudo = "damage"
)

const (
	// CodewordCells is how many cells error correction takes at a time.
	CodewordCells = 2048
	// DefaultECC is 40 bits a KiB of uncoded QLC. Endurance is rated with it.
	DefaultECC = 40
	// Rated stands for the usual endurance of the cell type: 60,000 cycles for SLC, 10,000 for MLC, 3,000 for TLC, 1,000 for QLC and 300 for PLC.
	Rated = -1
	// mostSpread keeps the weakest of many blocks at some cycles.
	mostSpread = 50
)

// Params describe how a chip wears. Endurance turns wear on, and Errors turns errors on.
type Params struct {
	// Endurance is the cycles that uncoded random data is rated for, or Rated.
	Endurance int
	// Law is Charge if empty.
	Law Law
	// Age is added to the wear of every block.
	Age float64
	// ECC is the wrong cells that can be corrected in each codeword. With none, wrong
	// cells are decoded as they are, and no block counts as worn out.
	ECC int
	// Errors draws errors on each read of the host, by Seed.
	Errors bool
	Seed   uint64
	// Model is the noise of a new chip; the zero value means the default model.
	Model ici.Model
	// Ratings override those of the modes on fewer levels, which otherwise keep their usual proportion to the Endurance.
	Ratings Ratings
	// Pseudo is Tolerance if empty.
	Pseudo Pseudo
	// Spread is the standard deviation of the blocks' endurance, in percent. They are drawn by Seed, from a log-normal distribution.
	Spread float64
}

// On reports whether the parameters ask for wear or errors.
func (p Params) On() bool { return p.Endurance != 0 || p.Errors }

// Validate returns why the parameters cannot work on any chip, or nil.
func (p Params) Validate() error {
	switch {
	case p.Endurance < Rated:
		return fmt.Errorf("an endurance of %d cycles is impossible; use 1 or more", p.Endurance)
	case p.Law != "" && p.Law != Charge && p.Law != Erases:
		return fmt.Errorf("unknown wear law %q; use %s or %s", p.Law, Charge, Erases)
	case !(p.Age >= 0) || math.IsInf(p.Age, 0):
		return fmt.Errorf("an age of %g cycles is impossible; use 0 or more", p.Age)
	case p.Age > 0 && p.Endurance == 0:
		return errors.New("an age means nothing without an endurance; give one, such as rated")
	case p.Pseudo != "" && p.Pseudo != Tolerance && p.Pseudo != Damage:
		return fmt.Errorf("unknown wear of a pseudo mode %q; use %s or %s", p.Pseudo, Tolerance, Damage)
	case slices.Min(p.Ratings.list()) < 0:
		return fmt.Errorf("a rating of %d cycles is impossible; use 1 or more", slices.Min(p.Ratings.list()))
	case !(p.Spread >= 0 && p.Spread <= mostSpread):
		return fmt.Errorf("a wear spread of %g%% is impossible; use 0 to %d", p.Spread, mostSpread)
	case p.Endurance == 0 && (p.Spread > 0 || p.Ratings != Ratings{}):
		return errors.New("a rating or a wear spread means nothing without an endurance; give one, such as rated")
	case p.ECC < 0 || p.ECC > CodewordCells/4:
		return fmt.Errorf("a codeword of %d cells cannot correct %d; use 0 to %d", CodewordCells, p.ECC, CodewordCells/4)
	}
	return cmp.Or(p.Model, ici.DefaultModel()).Validate()
}

// resolve fills in the defaults for a cell type.
func (p Params) resolve(levels int) (Params, error) {
	p.Law = cmp.Or(p.Law, Charge)
	p.Pseudo = cmp.Or(p.Pseudo, Tolerance)
	p.Model = cmp.Or(p.Model, ici.DefaultModel())
	own := p.Ratings.of(levels)
	if p.Endurance == Rated {
		p.Endurance = cmp.Or(own, UsualEndurance(levels))
		if p.Endurance == 0 {
			return p, fmt.Errorf("cells of %d levels have no rated endurance; give a number of cycles", levels)
		}
	}
	if own != 0 && p.Endurance != 0 && own != p.Endurance {
		return p, fmt.Errorf("the chip's own cell type has a rating of %d and an endurance of %d; give one of them, or --endurance rated", own, p.Endurance)
	}
	return p, p.Validate()
}
