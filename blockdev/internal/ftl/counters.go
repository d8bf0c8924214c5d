package ftl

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
}

// HotCounters are zero on a chip with one mode. The order and the size of the fields are part of the format.
type HotCounters struct {
	// Programs are the host's in the hot mode, and Folds the relocations out of it into the base mode.
	Programs, Folds, Erases uint64
	// MaxWordline and MaxBitline are by mode.
	MaxWordline, MaxBitline [modes]uint64
}

func (c *HotCounters) add(p *Program, mode Mode, folded bool, spread, bitline uint64) {
	c.MaxWordline[mode] = max(c.MaxWordline[mode], spread)
	c.MaxBitline[mode] = max(c.MaxBitline[mode], bitline)
	if folded {
		c.Folds++
	}
	if mode == HotMode && !p.relocation {
		c.Programs++
	}
}

// Counters returns the totals so far.
func (t *Table) Counters() Counters { return t.counters }

// LoadCounters enters totals that were stored.
func (t *Table) LoadCounters(c Counters) { t.counters = c }

// ResetCounters starts the totals again. The wear of the erase blocks stays.
func (t *Table) ResetCounters() { t.counters = Counters{} }

// Mapped returns how many logical blocks hold data.
func (t *Table) Mapped() int64 { return t.mapped }

// Retired returns how many erase blocks are worn out.
func (t *Table) Retired() int { return t.retired }

// Wear returns how often each erase block has been erased.
func (t *Table) Wear() []int {
	wear := make([]int, len(t.blocks))
	for i := range wear {
		wear[i] = int(t.blocks[i].wear)
	}
	return wear
}

// Live returns how many live wordlines each erase block has.
func (t *Table) Live() []int {
	live := make([]int, len(t.blocks))
	for i := range live {
		live[i] = int(t.blocks[i].live)
	}
	return live
}
