package volume

import (
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/synclog"
	"github.com/womfs/womfs/meta"
)

// Most tests begin with mkfs or end with fsck, which import this package. So
// they are in package volume_test, and this file is all that they see of the inside.

const (
	DotDotCookie    = dotDotCookie
	MaxFileBytes    = maxFileBytes
	MaxPendingBytes = maxPendingBytes
	MaxLinks        = maxLinks
	MaxXattrBytes   = maxXattrBytes
)

// CreateOn returns an empty volume on a chip of the test's own.
func CreateOn(chip *nand.Chip, header nand.Header, metaDir string) (*Volume, error) {
	return create(chip, header, metaDir)
}

// OpenOn opens the volume on a chip of the test's own.
func OpenOn(chip *nand.Chip, header nand.Header, metaDir string, options Options) (*Volume, error) {
	return open(chip, header, metaDir, options)
}

// DeviceConfig is for Recover, which runs too often to build the code each time.
func DeviceConfig(header nand.Header) (blockdev.Config, error) {
	return deviceConfig(header, blockdev.Policy{})
}

// Recover opens a volume read-only on a store that is open already. Close only its device.
func Recover(chip *nand.Chip, header nand.Header, store *meta.Store, config blockdev.Config) (*Volume, synclog.Contents, error) {
	store.Freeze()
	store.Settle() // which drops what the last recovery replayed
	log, err := readLog(chip)
	if err != nil {
		return nil, synclog.Contents{}, err
	}
	v, err := matchParts(chip, header, store, log, Options{ReadOnly: true})
	if err != nil {
		return nil, log.contents, err
	}
	return v, log.contents, v.restore(config, log)
}

func (v *Volume) Chip() *nand.Chip         { return v.chip }
func (v *Volume) Device() *blockdev.Device { return v.device }
func (v *Volume) Store() *meta.Store       { return v.store }
func (v *Volume) Committed() nand.Stamp    { return v.stamper.image.Committed }
func (v *Volume) NextInode() uint64        { return v.record.NextInode }
func (v *Volume) WornOut() bool            { return v.wornOut }

func (v *Volume) ForcedCheckpoint() error { return v.checkpoint(reasonForced) }
func (v *Volume) TimedCheckpoint() error  { return v.checkpoint(reasonStore) }
func (v *Volume) NoteMending() error      { return v.noteMending(nil) }
func (v *Volume) SweepOrphans() error     { return v.sweepOrphans() }
func (v *Volume) CloseLock() error        { return v.lock.Close() }

// SetLinks sets the link count of an inode that is in memory.
func (v *Volume) SetLinks(number uint64, links uint32) { v.inodes[number].Links = links }

func (v *Volume) lookUpFile(number uint64) (*inode, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.file(number)
}

// FileSize loads a file's extents, which must be valid, and returns its size.
func (v *Volume) FileSize(number uint64) (int64, error) {
	in, err := v.lookUpFile(number)
	if err != nil {
		return 0, err
	}
	return in.Size, nil
}

// WriteBlocks writes to a file's blocks, and leaves its size as it is.
func (v *Volume) WriteBlocks(number uint64, p []byte, offset int64) error {
	in, err := v.lookUpFile(number)
	if err != nil {
		return err
	}
	_, err = v.writeAt(new(request), in, p, offset)
	return err
}

func (v *Volume) IdleRound() (worked bool, err error) { return v.idleRound() }
