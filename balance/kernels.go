package balance

import (
	"slices"

	"github.com/womfs/womfs/balance/internal/kernel"
)

// prepareKernels builds the tables of the vector kernels that suit the code.
// It goes by what the code's own tables hold, not by its name.
func (c *Codec) prepareKernels() {
	bits, narrow := c.packing.digitBits, c.layout.narrow()
	switch modular := c.isModular(); {
	case modular && narrow && bits == 8:
		c.uncoded = true
	case modular:
		c.modular = kernel.NewModular(c.isa, bits/2, !narrow)
	case c.packing.alphabet <= kernel.MaxAlphabet:
		c.digits = kernel.NewDigits(c.isa, int(c.packing.alphabet), c.packing.groupPairs, c.packing.groupBits)
		for write := range c.generations {
			c.generations[write].grid = c.grid(write)
		}
	}
	if narrow && bits == kernel.WindowBits {
		c.fields = kernel.NewFields(c.isa, bits)
		for write := range c.generations {
			c.generations[write].window = c.window(write)
		}
	}
}

// isModular reports whether each write raises each cell to the next level whose
// low bits are its half of the value, and can leave every state up to its ceiling.
func (c *Codec) isModular() bool {
	half, alphabet := c.packing.digitBits/2, int(c.packing.alphabet)
	if alphabet != 1<<(2*half) {
		return false
	}
	raise := func(level, value int) int { return level + (value-level)&(1<<half-1) }
	for write, g := range c.generations[1:] {
		if len(g.states) != (g.ceiling+1)*(g.ceiling+1) {
			return false
		}
		for _, from := range c.generations[write].states {
			x, y := c.layout.split(from)
			for value, to := range g.next[from*alphabet:][:alphabet] {
				if int(to) != raise(x, value)|raise(y, value>>half)<<c.layout.shift {
					return false
				}
			}
		}
	}
	return true
}

// floor returns the lowest level that a write can leave, and whether all its states fit a grid.
func (c *Codec) floor(write int) (level int, fits bool) {
	g := c.generations[write]
	level = g.ceiling
	for _, state := range g.states {
		x, y := c.layout.split(state)
		level = min(level, x, y)
	}
	return level, g.ceiling-level < kernel.GridSide
}

// rows lists the distinct rows of states that the following write leaves from
// those of a write, one after another, and where the row of each state starts.
// It returns nil if there is no such write, or they would be more than most states.
func (c *Codec) rows(write, most int) (rows []uint16, starts []int) {
	if write == c.Writes() {
		return nil, nil
	}
	alphabet := int(c.packing.alphabet)
	for _, state := range c.generations[write].states {
		row, start := c.generations[write+1].next[state*alphabet:][:alphabet], 0
		for start < len(rows) && !slices.Equal(rows[start:][:alphabet], row) {
			start += alphabet
		}
		if start+alphabet > most {
			return nil, nil
		}
		starts = append(starts, start)
		if start == len(rows) {
			rows = append(rows, row...)
		}
	}
	return rows, starts
}

// grid describes the states of a generation to the batch kernels, or returns nil if they do not fit.
func (c *Codec) grid(write int) *kernel.Grid {
	g := c.generations[write]
	floor, fits := c.floor(write)
	if !fits {
		return nil
	}
	grid := kernel.NewGrid(floor, g.ceiling, !c.layout.narrow())
	rows, starts := c.rows(write, kernel.TableLength)
	for i, state := range g.states {
		x, y := c.layout.split(state)
		grid.SetValue(x, y, int(c.values[state]))
		if rows != nil {
			grid.SetRow(x, y, starts[i])
		}
	}
	origin := 0
	if rows != nil && !c.layout.narrow() {
		origin, fits = c.floor(write + 1)
	}
	if fits {
		states := make([]byte, len(rows))
		for i, state := range rows {
			x, y := c.layout.split(int(state))
			states[i] = byte(x - origin + (y-origin)<<4)
		}
		grid.SetNext(states, origin)
	}
	return grid
}

// window describes the states of a generation to the one-pass kernels, or returns nil if they do not fit.
func (c *Codec) window(write int) *kernel.Window {
	g := c.generations[write]
	origin := max(0, g.ceiling-kernel.WindowSide+1)
	w := &kernel.Window{Origin: byte(origin<<4 | origin)}
	rows, starts := c.rows(write, len(w.Next))
	if floor, _ := c.floor(write); floor < origin || rows == nil && write < c.Writes() {
		return nil
	}
	for i := range w.Value {
		w.Value[i], w.Row[i] = kernel.Outside, kernel.Outside
	}
	for i, state := range g.states {
		x, y := c.layout.split(state)
		index := x - origin + (y-origin)*kernel.WindowSide
		w.Value[index] = byte(c.values[state])
		if rows != nil {
			w.Row[index] = byte(starts[i])
		}
	}
	for i, state := range rows {
		w.Next[i] = byte(state)
	}
	return w
}
