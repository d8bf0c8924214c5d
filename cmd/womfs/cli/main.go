package cli

import (
	"fmt"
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

// program is the name of the command that repeats a result.
func (e Extensions) program() string {
	if len(e.Schemes) == 0 && len(e.Codes) == 0 {
		return "womfs"
	}
	return filepath.Base(os.Args[0])
}

// builtInCode is blockdev.NewCode. If the spec names one of the program's own codes, the error gives the reason for refusing that code.
func (e Extensions) builtInCode(spec, update string, levels int, reason string) (blockdev.Code, error) {
	code, err := blockdev.NewCode(spec, update, levels)
	if err == nil {
		return code, nil
	}
	_, err = blockdev.NewCodeOf(e.Codes, spec, update, levels)
	if err == nil {
		err = fmt.Errorf("%s is for run and compare alone: %s", spec, reason)
	}
	return nil, err
}

// Main runs the command line of this process, and exits. A mount in the background
// starts the program again with the same arguments, so call Main before anything slow.
func Main(own Extensions) { os.Exit(execute(own, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
