package blockdev

// journal is what the device tracks between checkpoints.
type journal struct {
	// epoch counts the checkpoints begun. Those so far point to no wordline born in this epoch.
	epoch uint32
	// sealed stops writes while the stored state claims to match the cells.
	sealed bool

	holding      []place // went stale in this epoch
	releasing    []place // went stale before the checkpoint under way
	heldReusable int

	changedPages  set // of the block map
	changedBlocks set // opened or filled
	// touchedBlocks have changes that recovery can read from the cells, so only a final checkpoint stores them.
	touchedBlocks set
}

func newJournal(logicalBlocks, eraseBlocks int) journal {
	return journal{
		epoch:         1,
		changedPages:  newSet(int(ceilDiv(int64(logicalBlocks), pageBlocks))),
		changedBlocks: newSet(eraseBlocks),
		touchedBlocks: newSet(eraseBlocks),
	}
}

// checkpointed reports whether a checkpoint, stored or under way, points to a live wordline.
func (t *table) checkpointed(w place) bool { return t.wordlines[w].born != t.epoch }

func (t *table) hold(w place) {
	t.setState(w, held)
	t.holding = append(t.holding, w)
	if t.canReuse(w) {
		t.heldReusable++
	}
}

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
	defer d.ranges.unlock(d.ranges.lockAll(shared))
	d.mu.Lock()
	defer d.mu.Unlock()
	c := &Checkpoint{device: d, final: final, Records: []Record{d.summaryRecord(final)}}
	if final {
		d.sealed = true
		d.touchedBlocks.drain(d.changedBlocks.add)
	}
	d.changedPages.drain(func(page int) { c.Records = append(c.Records, d.pageRecord(page)) })
	d.changedBlocks.drain(func(block int) { c.Records = append(c.Records, d.blockRecord(block)) })
	d.releasing = append(d.releasing, d.holding...)
	d.holding, d.heldReusable = d.holding[:0], 0
	d.epoch++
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
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, w := range d.releasing {
		d.release(w)
	}
	d.releasing, d.sealed = d.releasing[:0], c.final
	return nil
}

// RecordBytes returns the most that the records of a device can take.
func RecordBytes(wordlines int) int64 { return int64(wordlines) * (entryBytes + wordlineBytes + 1) }
