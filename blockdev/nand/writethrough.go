package nand

import (
	"sync"
	"sync/atomic"
)

// earlyPrograms is how many programs after each sync, of the image or of its log, go through write(2).
const earlyPrograms = 128

// earlyWrites keeps frequent syncs cheap on a disk. A store to a mapping dirties
// a whole folio of the host's cache, up to 2 MiB, where write(2) dirties only
// what it covers. But for one wordline write(2) is slower than a store, so later programs use the mapping.
type earlyWrites struct {
	medium ThroughWriter // nil unless the chip's medium is a ThroughWriter
	left   atomic.Int64
	mu     sync.Mutex
	slot   []byte
}

// programByWrite programs a checked wordline with write(2) where a write is cheaper than a store, and reports whether the wordline was written.
func (c *Chip) programByWrite(wordline int, next []byte, spare Spare) (sum uint32, done bool) {
	e := &c.early
	l, offset := c.locate(wordline)
	if e.left.Load() > 0 {
		e.left.Add(-1)
	} else if disk, ok := e.medium.(*diskImage); !ok || !disk.prefersWrite(offset) {
		return 0, false
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	slot := e.slot[:l.slotBytes]
	area := len(slot) - spareBytes
	copy(slot, next)
	clear(slot[len(next):area]) // another mode may have had cells there
	sum = c.sealSpare(slot[area:], next, l.mode, spare)
	if c.markBusy(slot, offset) != nil {
		return 0, false
	}
	return sum, e.medium.WriteThrough(slot, offset) == nil
}

// markBusy marks a wordline as busy in the image before its sealed slot is written, since a kill can cut that write short.
func (c *Chip) markBusy(slot []byte, offset int64) error {
	busy := len(slot) - spareBytes + spareBusy
	slot[busy] = busyMark
	err := c.early.medium.WriteThrough(slot[busy:busy+1], offset+int64(busy))
	slot[busy] = 0
	return err
}
