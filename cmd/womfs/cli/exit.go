package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/womfs/womfs/cmd/womfs/internal/flags"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// The exit codes of fsck(8).
const (
	fsckCorrected   = 1
	fsckUncorrected = 4
	fsckFailure     = 8
	fsckUsage       = 16
)

// silentExit ends a command that has already said all there is to say.
type silentExit int

func (e silentExit) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// exitCode reports an error and returns the code for it.
func exitCode(fsck bool, err error, stderr io.Writer) int {
	if err == nil {
		return 0
	}
	if code, ok := errors.AsType[silentExit](err); ok {
		return int(code)
	}
	fmt.Fprintln(stderr, "womfs:", err)
	switch usage := flags.IsMistake(err); {
	case fsck && usage:
		return fsckUsage
	case fsck:
		return fsckFailure
	case usage:
		return exitUsage
	}
	return exitFailure
}
