package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"

	"github.com/womfs/womfs/cmd/womfs/internal/flags"
)

// newManCommand is hidden: it is there for `make install` and `make dist`.
func newManCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "man DIRECTORY",
		Short:  "Write the manual pages",
		Hidden: true,
		Args:   arguments("DIRECTORY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, sub := range cmd.Root().Commands() {
				flags.PrefixHeadings(sub.Flags())
			}
			err := os.MkdirAll(args[0], 0o755)
			if err == nil {
				err = doc.GenManTree(cmd.Root(), &doc.GenManHeader{Source: "womfs " + buildVersion(), Manual: "womfs manual"}, args[0])
			}
			if err != nil {
				return fmt.Errorf("write the manual pages: %w", err)
			}
			return nil
		},
	}
}
