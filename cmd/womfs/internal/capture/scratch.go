package capture

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/womfs/womfs/cmd/womfs/internal/disk"
)

// scratch is the temporary directory of a program's mount and its recording.
type scratch struct {
	disk.Home
	// user is who works in the directory.
	user *account
}

func newScratch(user *account) (scratch, error) {
	parent, err := filepath.Abs(os.TempDir())
	if err != nil {
		return scratch{}, err
	}
	home, err := os.MkdirTemp(parent, "womfs-exec-")
	if err != nil {
		return scratch{}, fmt.Errorf("make a temporary volume; set TMPDIR to a directory that you can write to: %w", err)
	}
	s := scratch{disk.Home(home), user}
	if err := errors.Join(user.letThrough(home), os.Mkdir(s.Point(), 0o755)); err != nil {
		return scratch{}, errors.Join(err, s.remove())
	}
	return s, nil
}

// remove never walks into the mountpoint.
func (s scratch) remove() error {
	err := os.Remove(s.Point())
	if err == nil || errors.Is(err, os.ErrNotExist) {
		err = os.RemoveAll(string(s.Home)) // the program may have written beside its mount
	}
	if err != nil {
		return fmt.Errorf("remove the temporary volume: %w", err)
	}
	return nil
}
