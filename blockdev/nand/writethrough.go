package nand

import (
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// earlyPrograms is how many programs after each sync go through write(2).
const earlyPrograms = 128

// writeThrough keeps frequent syncs cheap on a disk. A store to a mapping dirties
// a whole folio of the host's cache, up to 2 MiB, where write(2) dirties only
// what it covers. But the call is the slower of the two, so a long run of programs uses the mapping.
type writeThrough struct {
	left atomic.Int64
	mu   sync.Mutex
	slot []byte
}

// programByWrite programs a checked wordline with write(2), and reports whether it did.
func (c *Chip) programByWrite(wordline int, next []byte, spare Spare) bool {
	f, onDisk := c.medium.(*imageFile)
	if !onDisk || f.early == nil || f.early.left.Load() <= 0 {
		return false
	}
	f.early.left.Add(-1)
	f.early.mu.Lock()
	defer f.early.mu.Unlock()
	slot, offset := f.early.slot, c.geometry.Offset(wordline)
	write := func(from, to int) bool {
		n, err := unix.Pwrite(int(f.file.Fd()), slot[from:to], offset+int64(from))
		return err == nil && n == to-from
	}
	area := len(slot) - spareBytes
	if slot[area+spareBusy] = busyMark; !write(area+spareBusy, area+spareBusy+1) {
		return false
	}
	copy(slot, next)
	c.seal(slot[area:], next, spare)
	return write(0, len(slot))
}
