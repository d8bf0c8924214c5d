package volume

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// ErrLocked is returned for a volume that another process has open.
var ErrLocked = errors.New("another process has the volume open")

// Lock locks a volume without waiting. Closing the file frees the lock, as does the end of the process.
func Lock(dir string, shared bool) (*os.File, error) {
	file, err := os.Open(filepath.Join(dir, ImageName))
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, unix.ENOTDIR) {
		return nil, fmt.Errorf("%s is not a womfs volume: it has no %s; check the path, or make one with womfs mkfs", dir, ImageName)
	} else if err != nil {
		return nil, fmt.Errorf("open the volume: %w", err)
	}
	how := unix.LOCK_EX
	if shared {
		how = unix.LOCK_SH
	}
	if err := unix.Flock(int(file.Fd()), how|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return nil, errors.Join(ErrLocked, file.Close())
	} else if err != nil {
		return nil, errors.Join(fmt.Errorf("lock %s: %w", file.Name(), err), file.Close())
	}
	return file, nil
}
