package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/fs"
)

func newFsckCommand() *cobra.Command {
	var repair bool
	cmd := &cobra.Command{
		Use:   "fsck VOLUME",
		Short: "Check a volume, and repair it if asked",
		Long: `Check the namespace, link counts, extents and block map of an unmounted volume,
and the states, balance and checksums of its cells. Nothing changes without
--repair. A crash alone never calls for fsck.

A repair cannot bring back a block whose cells are damaged. It writes the block
off: reading it gives EIO until it is overwritten or its file is deleted.

A volume whose image and metadata are of different checkpoints does not mount.
The check names the blocks that are not as the metadata recorded them. A repair
writes those off and keeps the rest, so first look for the part that is missing.

Files that recovery has mended after a crash are named until the next repair.

Exit status: 0 clean, 1 repaired, 4 problems left, 8 could not check, 16 wrong usage.`,
		Example: `  womfs fsck vol
  womfs fsck vol --repair`,
		Args: arguments("VOLUME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			findings, err := fs.Check(args[0], repair)
			out, problems := cmd.OutOrStdout(), 0
			for _, f := range findings {
				if f.Notice {
					fmt.Fprint(out, "notice: ")
				} else {
					problems++
				}
				if f.Path != "" {
					fmt.Fprintf(out, "%q: ", f.Path)
				}
				fmt.Fprintln(out, f.Text)
			}
			switch {
			case err != nil:
				return err
			case problems == 0:
				fmt.Fprintf(out, "%s: clean\n", args[0])
				return nil
			case repair:
				fmt.Fprintf(out, "%s: problems repaired or written off: %d\n", args[0], problems)
				return silentExit(fsckCorrected)
			}
			fmt.Fprintf(out, "%s: problems found: %d; nothing was changed, --repair acts on them\n", args[0], problems)
			return silentExit(fsckUncorrected)
		},
	}
	cmd.Flags().BoolVar(&repair, "repair", false, "repair what the check finds")
	return cmd
}
