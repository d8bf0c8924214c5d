package volume

import (
	"errors"
	"fmt"
	"syscall"
	"time"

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
	v.checkpointing = true
	if occasion == ifChanged {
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
		return v.fail(fmt.Errorf("a checkpoint failed: %w", err))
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
	cells := v.device.Checkpoint(final || v.remountedReadOnly)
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
			if errors.Is(err, syscall.EIO) || errors.Is(err, syscall.EROFS) {
				_ = v.fail(err) // it logs it, and Health reports it
			} else {
				v.setHostFull(err)
			}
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
