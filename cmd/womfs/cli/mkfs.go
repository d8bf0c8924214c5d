package cli

import (
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/fs"
	"github.com/womfs/womfs/internal/volumedir"
)

func newMkfsCommand(own Extensions) *cobra.Command {
	chip := plan.NewSingle(plan.Names{})
	cmd := &cobra.Command{
		Use:   "mkfs VOLUME",
		Short: "Make a volume",
		Long: `Make a volume in a new or empty directory. The image is allocated whole: with
the default code it takes about three times the usable size on the host disk.
Sizes are binary, as in fio: 256M, 256MB and 0.25G are all 2^28 bytes.`,
		Example: `  womfs mkfs vol --size 256M
  womfs mkfs coded --raw-size 64M && womfs mkfs plain --raw-size 64M --code raw
  womfs mkfs vol --cell tlc --code lattice:d=3`,
		Args: arguments("VOLUME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			summary, warning, err := format(args[0], own, chip.First())
			if err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), "made", summary)
			if warning != "" {
				warn(cmd, warning)
			}
			return nil
		},
	}
	cmd.Flags().SortFlags = false
	flags.Bind(cmd.Flags(), chip, flags.ChipOptions()...)
	return cmd
}

// format makes a volume and describes it.
func format(dir string, own Extensions, chip plan.Choices) (summary, warning string, err error) {
	size := chip.Size
	err = volumedir.CheckSize(max(size.Usable, size.Raw))
	if err != nil {
		return "", "", flags.Mistake(err)
	}
	code, err := own.builtInCode(chip.Spec, chip.Update, chip.Levels, "a volume has to open in any build of womfs")
	if err != nil {
		return "", "", flags.Mistake(err)
	}
	geometry, capacity, err := blockdev.Plan(code, size)
	if err != nil {
		return "", "", flags.Mistake(err)
	}
	summary = fmt.Sprintf("%s: %s usable, code %s at %d levels (writes an erase: %d), %d erase blocks in an image of %s",
		dir, humanize.IBytes(uint64(capacity)), code.Spec(), code.Levels(), code.Writes(), geometry.Blocks,
		humanize.IBytes(uint64(geometry.ImageBytes())))
	return summary, plan.ChipWarning(size, geometry, capacity), fs.Format(dir, code, size)
}
