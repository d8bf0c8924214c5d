package fs

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/womfs/womfs/fs/internal/volume"
)

// closeTimeout is how long to wait for a server that has been unmounted or killed to free its volume.
const closeTimeout = 5 * time.Second

// open opens a volume that is not mounted. Readers may share its lock.
func open(dir string, shared bool, options volume.Options) (*volume.Volume, error) {
	lock, err := awaitLock(dir, shared, closeTimeout)
	if err != nil {
		return nil, err
	}
	return volume.Open(dir, lock, options)
}

func awaitLock(dir string, shared bool, timeout time.Duration) (*os.File, error) {
	for deadline := time.Now().Add(timeout); ; time.Sleep(5 * time.Millisecond) {
		lock, err := volume.Lock(dir, shared)
		if !errors.Is(err, volume.ErrLocked) {
			return lock, err
		}
		if m, ok := mountOfVolume(dir); ok {
			return nil, fmt.Errorf("%s is already mounted at %s; unmount it first", dir, m.point)
		}
		if time.Now().After(deadline) {
			return nil, fmt.Errorf("%s is in use: %w, such as fsck or a detached mount with open files; try again when it ends", dir, err)
		}
	}
}

// withVolume opens a volume, runs use, and closes it.
func withVolume(dir string, readOnly bool, use func(*volume.Volume) error) error {
	v, err := open(dir, readOnly, volume.Options{ReadOnly: readOnly})
	if err != nil {
		return err
	}
	return errors.Join(use(v), v.Close())
}
