package volume

import (
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/recording"
	"github.com/womfs/womfs/meta"
)

const (
	// maxPendingBytes bounds the metadata that waits in memory, and so the host space that a checkpoint needs.
	maxPendingBytes = 3 << 20
	// inodeBytes is about what a dirty inode adds to a checkpoint.
	inodeBytes = 192
)

// reason is why a checkpoint is taken.
type reason int

const (
	reasonSync   reason = iota // only if something has changed
	reasonTimer                // likewise, but an idle volume syncs its stamps
	reasonForced               // even if nothing has changed; it syncs its stamps too
	reasonClose                // forced, and marks the volume as cleanly stopped
)

// Sync makes every change so far durable.
func (v *Volume) Sync() error {
	if v.options.ReadOnly {
		return nil
	}
	return v.checkpoint(reasonSync)
}

// checkpoint commits the namespace and the block map together. Other calls wait
// only while it captures them, not while it waits for the disk.
func (v *Volume) checkpoint(why reason) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	// A sync that another caller's checkpoint has covered returns at once, so that its job is in time for the next group.
	wanted := v.changes
	covered := func() bool { return why == reasonSync && v.committed >= wanted }
	if why == reasonSync && !covered() {
		v.group.join()
	}
	for v.checkpointing && !covered() {
		v.checkpointEnded.Wait()
	}
	if v.failure != nil || v.closed || covered() { // Close has reported its own outcome
		return v.failure
	}
	idle := why == reasonTimer && v.committed >= wanted
	v.checkpointing = true
	if why == reasonSync {
		v.group.wait(&v.mu)
	}
	v.mu.Unlock()

	var err error
	if !idle {
		err = v.commit(why == reasonClose)
	}
	if err == nil && (idle || why == reasonForced || why == reasonClose) {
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

// commit captures the changes, syncs the image, and then commits the metadata.
func (v *Volume) commit(final bool) error {
	start := time.Now()
	device, batch, changes := v.capture(final)
	if err := v.stamper.markBegun(); err != nil {
		return err
	}
	err := device.Commit(func() error {
		if err := batch.Commit(); err != nil {
			return err
		}
		return v.stamper.markCommitted()
	})
	if err != nil {
		return err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.store.Settle()
	v.committed = changes
	v.group.ended(time.Since(start))
	return nil
}

// capture returns the device's checkpoint, the metadata's batch, and the count of changes that they cover.
func (v *Volume) capture(final bool) (*blockdev.Checkpoint, *meta.Batch, uint64) {
	v.gate.Lock()
	defer v.gate.Unlock()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.group.captured()
	v.flushInodes()
	v.allocator.Flush(v.store.SetAllocation)
	v.store.SetVolume(v.record)
	v.store.SetStamp(v.stamper.next())
	device := v.device.Checkpoint(final || v.remountedReadOnly)
	for _, r := range device.Records {
		v.store.SetDeviceRecord(r.Key, r.Value)
	}
	return device, v.store.Freeze(), v.changes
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
	if errors.Is(err, syscall.ENOSPC) {
		v.options.Recording.Mark(recording.Full)
	}
	return err
}
