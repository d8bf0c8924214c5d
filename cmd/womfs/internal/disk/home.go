package disk

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/moby/sys/mountinfo"
	"golang.org/x/sys/unix"
)

// Home is the temporary directory of one mount and its recording.
type Home string

// Point is where the filesystem is mounted.
func (h Home) Point() string { return filepath.Join(string(h), "mnt") }

// Recording is the path of the recording.
func (h Home) Recording() string { return filepath.Join(string(h), "recording") }

// image holds the blocks.
func (h Home) image() string { return filepath.Join(string(h), "image") }

// fuseFile is where the server is mounted, as the file under the loop device.
func (h Home) fuseFile() string { return filepath.Join(string(h), "disk") }

// takeDown takes away both mounts, even if they are busy. The loop device and then the server end by themselves once nothing uses the mounts.
func (h Home) takeDown() error {
	if mounted, _ := mountinfo.Mounted(h.Point()); mounted { // a point that cannot be looked at cannot be thawed
		thawPath(h.Point())
	}
	return errors.Join(detach(h.Point()), detach(h.fuseFile()))
}

// thawPath thaws a filesystem that may be frozen, since a frozen filesystem would outlast its mount.
func thawPath(point string) {
	root, err := os.Open(point)
	if err == nil {
		_ = thaw(root) // a thaw fails if the filesystem is not frozen
		_ = root.Close()
	}
}

// detach unmounts a mountpoint and removes it, which also ends the copies that other mount namespaces have taken of the mount.
func detach(point string) error {
	for unix.Unmount(point, unix.MNT_DETACH|unix.UMOUNT_NOFOLLOW) == nil { // the command may have mounted over the point
		continue
	}
	if err := os.Remove(point); err != nil && !errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("take the mount away: %w", err)
	}
	return nil
}
