package volume

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"go.uber.org/zap"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/meta"
)

// Open opens the volume in dir under a lock from Lock, and takes the lock over. Open
// recovers the volume if it was not closed.
func Open(dir string, lock *os.File, options Options) (*Volume, error) {
	chip, header, err := nand.OpenOn(options.Host, filepath.Join(dir, ImageName), options.ReadOnly)
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	v, err := open(chip, header, filepath.Join(dir, MetaName), options)
	if err != nil {
		return nil, errors.Join(err, chip.Close(), lock.Close())
	}
	v.lock = lock
	return v, nil
}

// open opens the metadata that belongs to a chip, and restores the device from the metadata.
func open(chip *nand.Chip, header nand.Header, metaDir string, options Options) (*Volume, error) {
	config, err := deviceConfig(header, options.Policy)
	if err != nil {
		return nil, err
	}
	if err := options.Models.addTo(&config, header.Geometry); err != nil {
		return nil, err
	}
	log, err := readLog(chip)
	if err != nil {
		return nil, err
	}
	var v *Volume
	store, err := meta.OpenIf(metaDir, storeOptions(header, options), func(store *meta.Store) (err error) {
		v, err = matchParts(chip, header, store, log, options)
		if err != nil {
			err = fmt.Errorf("%s: %w", filepath.Dir(metaDir), err)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := v.restore(config, log); err != nil {
		if errors.Is(err, syscall.EIO) || chip.Err() != nil {
			err = hostFailed(err)
		}
		return nil, errors.Join(err, store.Close())
	}
	v.clock = newClock(config)
	v.wornOut = v.device.WornOut()
	v.movesAfterCheckpoints = config.Code.Writes() > 1 && (options.Policy.Atomic || !config.Code.TearSafe())
	v.skipLostInodeNumbers()
	return v, nil
}

func hostFailed(err error) error {
	return fmt.Errorf("the host has failed; check its disk, then try again: %w", err)
}

// matchParts returns a volume that has no device yet, if the chip and the store belong together.
func matchParts(chip *nand.Chip, header nand.Header, store *meta.Store, log *storedLog, options Options) (v *Volume, err error) {
	v = newVolume(chip, store, header, options)
	err = v.replayMetadata(log)
	if err != nil {
		return nil, err
	}
	v.record, err = store.Volume()
	if err != nil {
		return nil, fmt.Errorf("%s holds no volume record; restore it from a copy: %w", MetaName, err)
	}
	if v.record.ID != header.ID {
		return nil, fmt.Errorf("%s belongs to another volume than the %s beside it; put back the pair that was made together", MetaName, ImageName)
	}
	if v.mismatch != nil && !options.Salvage {
		err = fmt.Errorf("%w; restore both parts from one copy, or run womfs fsck to see what --repair can salvage", v.mismatch)
	}
	return v, err
}

// restore loads the allocator and the device, which recovers from a crash if the volume has crashed.
func (v *Volume) restore(config blockdev.Config, log *storedLog) (err error) {
	if err := v.replayCells(log); err != nil {
		return err
	}
	if err := v.store.Allocation(v.allocator.Load); err != nil {
		return err
	}
	if log.contents.Torn() { // before mending commits, which would hide the tear
		v.doubtLastSync()
	}
	restorer := blockdev.Restorer{Salvage: v.mismatch != nil, BeforeMending: v.noteMending}
	if v.options.placesByGroup() {
		config.Groups = v.options.Groups
	}
	v.device, err = restorer.Restore(v.chip, config, v.deviceRecords)
	if err != nil || config.Groups == nil {
		return err
	}
	err = v.restoreGroups()
	if err != nil { // lost groups cost only placement, and the files that can be read should stay readable
		v.options.Log.Warn("some data is placed as if it had no group; run womfs fsck", zap.Error(err))
	}
	return nil
}

func (v *Volume) deviceRecords(load func(blockdev.Record) error) error {
	return v.store.DeviceRecords(func(id uint64, value []byte) error { return load(blockdev.Record{Key: id, Value: value}) })
}

func newVolume(chip *nand.Chip, store *meta.Store, header nand.Header, options Options) *Volume {
	if options.Log == nil {
		options.Log = zap.NewNop()
	}
	if options.Groups == nil {
		options.Groups = groups.NewRegistry(nil)
	}
	v := &Volume{
		options: options, chip: chip, store: store, allocator: extent.NewAllocator(header.Capacity / BlockSize),
		inodes: map[uint64]*inode{}, pendingDeletes: map[uint64]time.Time{},
	}
	v.checkpointEnded.L = &v.mu
	return v
}

func deviceConfig(header nand.Header, policy blockdev.Policy) (blockdev.Config, error) {
	code, err := blockdev.NewCode(header.Code, header.Update, header.Geometry.Levels)
	if err != nil {
		return blockdev.Config{}, fmt.Errorf("the image uses a code that this womfs lacks; upgrade womfs: %w", err)
	}
	return blockdev.Config{Code: code, Capacity: header.Capacity, Policy: policy, CallerCounts: true}, policy.Validate(code)
}

func storeOptions(header nand.Header, options Options) meta.Options {
	return meta.Options{ReadOnly: options.ReadOnly, Host: options.Host, DeviceBytes: blockdev.RecordBytes(header.Geometry.Blocks * header.Geometry.Wordlines())}
}
