package meta

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/host"
)

// ownCopyName is a file's copy while replaceWithOwnCopy makes it.
const ownCopyName = "TAKING"

// chownToOwner gives the files that root has made in a directory to its owner.
func chownToOwner(dir string) (err error) {
	if os.Geteuid() != 0 {
		return nil
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	var owner unix.Stat_t
	if err := unix.Fstat(int(folder.Fd()), &owner); err != nil || owner.Uid == 0 {
		return err
	}
	names, err := folder.Readdirnames(0)
	for _, name := range names {
		// The owner can put anything here, so symbolic links are not followed and hard links are skipped.
		fd, openErr := unix.Openat(int(folder.Fd()), name, unix.O_PATH|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0)
		if openErr != nil { // it has gone
			continue
		}
		var file unix.Stat_t
		if unix.Fstat(fd, &file) == nil && file.Uid == 0 && file.Mode&unix.S_IFMT == unix.S_IFREG && file.Nlink == 1 {
			_ = unix.Fchownat(fd, "", int(owner.Uid), int(owner.Gid), unix.AT_EMPTY_PATH) // if root may not, the owner's next mount copies the file
		}
		err = errors.Join(err, unix.Close(fd))
	}
	return err
}

// replaceWithOwnCopy replaces a file that another user left, and could not chown, with a copy.
func replaceWithOwnCopy(on *host.Host, path string) error {
	if name := filepath.Base(path); name == lockName || isReserve(name) {
		return os.Remove(path)
	}
	ownCopy := filepath.Join(filepath.Dir(path), ownCopyName)
	err := os.RemoveAll(ownCopy)
	if err == nil {
		err = copyFile(ownCopy, path)
	}
	if err == nil {
		err = host.Sync(on, ownCopy)
	}
	if err == nil {
		err = os.Rename(ownCopy, path)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("take over %s: %w", filepath.Base(path), err), os.RemoveAll(ownCopy))
	}
	return nil
}
