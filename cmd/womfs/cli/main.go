package cli

import (
	"os"
	"path/filepath"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement"
)

// Extensions are what a program adds to the command. Each name is of lower-case letters, digits and hyphens, and starts with a letter.
type Extensions struct {
	Schemes []placement.Factory
	// Codes come from [blockdev.NewFamily].
	Codes []blockdev.Family
}

// program is the name under which a result can be had again.
func (e Extensions) program() string {
	if len(e.Schemes) == 0 && len(e.Codes) == 0 {
		return "womfs"
	}
	return filepath.Base(os.Args[0])
}

// Main runs the command line of this process, and exits. A mount in the background
// starts the program again with the same arguments, so call Main before anything slow.
func Main(own Extensions) { os.Exit(execute(own, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
