package volume

import (
	"errors"
	"syscall"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/meta"
)

// Offline is fsck's way into a volume: the layers under the files, with nothing to keep
// the layers consistent. What is changed through Offline goes into the next checkpoint.
type Offline struct{ v *Volume }

// WithOffline runs use with the volume locked. The volume must be opened and not yet
// used, since the store does not show an inode that has changed in memory.
func (v *Volume) WithOffline(use func(Offline) error) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	return use(Offline{v})
}

// Store returns the metadata.
func (o Offline) Store() *meta.Store { return o.v.store }

// Record returns the volume's record, which each checkpoint writes over the store's copy.
func (o Offline) Record() *meta.Volume { return &o.v.record }

// Allocator returns the bitmap of the logical blocks that belong to files.
func (o Offline) Allocator() *extent.Allocator { return o.v.allocator }

// Device returns the block device.
func (o Offline) Device() *blockdev.Device { return o.v.device }

// Chip returns the chip under the device.
func (o Offline) Chip() *nand.Chip { return o.v.chip }

// Mismatch returns how the image and the metadata are out of step, or nil. See [Options.Salvage].
func (o Offline) Mismatch() error { return o.v.mismatch }

// FindOrMake returns the inode that has a name, and first makes the inode if the name is free.
func (o Offline) FindOrMake(dir uint64, name string, node Node) (Stat, error) {
	if _, err := o.v.make(dir, name, node); err != nil && !errors.Is(err, syscall.EEXIST) {
		return Stat{}, err
	}
	found, err := o.v.resolveExisting(dir, name)
	if err != nil {
		return Stat{}, err
	}
	return found.inode.stat(), nil
}

// Attach gives an inode a name that its link count already includes.
func (o Offline) Attach(number, dir uint64, name string) error {
	in, err := o.v.inode(number)
	if err != nil {
		return err
	}
	d, err := o.v.resolveNew(dir, name)
	if err != nil {
		return err
	}
	o.v.bind(d, in, o.v.now())
	return nil
}
