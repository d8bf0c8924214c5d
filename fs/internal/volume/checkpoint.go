package volume

import (
	"errors"
	"fmt"
	"syscall"
	"time"

	"go.uber.org/zap"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/meta"
)

const (
	checkpointEvery = 5 * time.Second
	// checkRoomEvery is how soon the volume notices that the host disk has filled or emptied.
	checkRoomEvery = 250 * time.Millisecond
	// maxPendingBytes bounds the metadata that waits in memory, and so the host space that a checkpoint needs.
	maxPendingBytes = 3 << 20
	// inodeBytes is about what a dirty inode adds to a checkpoint.
	inodeBytes = 192
)

// occasion is why a checkpoint is taken.
type occasion int

const (
	ifChanged occasion = iota
	timed              // ifChanged, and a chance for an idle volume to sync its stamps
	always
	final
)

// Sync makes every change so far durable.
func (v *Volume) Sync() error {
	if v.options.ReadOnly {
		return nil
	}
	return v.checkpoint(ifChanged)
}

// checkpoint commits the namespace and the block map together. Other calls wait
// only while it captures them, not while it waits for the disk.
func (v *Volume) checkpoint(occasion occasion) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	// A call that another's checkpoint has covered returns at once, to be in time for the next.
	wanted := v.changes
	covered := func() bool { return occasion == ifChanged && v.committed >= wanted }
	if occasion == ifChanged && !covered() {
		v.crowd.join()
	}
	for v.checkpointing && !covered() {
		v.checkpointEnded.Wait()
	}
	if v.failure != nil || v.closed || covered() { // Close has reported its own outcome
		return v.failure
	}
	idle := occasion == timed && v.committed >= wanted
	if v.checkpointing = true; occasion == ifChanged {
		v.crowd.gather(&v.mu)
	}
	v.mu.Unlock()

	var err error
	if !idle {
		err = v.commit(occasion == final)
	}
	if err == nil && (idle || occasion >= always) {
		err = v.stamper.sync()
	}

	v.mu.Lock()
	v.checkpointing = false
	v.checkpointEnded.Broadcast()
	switch {
	case err == nil:
	case errors.Is(err, meta.ErrHostFull):
		v.setHostFull(err)
	default:
		// After a failed sync the kernel may have dropped the pages, so a retry would lie.
		v.failure = fmt.Errorf("a checkpoint failed, and the volume takes no more changes; check the host disk, then mount again: %w", err)
		v.options.Log.Error(v.failure.Error())
		return v.failure
	}
	return err
}

func (v *Volume) commit(final bool) error {
	start := time.Now()
	cells, batch, changes := v.capture(final)
	if err := v.stamper.begin(); err != nil {
		return err
	}
	err := cells.Commit(func() error {
		if err := batch.Commit(); err != nil {
			return err
		}
		return v.stamper.end()
	})
	if err != nil {
		return err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.store.Settle()
	v.committed = changes
	v.crowd.ended(time.Since(start))
	return nil
}

func (v *Volume) capture(final bool) (*blockdev.Checkpoint, *meta.Batch, uint64) {
	v.gate.Lock()
	defer v.gate.Unlock()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.crowd.captured()
	v.flushInodes()
	v.allocator.Flush(v.store.SetAllocation)
	v.store.SetVolume(v.record)
	v.store.SetStamp(v.stamper.next())
	cells := v.device.Checkpoint(final)
	for _, r := range cells.Records {
		v.store.SetDeviceRecord(r.Key, r.Value)
	}
	return cells, v.store.Freeze(), v.changes
}

// lockToChange takes mu for a change, or returns why the volume takes none.
func (v *Volume) lockToChange() error {
	v.mu.Lock()
	if v.refusal() == nil && v.store.PendingBytes()+len(v.dirty)*inodeBytes > maxPendingBytes {
		v.mu.Unlock()
		if err := v.Sync(); err != nil {
			return err
		}
		v.mu.Lock()
	}
	err := v.refusal()
	if err != nil {
		v.mu.Unlock()
	}
	return err
}

func (v *Volume) refusal() error {
	switch {
	case v.options.ReadOnly || v.wornOut:
		return syscall.EROFS
	case v.failure != nil:
		return syscall.EIO
	case v.hostFull != nil:
		return syscall.ENOSPC
	}
	return nil
}

// Health returns why the volume refuses changes, or nil.
func (v *Volume) Health() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.wornOut {
		return errors.Join(v.failure, v.hostFull, errWornOut())
	}
	return errors.Join(v.failure, v.hostFull)
}

func (v *Volume) setHostFull(err error) {
	if err != nil && v.hostFull == nil {
		v.options.Log.Error("refusing changes", zap.Error(err))
	} else if err == nil && v.hostFull != nil {
		v.options.Log.Info("the host disk has room again; taking changes")
	}
	v.hostFull = err
}

// Maintain takes the timed checkpoints and watches the host disk, until stop is closed.
func (v *Volume) Maintain(stop <-chan struct{}) {
	checkpoints, checks := time.Tick(checkpointEvery), time.Tick(checkRoomEvery)
	for {
		select {
		case <-stop:
			return
		case <-checks:
			err := v.store.CheckRoom()
			v.mu.Lock()
			news := err != nil && v.hostFull == nil
			v.setHostFull(err)
			v.mu.Unlock()
			if !news {
				continue
			}
		case <-checkpoints:
		}
		if !v.options.ReadOnly {
			_ = v.checkpoint(timed) // it logs a failure, and Health reports it
		}
	}
}
