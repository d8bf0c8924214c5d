// Command womfs creates, mounts and measures WOM-coded volumes.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// usageError marks a mistake on the command line.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func main() {
	root := &cobra.Command{Use: "womfs", SilenceUsage: true, SilenceErrors: true}
	root.AddCommand()
	if err := root.Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "womfs:", err)
		if errors.As(err, new(usageError)) {
			os.Exit(exitUsage)
		}
		os.Exit(exitFailure)
	}
}
