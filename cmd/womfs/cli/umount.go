package cli

import (
	"github.com/spf13/cobra"

	"github.com/womfs/womfs/fs"
)

func newUmountCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "umount MOUNTPOINT",
		Aliases: []string{"unmount"},
		Short:   "Unmount a volume",
		Long: `Unmount a volume, and return once everything is durable and the volume is free.
It also clears a mount whose server has died. A busy mount stays as it is.`,
		Example: "  womfs umount mnt",
		Args:    arguments("MOUNTPOINT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			problem := fs.CheckRecording(args[0])
			if problem != nil {
				warn(cmd, problem.Error())
			}
			return fs.Unmount(args[0])
		},
	}
}
