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
	states  []int          // the states that the write can leave
	ceiling int            // their highest level
	next    []uint16       // by earlier state × alphabet + value: the state that the write leaves
	window  *kernel.Window // the states for the kernels, if they fit
	grid    *kernel.Grid   // the states for the batch kernels, which take more of them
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
					g.states = append(g.states, to)
					g.ceiling = max(g.ceiling, x, y)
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
