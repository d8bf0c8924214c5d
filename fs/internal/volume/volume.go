package volume

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/fs/internal/synclog"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/internal/recording"
	"github.com/womfs/womfs/internal/volumedir"
	"github.com/womfs/womfs/meta"
)

// What a volume's directory holds.
const (
	ImageName = volumedir.ImageName
	MetaName  = volumedir.MetaName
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
	// Writeback says that the kernel holds writes back. The kernel then keeps the times of files too, which a late write must not move.
	Writeback bool
	// Groups numbers the groups of the writes. If Groups is nil, the volume has a registry with no rules.
	Groups *groups.Registry
	// Recording, unless nil, takes each request to the device.
	Recording *recording.Writer
	Log       *zap.Logger
	Host      *host.Host
}

// Volume is an open volume. It is safe for concurrent use.
type Volume struct {
	options Options
	lock    *os.File
	chip    *nand.Chip
	device  *blockdev.Device
	clock   clock
	ledger  ledger
	// movesAfterCheckpoints says that a rewrite which could stay in place goes elsewhere, if a checkpoint points to the old wordline.
	movesAfterCheckpoints bool
	mismatch              error // how the image and the metadata are out of step, in a salvage

	// Only the goroutine that has set checkpointing may use stamper, syncLog and logged.
	stamper stamper
	syncLog synclog.Writer
	logged  synclog.Record // kept for its room
	// gate keeps checkpoints and stats out of the middle of a change to file data. Changes share the gate.
	gate sync.RWMutex

	// mu guards the rest, and every inode.
	mu        sync.Mutex
	store     *meta.Store
	record    meta.Volume
	allocator *extent.Allocator
	inodes    map[uint64]*inode
	dirty     []*inode
	renames   uint64 // of directories, which change the paths below them
	// pendingDeletes has when each unlinked file lost its last name or handle, until the kernel forgets the file.
	pendingDeletes map[uint64]time.Time
	// changes counts every change since the volume was opened, committed the changes that are durable, and stored the changes that Badger has.
	changes, committed, stored uint64
	checkpointing              bool // a checkpoint is under way
	checkpointEnded            sync.Cond
	group                      groupCommit
	closed                     bool
	remountedReadOnly          bool
	wornOut                    bool
	hostFull                   error // cleared when the host has room again
	failure                    error // the host has failed, and no later checkpoint can be trusted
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
	return v.checkpoint(reasonForced)
}

// Close makes everything durable, marks the volume as cleanly stopped, and frees the lock.
func (v *Volume) Close() (err error) {
	if !v.options.ReadOnly {
		err = v.checkpoint(reasonClose)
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
