package trellis

import (
	"fmt"

	"github.com/womfs/womfs/balance"
)

// Check reports whether every cell is in the window of the given write, which bounds the wordline's imbalance.
func (c *Codec) Check(cells []byte, write int) bool {
	if write < 1 || write > c.Writes() {
		return false
	}
	floor, ceiling := c.schedule.Window(write)
	figures := balance.Measure(cells, c.Levels())
	return figures.Low >= floor && figures.High <= ceiling
}

// TearSafe is false: a rewrite that is cut short leaves neither the old block nor the new.
func (c *Codec) TearSafe() bool { return false }

// Torn is false, because a tear cannot be told from damage.
func (c *Codec) Torn(_ []byte, _, _ int, _ bool) bool { return false }

// Mend always fails.
func (c *Codec) Mend(_, _ []byte, _ int) (write int, err error) {
	return 0, fmt.Errorf("code %s cannot mend a torn wordline: %w", c.Spec(), balance.ErrState)
}
