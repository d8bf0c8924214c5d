package volume

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"go.uber.org/zap"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/meta"
)

// What a volume's directory holds.
const (
	ImageName = "nand.img"
	MetaName  = "meta"
)

// Options say how to open a volume.
type Options struct {
	// ReadOnly writes nothing. After a crash, recovery then happens in memory.
	ReadOnly bool
	// Salvage takes an image and metadata of different checkpoints, for fsck to report and repair.
	Salvage bool
	Policy  blockdev.Policy
	Models  Models
	Atime   Atime
	Log     *zap.Logger
	Host    *host.Host
}

// Volume is an open volume. It is safe for concurrent use.
type Volume struct {
	options Options
	lock    *os.File
	chip    *nand.Chip
	device  *blockdev.Device
	clock   clock
	// movesAfterCheckpoints says that a rewrite which could stay in place goes elsewhere, if a checkpoint points there.
	movesAfterCheckpoints bool
	mismatch              error // why the volume was salvaged, if it was

	stamper stamper // for whoever has set checkpointing
	// gate keeps checkpoints and stats out of the middle of a change to file data.
	gate sync.RWMutex

	// mu guards the rest, and every inode.
	mu        sync.Mutex
	store     *meta.Store
	record    meta.Volume
	allocator *extent.Allocator
	inodes    map[uint64]*inode
	dirty     []*inode
	// leaving holds when each file lost its last name or handle, until the kernel lets it go.
	leaving map[uint64]time.Time
	// changes counts them all, and committed those that are durable.
	changes, committed uint64
	checkpointing      bool // one is under way
	checkpointEnded    sync.Cond
	crowd              crowd
	closed             bool
	remountedReadOnly  bool
	wornOut            bool
	hostFull           error // passes when the host has room again
	failure            error // the host has failed, and no later checkpoint can be trusted
}

// Open opens the volume in dir under a lock from Lock, which it takes over. It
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

func open(chip *nand.Chip, header nand.Header, metaDir string, options Options) (*Volume, error) {
	config, err := deviceConfig(header, options.Policy)
	if err != nil {
		return nil, err
	}
	if err := options.Models.addTo(&config, header.Geometry); err != nil {
		return nil, err
	}
	var v *Volume
	store, err := meta.OpenIf(metaDir, storeOptions(header, options), func(store *meta.Store) (err error) {
		v, err = pair(chip, header, store, options)
		if err != nil {
			err = fmt.Errorf("%s: %w", filepath.Dir(metaDir), err)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := v.restore(config); err != nil {
		if errors.Is(err, syscall.EIO) || chip.Err() != nil {
			err = fmt.Errorf("the host has failed; check its disk, then try again: %w", err)
		}
		return nil, errors.Join(err, store.Close())
	}
	v.clock, v.wornOut = newClock(config), v.device.WornOut()
	v.movesAfterCheckpoints = config.Code.Writes() > 1 && (options.Policy.Atomic || !config.Code.TearSafe())
	v.skipLostNumbers()
	return v, nil
}

// pair returns a volume that has no device yet, if the chip and the store belong together.
func pair(chip *nand.Chip, header nand.Header, store *meta.Store, options Options) (v *Volume, err error) {
	v = newVolume(chip, store, header, options)
	v.record, err = store.Volume()
	if err != nil {
		return nil, fmt.Errorf("%s holds no volume record; restore it from a copy: %w", MetaName, err)
	}
	if v.record.ID != header.ID {
		return nil, fmt.Errorf("%s belongs to another volume than the %s beside it; put back the pair that was made together", MetaName, ImageName)
	}
	v.stamper, v.mismatch, err = match(chip, store)
	if err == nil && v.mismatch != nil && !options.Salvage {
		err = fmt.Errorf("%w; put back the pair that was last used together, or run womfs fsck to see what --repair can salvage", v.mismatch)
	}
	return v, err
}

func (v *Volume) restore(config blockdev.Config) (err error) {
	if err := v.store.Allocation(v.allocator.Load); err != nil {
		return err
	}
	restorer := blockdev.Restorer{Salvage: v.mismatch != nil, BeforeMending: v.noteMending}
	v.device, err = restorer.Restore(v.chip, config, func(load func(blockdev.Record) error) error {
		return v.store.DeviceRecords(func(id uint64, value []byte) error { return load(blockdev.Record{Key: id, Value: value}) })
	})
	return err
}

func newVolume(chip *nand.Chip, store *meta.Store, header nand.Header, options Options) *Volume {
	if options.Log == nil {
		options.Log = zap.NewNop()
	}
	v := &Volume{
		options: options, chip: chip, store: store, allocator: extent.NewAllocator(header.Capacity / BlockSize),
		inodes: map[uint64]*inode{}, leaving: map[uint64]time.Time{},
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

// Start readies the volume for changes. It deletes the files that were open
// and unlinked at the last stop, and records that the volume is in use.
func (v *Volume) Start() error {
	if v.options.ReadOnly {
		return nil
	}
	if err := v.store.CheckRoom(); errors.Is(err, meta.ErrHostFull) {
		return fmt.Errorf("%w, or mount with -o ro", err)
	} else if err != nil {
		return fmt.Errorf("%w; check the host disk, or mount with -o ro", err)
	}
	if err := v.sweepOrphans(); err != nil {
		return err
	}
	if v.wornOut {
		v.options.Log.Warn(errWornOut().Error())
	}
	if w := v.options.Models.Wear; w.Errors && w.ECC == 0 {
		v.options.Log.Warn("with no error correction, reads return wrong data, and what is written back stays wrong; mount with -o ro to keep the files as they are")
	}
	if v.movesAfterCheckpoints && v.options.Policy.NoReuse {
		v.options.Log.Warn("with --atomic or a code that is not tear-safe, a block's first write after each checkpoint goes to another wordline; " +
			"without reuse that wastes the old one's writes, and the volume erases many times what womfs run does")
	}
	if from, to := v.chip.Migration(); from != to {
		v.options.Log.Info(fmt.Sprintf("moving the volume from format %d to format %d, which earlier releases do not open", from, to))
	}
	if damage := v.chip.HeaderDamage(); damage != nil {
		v.options.Log.Warn(fmt.Sprintf("%v; writing it again from another copy", damage))
	}
	return v.checkpoint(always)
}

// Close makes everything durable, marks the volume as cleanly stopped, and frees the lock.
func (v *Volume) Close() (err error) {
	if !v.options.ReadOnly {
		err = v.checkpoint(final)
	}
	v.mu.Lock()
	for v.checkpointing {
		v.checkpointEnded.Wait()
	}
	v.closed = true
	v.mu.Unlock()
	err = errors.Join(err, v.store.Close(), v.device.Close())
	if v.lock != nil {
		err = errors.Join(err, v.lock.Close())
	}
	return err
}
