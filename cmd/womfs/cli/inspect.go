package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/fs"
)

func newInspectCommand() *cobra.Command {
	var asJSON bool
	var block func() int
	cmd := &cobra.Command{
		Use:   "inspect VOLUME PATH",
		Short: "Show the cells that hold a block of a file",
		Long: `Show where a 4 KiB block of a file lies on the chip, and the levels of its cells.
The volume may be mounted. PATH starts at the volume's root.`,
		Example: `  womfs inspect vol /notes.txt
  womfs inspect vol db/data --block 12 --json`,
		Args: arguments("VOLUME", "PATH"),
		RunE: func(cmd *cobra.Command, args []string) error {
			line, err := fs.Inspect(args[0], args[1], int64(block()))
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), line)
			}
			printWordline(cmd.OutOrStdout(), line)
			return nil
		},
	}
	block = flags.Count(cmd.Flags(), "block", "the block of the file, counted from 0")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON, with the level of every cell")
	return cmd
}

func printWordline(w io.Writer, line blockdev.Wordline) {
	const shown, perRow = 64, 16
	low, high := slices.Min(line.Levels), slices.Max(line.Levels)
	fmt.Fprintf(w, "erase_block  %d\nwordline     %d\nmode         %s\ngeneration   %d\nimage_offset %d\nintact       %t\n",
		line.EraseBlock, line.Wordline, line.Mode, line.Generation, line.ImageOffset, line.Intact)
	fmt.Fprintf(w, "levels       %d to %d (imbalance %d); the first %d of %d cells, in pairs:\n", low, high, high-low, shown, len(line.Levels))
	for row := range slices.Chunk(line.Levels[:shown], perRow) {
		for pair := range slices.Chunk(row, 2) {
			fmt.Fprintf(w, "  %2d,%-2d", pair[0], pair[1])
		}
		fmt.Fprintln(w)
	}
}
