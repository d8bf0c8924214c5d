package volume

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/meta"
)

// Initialize is mkfs's way into a volume. It makes the metadata of an erased
// image, with an empty root directory, and stores the first checkpoint.
func Initialize(image, metaDir string, header nand.Header) error {
	chip, _, err := nand.Open(image, false)
	if err != nil {
		return err
	}
	v, err := create(chip, header, metaDir)
	if err != nil {
		return errors.Join(err, chip.Close())
	}
	err = v.store.CheckRoom() // CheckRoom sets the reserve aside
	return errors.Join(err, v.Close())
}

// MetaHostBytes is the room that the metadata of a new volume needs on the host disk.
func MetaHostBytes(header nand.Header) int64 {
	return meta.HostBytes(storeOptions(header, Options{}).DeviceBytes)
}

// create returns an empty volume on an erased chip.
func create(chip *nand.Chip, header nand.Header, metaDir string) (*Volume, error) {
	config, err := deviceConfig(header, blockdev.Policy{})
	if err != nil {
		return nil, err
	}
	store, err := meta.Create(metaDir, storeOptions(header, Options{}))
	if err != nil {
		return nil, err
	}
	v := newVolume(chip, store, header, Options{})
	v.device, err = blockdev.New(chip, config)
	if err != nil {
		return nil, errors.Join(err, store.Close())
	}
	v.stamper.chip = chip
	v.record = meta.Volume{ID: header.ID, NextInode: firstInode, Inodes: 1}
	t := v.now()
	store.SetInode(Root, &meta.Inode{Attributes: meta.Attributes{
		Mode: unix.S_IFDIR | 0o755, UID: uint32(os.Geteuid()), GID: uint32(os.Getegid()),
		Links: 2, Parent: Root, Atime: t, Mtime: t, Ctime: t,
	}})
	return v, nil
}
