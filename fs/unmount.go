package fs

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/volume"
)

const (
	fusermount = "fusermount3"
	// unmountTimeout is how long Unmount waits for the server to close the volume.
	unmountTimeout = time.Minute
)

// Unmount unmounts a volume, and returns once it is durable and free. If the
// mount is busy, or its changes cannot be made durable, it stays mounted.
func Unmount(mountpoint string) error {
	m, ok := mountAt(mountpoint)
	if !ok {
		m, ok = mountOfVolume(mountpoint)
		if !ok {
			return errNotMounted(mountpoint)
		}
	}
	if m.stale() {
		return m.unmount(true)
	}
	if err := m.sync(); err != nil {
		return fmt.Errorf("%s stays mounted, because its last changes are not durable (umount(8) would drop them): %w", m.point, explain(m, err))
	}
	if err := m.unmount(false); err != nil {
		return err
	}
	if _, err := os.Stat(m.volume + "/" + volume.ImageName); err != nil {
		return nil //nolint:nilerr // moved, deleted or another user's: there is no lock to watch
	}
	lock, err := awaitLock(m.volume, true, unmountTimeout)
	if err != nil {
		return fmt.Errorf("%s is unmounted, but its volume is not free: %w", m.point, err)
	}
	return lock.Close()
}

// explain prefers the server's own account of a failure to its errno.
func explain(m mountEntry, err error) error {
	if problem := Health(m.point); problem != nil {
		return problem
	}
	return err
}

func (m mountEntry) sync() error {
	root, err := os.Open(m.point)
	if errors.Is(err, os.ErrPermission) {
		return nil // the server's own last checkpoint has to do
	} else if err != nil {
		return err
	}
	return errors.Join(root.Sync(), root.Close())
}

// unmount takes the mount out of the tree. With detach it does so even if it is busy.
func (m mountEntry) unmount(detach bool) error {
	var err error
	// A file that was just closed can keep the mount busy for a moment.
	for range 10 {
		err = m.tryUnmount(detach)
		if !errors.Is(err, unix.EBUSY) {
			break
		}
		time.Sleep(20 * time.Millisecond)
	}
	if errors.Is(err, unix.EBUSY) {
		return fmt.Errorf("%s is busy and stays mounted; close its files and leave its directories (fuser -vm lists who has them)", m.point)
	} else if err != nil {
		return fmt.Errorf("unmount %s: %w", m.point, err)
	}
	return nil
}

func (m mountEntry) tryUnmount(detach bool) error {
	flags := 0
	umountOptions := "-ic"
	fusermountOptions := "-u"
	if detach {
		flags = unix.MNT_DETACH
		umountOptions = "-icl"
		fusermountOptions = "-uz"
	}
	if m.inUtab() {
		// Only umount(8) may edit utab. If it fails, a stale line there is less harm than a mount that stays.
		if err := m.unmountWith("umount", umountOptions); err == nil {
			return nil
		}
	}
	if os.Geteuid() == 0 {
		return unix.Unmount(m.point, flags)
	}
	return m.unmountWith(fusermount, fusermountOptions)
}

func (m mountEntry) unmountWith(program, options string) error {
	output, err := exec.Command(program, options, "--", m.point).CombinedOutput()
	switch {
	case err == nil:
		return nil
	case bytes.Contains(output, []byte("busy")):
		return unix.EBUSY
	}
	return fmt.Errorf("%s: %w", bytes.TrimSpace(output), err)
}
