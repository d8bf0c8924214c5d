package nand

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/womfs/womfs/internal/host"
)

const (
	leaseAt    = 5 * sectorBytes
	leaseBytes = 20
	// leaseTime is less than it takes to stop a server and copy a snapshot over its image.
	leaseTime = 5 * time.Millisecond
)

// leaseRecord says that no change of ours to the file came after Until. A file that changed later was
// written by something else, such as the copy of a snapshot, or has lost the page of a later lease.
// Either way it may lack unsynced writes, so the next lease takes a new Number, and with it a new CacheID.
type leaseRecord struct {
	Number uint64
	Until  int64 // in nanoseconds since 1970; 0 after a failed sync
}

// lease is this chip's leaseRecord. Only an image file has one.
type lease struct {
	number  uint64
	until   atomic.Int64
	cacheID [16]byte
}

// takeLease goes on with the lease in the image if that holds, and otherwise begins another.
func (c *Chip) takeLease(cache host.Cache) {
	var last leaseRecord
	valid := unseal(c.control.page[leaseAt:][:leaseBytes], &last) && cache.Changed.UnixNano() <= last.Until
	// The kernel reports an earlier write error only once. So only a writer asks, since it can record that for the next open.
	if !c.file.readOnly && c.file.EarlierFailure() != nil {
		valid = false
		c.revokeLease()
	}
	c.lease.number = last.Number
	if !valid {
		c.lease.number = rand.Uint64()
	}
	if cache.ID != [16]byte{} {
		sum := sha256.Sum256(binary.LittleEndian.AppendUint64(cache.ID[:], c.lease.number))
		c.lease.cacheID = [16]byte(sum[:])
	}
}

// renewLease follows every change to the image.
func (c *Chip) renewLease() {
	if c.lease.cacheID == [16]byte{} || c.file.readOnly || !c.leaseIsOver() {
		return
	}
	c.control.mu.Lock()
	defer c.control.mu.Unlock()
	// Storing the lease is a change too, so one that was held up for its whole length is stored again.
	for tries := 0; tries < 3 && c.leaseIsOver() && c.Err() == nil; tries++ {
		c.lease.until.Store(c.file.Now().Add(leaseTime).UnixNano())
		c.storeLease(leaseRecord{c.lease.number, c.lease.until.Load()})
	}
}

func (c *Chip) leaseIsOver() bool { return c.file.Now().UnixNano() > c.lease.until.Load() }

// revokeLease leaves word in the host's cache that the host may have dropped writes. If the host drops this word too, the lease is out of date.
// A host that refuses the write must be mounted again before the volume is, as ext4 and XFS insist. Otherwise blocks that were being overwritten can give EIO.
func (c *Chip) revokeLease() {
	if c.file == nil {
		return
	}
	c.control.mu.Lock()
	defer c.control.mu.Unlock()
	c.storeLease(leaseRecord{})
}

func (c *Chip) storeLease(record leaseRecord) {
	if c.control.version < trailerVersion { // older formats have no lease
		return
	}
	seal(c.control.page[leaseAt:][:leaseBytes], &record)
	c.storePage(c.control.page, 0)
}
