package experiment

import (
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/timing"
)

const (
	blockSize = blockdev.BlockSize
	// pieceBytes is the most that one call to the device moves.
	pieceBytes = 128 << 10
)

// device is a block device with cells, or one that only counts.
type device interface {
	Read(r *timing.Request, offset, length int64) error
	Write(r *timing.Request, offset, length int64) error
	Trim(offset, length int64) error
	CountHost(blockdev.Host)
	Stats() blockdev.Stats
	ResetStats()
	Wear() []int
	Live() []int
}

// host makes a load's requests on a device.
type host struct {
	device device
	counts blockdev.Host // not yet passed to the device
	// skipReads leaves out what changes nothing on the chip, unless a model is watching.
	skipReads bool
	// stored is the bytes read from blocks that the load writes.
	stored uint64
	// request is nil while the models are not to watch.
	request *timing.Request
	clock   *clock // nil without timing
	// after is called with the bytes that each request wrote.
	after func(written int64)
}

// piece returns how much of a range to take in one call. It ends at a block boundary, so that no block is written twice.
func piece(offset, end int64) int64 { return min(end-offset, pieceBytes-offset%blockSize) }

func (h *host) Write(offset, length int64) (err error) {
	for end := offset + length; offset < end && err == nil; offset += piece(offset, end) {
		err = h.device.Write(h.request, offset, piece(offset, end))
	}
	return err
}

func (h *host) Read(offset, length int64) (err error) {
	if h.stored += uint64(length); h.clock != nil {
		h.clock.stored += length
	}
	for end := offset + length; offset < end && err == nil && !h.skipReads; offset += piece(offset, end) {
		err = h.device.Read(h.request, offset, piece(offset, end))
	}
	return err
}

func (h *host) Trim(offset, length int64) error { return h.device.Trim(offset, length) }

func (h *host) Arrive(at time.Duration) {
	if h.clock != nil {
		h.clock.arrive(at)
	}
}

func (h *host) Count(counts blockdev.Host) {
	if h.counts.Add(counts); h.clock != nil {
		h.clock.finish(counts)
	}
	h.after(int64(counts.BytesWritten))
}

func (h *host) stats() blockdev.Stats {
	h.device.CountHost(h.counts)
	h.counts = blockdev.Host{}
	return h.device.Stats()
}
