package balance

import (
	"fmt"
	"slices"

	"github.com/womfs/womfs/balance/internal/kernel"
	"github.com/womfs/womfs/wom"
)

// unused marks a table entry for a state that the code does not reach there.
const unused = 0x8000

// generation tabulates one write of a code. Generation 0 is the erased wordline.
type generation struct {
	states  []int          // those that the write can leave
	ceiling int            // their highest level
	next    []uint16       // by earlier state × alphabet + value: the state that the write leaves
	window  *kernel.Window // the states for the kernels, if they fit
}

// tabulate follows the code's update from the erased state through every write.
func (c *Codec) tabulate() error {
	alphabet := int(c.packing.alphabet)
	c.values = slices.Repeat([]uint16{unused}, c.layout.states())
	c.regions = make([]uint32, c.layout.states())
	c.generations = make([]generation, c.code.Writes()+1)
	c.generations[0].states = []int{0}
	for write := 1; write <= c.code.Writes(); write++ {
		g := &c.generations[write]
		g.next = slices.Repeat([]uint16{unused}, c.layout.states()*alphabet)
		for _, from := range c.generations[write-1].states {
			for value := range alphabet {
				to, ok := c.update(from, write, value)
				if !ok {
					return fmt.Errorf("code %s has no state for value %d at write %d", c.Spec(), value, write)
				}
				g.next[from*alphabet+value], c.values[to] = uint16(to), uint16(value)
				if c.regions[to]&(1<<write) == 0 {
					c.regions[to] |= 1 << write
					x, y := c.layout.split(to)
					g.states, g.ceiling = append(g.states, to), max(g.ceiling, x, y)
				}
			}
		}
	}
	return nil
}

func (c *Codec) update(state, write, value int) (int, bool) {
	x, y := c.layout.split(state)
	to, ok := c.code.Update(wom.State{X: x, Y: y}, write, value)
	return to.X | to.Y<<c.layout.shift, ok
}

// prepareKernels builds the tables of the vector kernels that suit the code.
func (c *Codec) prepareKernels() {
	if !c.layout.narrow() {
		return
	}
	bits := c.packing.digitBits
	if c.uncoded = c.isUncoded(); c.uncoded && bits < 8 || bits == kernel.WindowBits {
		c.fields = kernel.NewFields(c.isa, bits)
	}
	if bits == kernel.WindowBits {
		for write := range c.generations {
			c.generations[write].window = c.window(write)
		}
	}
}

// isUncoded reports whether the one write gives each cell half the bits of a value.
func (c *Codec) isUncoded() bool {
	half := c.packing.digitBits / 2
	if c.code.Writes() != 1 || half == 0 || c.packing.digitBits != 2*half {
		return false
	}
	for value, state := range c.generations[1].next[:c.packing.alphabet] {
		if int(state) != value&(1<<half-1)|value>>half<<4 {
			return false
		}
	}
	return true
}

// window describes the states of a generation to the kernels, or returns nil if they do not fit.
func (c *Codec) window(write int) *kernel.Window {
	g := c.generations[write]
	origin := max(0, g.ceiling-kernel.WindowSide+1)
	w := &kernel.Window{Origin: byte(origin<<4 | origin)}
	for i := range w.Value {
		w.Value[i], w.Row[i] = kernel.Outside, kernel.Outside
	}
	const alphabet = 1 << kernel.WindowBits
	var rows [][alphabet]byte
	for _, state := range g.states {
		x, y := c.layout.split(state)
		if min(x, y) < origin {
			return nil
		}
		index := x - origin + (y-origin)*kernel.WindowSide
		w.Value[index] = byte(c.values[state])
		if write == c.code.Writes() {
			continue
		}
		var row [alphabet]byte
		for value := range row {
			row[value] = byte(c.generations[write+1].next[state*alphabet+value])
		}
		if !slices.Contains(rows, row) {
			if rows = append(rows, row); len(rows) > kernel.MaxRows {
				return nil
			}
		}
		w.Row[index] = byte(slices.Index(rows, row) * alphabet)
		copy(w.Next[w.Row[index]:], row[:])
	}
	return w
}
