package cli

import (
	"os"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement"
)

// Extensions are what a program adds to the command. Each name is of lower-case letters, digits and hyphens, and starts with a letter.
type Extensions struct {
	Schemes []placement.Factory
	// Codes come from [blockdev.NewFamily].
	Codes []blockdev.Family
}

// Main runs the command line of this process, and exits. A mount in the background
// starts the program again with the same arguments, so call Main before anything slow.
func Main(own Extensions) { os.Exit(execute(own, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
