package cli

import (
	"github.com/spf13/cobra"

	"github.com/womfs/womfs/cmd/womfs/internal/disk"
)

// newServeDiskCommand is hidden: --fs starts the command.
func newServeDiskCommand() *cobra.Command {
	return &cobra.Command{
		Use:    disk.ServerCommand + " DIRECTORY",
		Short:  "Serve and record the disk under a filesystem of --fs",
		Hidden: true,
		Args:   arguments("DIRECTORY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return disk.Serve(disk.Home(args[0]), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
}
