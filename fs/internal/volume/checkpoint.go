package volume

import (
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/synclog"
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
	reasonSync   reason = iota // only if something has changed; it alone may go to the log
	reasonStore                // only if Badger lacks something; if not, it syncs the stamps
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

// checkpoint commits the namespace and the block map together, to the log or in full. Other calls wait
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
	idle := why == reasonStore && v.stored >= wanted
	v.checkpointing = true
	if why == reasonSync {
		v.group.wait(&v.mu)
	}
	v.mu.Unlock()

	var err error
	if !idle {
		err = v.commit(why)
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

// captured is a checkpoint that is not yet durable.
type captured struct {
	device *blockdev.Checkpoint
	// batch is nil if the checkpoint goes to the log.
	batch   *meta.Batch
	changes uint64 // the count that it covers
}

// commit captures the changes, and makes them durable.
func (v *Volume) commit(why reason) (err error) {
	start := time.Now()
	c := v.capture(why)
	if c.batch == nil {
		err = c.device.CommitToLog(v.appendToLog)
	} else {
		err = v.commitInFull(c)
	}
	if err != nil {
		return err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.committed = c.changes
	if c.batch != nil {
		v.store.Settle()
		v.stored = c.changes
	}
	v.group.ended(time.Since(start))
	return nil
}

func (v *Volume) capture(why reason) captured {
	v.gate.Lock()
	defer v.gate.Unlock()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.group.captured()
	v.flushInodes()
	v.allocator.Flush(v.store.SetAllocation)
	v.store.SetVolume(v.record)
	final := why == reasonClose || v.remountedReadOnly
	c := captured{device: v.device.Checkpoint(final), changes: v.changes}
	for _, r := range c.device.Records {
		v.store.SetDeviceRecord(r.Key, r.Value)
	}
	fits := v.captureRecord()
	if !fits || why != reasonSync || final || v.store.PendingBytes() > maxPendingBytes {
		v.store.SetStamp(v.stamper.next())
		c.batch = v.store.Freeze()
	}
	return c
}

// captureRecord takes the changes since the last capture, and reports whether the log can have them all.
func (v *Volume) captureRecord() bool {
	cells, allCells := v.chip.TakeChanges(v.logged.Cells[:0])
	metadata, allMetadata := v.store.TakeChanges(v.logged.Metadata[:0])
	v.logged = synclog.Record{Cells: cells, Metadata: metadata}
	return allCells && allMetadata && v.syncLog.Fits(v.logged)
}

func (v *Volume) appendToLog() error {
	stamp, err := v.syncLog.Append(v.logged)
	if err != nil {
		return err
	}
	v.stamper.logged(stamp)
	return nil
}

// commitInFull syncs the image, and then commits the metadata. That frees the log.
func (v *Volume) commitInFull(c captured) error {
	v.syncLog.Stop()
	if err := v.stamper.markBegun(); err != nil {
		return err
	}
	return c.device.Commit(func() error {
		if err := c.batch.Commit(); err != nil {
			return err
		}
		v.syncLog.Restart(v.chip, v.stamper.image.Begun)
		return v.stamper.markCommitted()
	})
}

// lockToChange takes mu for a change, or returns why the volume takes none.
func (v *Volume) lockToChange() error {
	v.mu.Lock()
	if v.refusal() == nil && v.store.PendingBytes()+len(v.dirty)*inodeBytes > maxPendingBytes {
		v.mu.Unlock()
		if err := v.checkpoint(reasonStore); err != nil {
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
