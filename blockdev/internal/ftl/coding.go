package ftl

// MostSteps takes a block from 32 levels to 2.
const MostSteps = 4

// Coding numbers the codes that an erase block can be in: first that of each Mode, and then the Steps down from the last.
type Coding uint8

// codingState is what placement knows of a code.
type codingState struct {
	code   Code
	writes uint8
	// mayTear allows a rewrite of a wordline that a checkpoint points to.
	mayTear bool
}

func codingsOf(config Config) (all []codingState) {
	for _, code := range append([]Code{config.Code, config.Hot}, config.Steps...) {
		if code != nil {
			all = append(all, codingState{code, uint8(code.Writes()), code.TearSafe() && !config.Atomic})
		}
	}
	return all
}

// codingIn returns the code that a block has in a mode, so many steps down. Only the last mode has steps.
func (t *Table) codingIn(mode Mode, step uint8) Coding {
	if mode != t.reuseMode {
		return Coding(mode)
	}
	return Coding(mode) + Coding(step)
}

// CodingAt returns the code of a wordline's erase block. It may run beside other calls, as ModeAt may.
func (t *Table) CodingAt(w Place) Coding {
	if t.oneCoding { // spares the common chip a division
		return 0
	}
	return t.blockOf(w).coding
}

func (t *Table) codeAt(w Place) *codingState { return &t.codings[t.CodingAt(w)] }

// reuseCode is the code with the most writes: the last mode's, before any step.
func (t *Table) reuseCode() *codingState { return &t.codings[t.reuseMode] }

// setCoding puts an erased block in a mode, with the code of its step.
func (t *Table) setCoding(block int, mode Mode) {
	b := &t.blocks[block]
	coding := t.codingIn(mode, b.step)
	if b.coding != coding {
		b.mode = mode
		b.coding = coding
		t.chip.SetCoding(block, coding)
	}
}

// BlocksByStep counts the erase blocks that are not retired, by the steps that they have taken down.
func (t *Table) BlocksByStep() []int {
	counts := make([]int, 1+len(t.config.Steps))
	for i := range t.blocks {
		if t.blocks[i].state != retired {
			counts[t.blocks[i].step]++
		}
	}
	return counts
}
