package ftl

import "strings"

// Counters are the totals of what a table has placed and erased.
type Counters struct {
	// Programs, by where the block went.
	Fresh, InPlace, Reused, Relocated uint64
	// ByGeneration has the programs by which write of their wordline they were.
	ByGeneration [MaxWrites]uint64
	// MaxWordline and MaxBitline are the largest imbalances that a program left.
	MaxWordline, MaxBitline uint64

	Erases uint64
	// ErasedWordlines were programmed when they were erased, and ErasedSpread is the sum of their spreads.
	ErasedWordlines, ErasedSpread uint64

	Hot HotCounters
	// SteppedDown has the programs in erase blocks that were one step down, two, and so on.
	SteppedDown [MostSteps]uint64
	// IdleRelocations and IdleErases are the part of Relocated and Erases that idle work did.
	IdleRelocations, IdleErases uint64
	// Evicted is the part of Relocated that the scheme or the bitline limit asked for, with no erase.
	Evicted uint64
	// Rises are by Coding.
	Rises  [MostCodings]Rises
	Causes Causes
	// Overruled counts the scheme's answers that the engine did not follow. The count is not stored, since the next mount may have another scheme.
	Overruled uint64
	// Illegal is not stored either. It outlasts a reset, since the answers of a warm-up shape what is measured.
	Illegal Illegal
}

// Illegal says which functions of the scheme have given an answer that no amount of room would have made possible.
type Illegal struct{ Place, Relocate, Victim, Evict bool }

// String names the functions that have given an illegal answer, with commas between.
func (i Illegal) String() string {
	var names []string
	for n, illegal := range []bool{i.Place, i.Relocate, i.Victim, i.Evict} {
		if illegal {
			names = append(names, []string{"Place", "Relocate", "Victim", "Evict"}[n])
		}
	}
	return strings.Join(names, ",")
}

// HotCounters are zero on a chip with one mode. The order and the size of the fields are part of the format.
type HotCounters struct {
	// Programs are the host's in the hot mode, and Folds the relocations out of the hot mode into the base mode.
	Programs, Folds, Erases uint64
	// MaxWordline and MaxBitline are by mode.
	MaxWordline, MaxBitline [modes]uint64
}

// addWrite counts a program of the host, for a block that was at from. It returns the program's mode.
func (c *Counters) addWrite(m *Map, p *Program, from Place) Mode {
	switch {
	case p.Wordline == from:
		c.InPlace++
	case p.Write == 1:
		c.Fresh++
	default:
		c.Reused++
	}
	c.Causes.addWrite(m, p)
	mode := c.addProgram(m, p)
	if mode == HotMode {
		c.Hot.Programs++
	}
	return mode
}

// addRelocation counts the program of a block that has gone from one erase block to another.
func (c *Counters) addRelocation(m *Map, p *Program, source, target *eraseBlock) {
	c.Causes.addRelocation(m, p, source, target)
	c.Relocated++
	mode := c.addProgram(m, p)
	if source.mode == HotMode && mode == BaseMode {
		c.Hot.Folds++
	}
}

func (c *Counters) addProgram(m *Map, p *Program) Mode {
	mode := min(Mode(p.Coding), m.blocks.reuseMode)
	c.ByGeneration[p.Write-1]++
	if p.Coding > Coding(mode) {
		c.SteppedDown[p.Coding-Coding(mode)-1]++
	}
	if p.High > 0 { // a program without cells has no levels
		c.addImbalance(m, p, mode)
	}
	return mode
}

func (c *Counters) addImbalance(m *Map, p *Program, mode Mode) {
	spread, bitline := uint64(p.High-p.Low), uint64(m.bitlineImbalance(p.Wordline, p.High))
	c.MaxWordline = max(c.MaxWordline, spread)
	c.MaxBitline = max(c.MaxBitline, bitline)
	if m.blocks.mixed() {
		c.Hot.MaxWordline[mode] = max(c.Hot.MaxWordline[mode], spread)
		c.Hot.MaxBitline[mode] = max(c.Hot.MaxBitline[mode], bitline)
	}
}
