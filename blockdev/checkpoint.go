package blockdev

import "github.com/womfs/womfs/blockdev/internal/ftl"

// Record is a piece of the device's state. A later record replaces the one
// with the same key, and a nil value deletes it.
type Record struct {
	Key   uint64
	Value []byte
}

// Checkpoint is the state of a device at one moment.
type Checkpoint struct {
	// Records are those that changed since the checkpoint before.
	Records []Record

	device *Device
	final  bool
}

// Checkpoint captures the device's state. Commit it before taking another; if
// that fails, its records must go into the next commit. A final checkpoint lets
// Restore skip recovery, and so stops all writes until an ordinary one commits.
func (d *Device) Checkpoint(final bool) *Checkpoint {
	if d.sums == nil {
		d.gatherChecksums()
	}
	defer d.ranges.unlock(d.ranges.lockAll(shared))
	d.mu.Lock()
	defer d.mu.Unlock()
	c := &Checkpoint{device: d, final: final, Records: []Record{d.summaryRecord(final)}}
	d.sealed = d.sealed || final
	add := func(kind uint64, index int, value []byte) {
		c.Records = append(c.Records, Record{kind<<kindShift | uint64(index), value})
	}
	d.chip.BeginCheckpoint()
	d.table.BeginCheckpoint(
		func(index int, page []byte) { add(pageKind, index, d.appendChecksums(index, page)) },
		func(index int, block []byte) {
			add(blockKind, index, block)
			if d.config.Wear != nil {
				add(wearKind, index, d.config.Wear.Record(index))
			}
		})
	if dies := d.table.DiesRecord(); dies != nil {
		add(diesKind, 0, dies)
	}
	return c
}

// Commit syncs the cells, then calls store, which must make the records durable
// all at once. Only then does it let go of the wordlines that the checkpoint
// before pointed to. Reads and writes go on meanwhile.
func (c *Checkpoint) Commit(store func() error) error {
	d := c.device
	if err := d.Flush(); err != nil {
		return err
	}
	if err := store(); err != nil {
		return err
	}
	d.chip.EndCheckpoint()
	c.end()
	return nil
}

// CommitToLog is Commit without the sync. log must make durable both the records and
// what [nand.Chip.TakeChanges] returned with them, which has to be redone before a Restore.
func (c *Checkpoint) CommitToLog(log func() error) error {
	err := log()
	if err != nil {
		return err
	}
	c.end() // the write-intent map keeps its blocks, since a redo changes them
	return nil
}

func (c *Checkpoint) end() {
	d := c.device
	d.mu.Lock()
	defer d.mu.Unlock()
	d.table.EndCheckpoint()
	d.sealed = c.final
}

// RecordBytes returns the most that the records of a device can take.
func RecordBytes(wordlines int) int64 {
	const wearBytes = 2 // a share of an erase block's record
	return ftl.RecordBytes(wordlines) + int64(wordlines)*(checksumBytes+wearBytes)
}
