package nand

import (
	"fmt"

	"github.com/womfs/womfs/internal/host"
)

// These bounds are part of the format.
const (
	leastLogBytes = 256 << 10
	mostLogBytes  = 32 << 20
)

// rangeSyncer is a Medium that can make one range durable, and leave the rest for later.
type rangeSyncer interface {
	WriteDurably(p []byte, offset int64) error
}

// blankLog writes all of a new log. The first write to a page that is only allocated would have to sync the host's own metadata too.
func blankLog(file host.File, g Geometry) error {
	_, err := file.WriteAt(make([]byte, g.logBytes()), g.logStart())
	if err != nil {
		return fmt.Errorf("write the log to the host: %w", err)
	}
	return nil
}

// LogBytes is the size of the log, a part of the image that is no flash and is the caller's to fill.
// An image of an older format has none until SetStamps has migrated it.
func (c *Chip) LogBytes() int64 {
	k := &c.control
	if !k.hasTrailer || k.version != 0 && k.version < trailerVersion {
		return 0
	}
	return c.geometry.logBytes()
}

// ReadLog returns a copy of the log. It has zeros for any page that the host cannot read, whose errors it gives by offset.
func (c *Chip) ReadLog() (log []byte, unreadable map[int64]error) {
	log = make([]byte, c.LogBytes())
	start := c.geometry.logStart()
	if c.file != nil {
		_, err := c.file.ReadAt(log, start)
		if err == nil {
			return log, nil
		}
	}
	unreadable = map[int64]error{}
	for at := int64(0); at < int64(len(log)); at += pageBytes {
		page := log[at:][:pageBytes]
		err := c.access(func() { copy(page, c.image[start+at:]) })
		if err != nil {
			clear(page)
			unreadable[at] = err
		}
	}
	return log, unreadable
}

// WriteLog writes whole pages of 4 KiB to the log, and makes them durable. If they commit a checkpoint, it then stamps the image
// with that; SetStamps must have come first. It syncs neither the stamp nor the cells, unless the Medium is your own and lacks
// a method WriteDurably(p []byte, offset int64) error. A failure of the host stays in Err.
func (c *Chip) WriteLog(p []byte, offset int64, commits Stamp) error {
	if offset < 0 || int64(len(p)) > c.LogBytes()-offset || len(p)%pageBytes != 0 || offset%pageBytes != 0 {
		return fmt.Errorf("%d bytes at offset %d are not whole pages of a log of %d", len(p), offset, c.LogBytes())
	}
	err := c.Err()
	if err != nil {
		return err
	}
	c.renewLease() // the write changes the file's time before it waits for the disk
	err = c.synced(c.writeDurably(p, c.geometry.logStart()+offset))
	if err != nil {
		return err
	}
	if commits != (Stamp{}) {
		// No later record shows the loss of this one, so the stamps must. The trailer can wait, as the log is a second copy.
		c.storeStamps(Stamps{Committed: commits, Begun: commits})
	}
	c.renewLease()
	return c.Err()
}

func (c *Chip) writeDurably(p []byte, offset int64) error {
	// After a failed writeback, TakeChanges may have read old cells back from the disk. The write would report that, but only once they were in the log.
	if c.file != nil && !c.file.InMemory() {
		err := c.file.EarlierFailure()
		if err != nil {
			return err
		}
	}
	medium, syncsRanges := c.medium.(rangeSyncer)
	if syncsRanges && (c.file == nil || !c.file.readOnly) {
		return medium.WriteDurably(p, offset)
	}
	c.storePage(p, offset)
	return c.medium.Sync()
}
