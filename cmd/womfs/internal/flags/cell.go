package flags

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// cellLevels returns the levels of a cell type.
func cellLevels(name string) (int, error) {
	i := slices.Index([]string{"mlc", "tlc", "qlc", "plc"}, strings.ToLower(name))
	if i < 0 {
		return 0, fmt.Errorf("unknown cell type %q; use mlc, tlc, qlc or plc, or give --levels", name)
	}
	return 4 << i, nil
}

// Cell is the two ways to give the levels of a cell.
type Cell struct{ cell, count *choice[int] }

// NewCell returns the default. In a sweep, the flags take lists.
func NewCell(sweep bool) Cell {
	return Cell{newChoice(sweep, "TYPE", "qlc", cellLevels), newChoice(sweep, "Q", "", parseCount)}
}

// Bind adds the flags to a command.
func (f Cell) Bind(cmd *cobra.Command) {
	cmd.Flags().Var(f.cell, "cell", "cell type: mlc, tlc, qlc or plc")
	cmd.Flags().Var(f.count, "levels", "levels a cell, 2 to 32, in place of --cell")
	cmd.MarkFlagsMutuallyExclusive("cell", "levels")
}

// cells returns the levels, and the name of the flag that gave them.
func (f Cell) cells() (*choice[int], string) {
	if f.count.given {
		return f.count, "levels"
	}
	return f.cell, "cell"
}

// Levels returns the one value of a command that takes no lists.
func (f Cell) Levels() int {
	levels, _ := f.cells()
	return levels.first()
}
