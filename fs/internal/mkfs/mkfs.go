package mkfs

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/volume"
)

// unfinishedName is the image until the volume is whole. It marks what a killed Format left.
const unfinishedName = volume.ImageName + ".new"

// Format makes a volume in dir, which must be missing or empty. If it fails, dir is as it was.
func Format(dir string, header nand.Header) (err error) {
	if err := os.Mkdir(dir, 0o755); err == nil {
		defer func() {
			if _, missing := os.Stat(filepath.Join(dir, volume.ImageName)); missing != nil {
				_ = os.Remove(dir) // fails only if another Format is filling it
			}
		}()
	} else if !errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("create the volume: %w", err)
	}
	folder, err := os.OpenFile(dir, os.O_RDONLY|unix.O_DIRECTORY, 0)
	if err != nil {
		return fmt.Errorf("a volume is a directory: %w", err)
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	if err := unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		return fmt.Errorf("another process is making a volume in %s: %w", dir, err)
	}
	if err := prepare(folder, header); err != nil {
		return err
	}
	if err := build(dir, header); err != nil {
		return errors.Join(err, removeUnfinished(dir))
	}
	return errors.Join(folder.Sync(), syncParent(dir))
}

// prepare makes sure that the directory is empty, on a disk with room.
func prepare(folder *os.File, header nand.Header) error {
	dir := folder.Name()
	names, err := folder.Readdirnames(0)
	if err != nil {
		return fmt.Errorf("list %s: %w", dir, err)
	}
	if slices.Contains(names, volume.ImageName) {
		return fmt.Errorf("%s is already a volume; remove it first, or choose another path", dir)
	}
	unfinished := slices.Contains(names, unfinishedName)
	for _, name := range names {
		leftOver := unfinished && (name == unfinishedName || name == volume.MetaName)
		if name != "lost+found" && !leftOver {
			return fmt.Errorf("%s is not empty (it has %q); choose a new or empty directory", dir, name)
		}
	}
	if err := removeUnfinished(dir); err != nil {
		return err
	}
	var disk unix.Statfs_t
	if err := unix.Fstatfs(int(folder.Fd()), &disk); err != nil {
		return fmt.Errorf("measure the host disk: %w", err)
	}
	need := uint64(header.Geometry.ImageBytes() + volume.MetaHostBytes(header))
	if free := disk.Bavail * uint64(disk.Frsize); free < need {
		return fmt.Errorf("the host disk is too small: the volume needs %s and %s is free there; choose a smaller size or another disk",
			humanize.IBytes(need), humanize.IBytes(free))
	}
	return nil
}

// build makes the image and the metadata, and then gives the image its name.
func build(dir string, header nand.Header) error {
	_, _ = rand.Read(header.ID[:]) // never fails
	image := filepath.Join(dir, unfinishedName)
	if err := nand.Create(image, header); err != nil {
		return err
	}
	if err := volume.Initialize(image, filepath.Join(dir, volume.MetaName), header); err != nil {
		return err
	}
	return os.Rename(image, filepath.Join(dir, volume.ImageName))
}

func removeUnfinished(dir string) error {
	return errors.Join(os.RemoveAll(filepath.Join(dir, volume.MetaName)), os.RemoveAll(filepath.Join(dir, unfinishedName)))
}

// syncParent makes the directory's own name durable.
func syncParent(dir string) error {
	parent, err := os.Open(filepath.Join(dir, ".."))
	if errors.Is(err, fs.ErrPermission) {
		return nil // a directory that we may enter but not read
	} else if err != nil {
		return err
	}
	return errors.Join(parent.Sync(), parent.Close())
}
