package experiment

import (
	"time"

	"github.com/bits-and-blooms/bitset"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/lives"
	"github.com/womfs/womfs/blockdev/experiment/internal/merge"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
	"github.com/womfs/womfs/blockdev/timing"
)

const (
	blockSize = blockdev.BlockSize
	// pieceBytes is the most that one call to the device moves.
	pieceBytes = 128 << 10
)

// device is a block device with cells, or a device that only counts.
type device interface {
	Read(r *timing.Request, offset, length int64) error
	WriteIn(group int, r *timing.Request, offset, length int64) error
	Trim(offset, length int64) error
	Idle(until time.Duration) (worked bool, err error)
	CountHost(blockdev.Host)
	Stats() blockdev.Stats
	ResetStats()
	UsedBytes() int64
	Wear() []int
	Live() []int
	Causes() blockdev.Causes
}

// host makes a load's requests on a device.
type host struct {
	device device
	counts blockdev.Host // not yet passed to the device
	// skipReads leaves out what changes nothing on the chip, unless a model is watching.
	skipReads bool
	// stored is the bytes read from blocks that the load has written or trimmed.
	stored uint64
	// untouched, unless nil, marks the blocks that the load has neither written nor trimmed yet. Such blocks still hold the data of the trace's disk.
	untouched *bitset.BitSet
	// addresses are nil unless the placement is by address.
	addresses addresses
	// buffer and stalls are nil without a merge buffer, and future is nil unless the scheme foresees.
	buffer *merge.Buffer
	stalls *stallWatch
	future *lives.Future
	// idles says that there is idle work to do before a request.
	idles bool
	// request is nil while the models are not to watch.
	request *timing.Request
	clock   *clock // nil without timing
	// after is called with the bytes that each request wrote.
	after func(written int64)
}

// piece returns how much of a range to take in one call. A piece ends at a block boundary, so that no block is written twice.
func piece(offset, end int64) int64 { return min(end-offset, pieceBytes-offset%blockSize) }

// idle does the idle work that there is time for before the request under way.
func (h *host) idle() (err error) {
	for worked := h.idles && h.clock != nil; worked && err == nil; {
		worked, err = h.device.Idle(h.clock.request.Arrival)
	}
	return err
}

func (h *host) Write(group int, offset, length int64) (err error) {
	err = h.idle()
	h.touch(workload.Touched(offset, length))
	for end := offset + length; offset < end && err == nil; offset += piece(offset, end) {
		if h.future != nil {
			err = h.future.Advance(offset, piece(offset, end))
		}
		if err == nil {
			err = h.device.WriteIn(group, h.request, offset, piece(offset, end))
		}
	}
	return err
}

// Expect implements workload.Expectant. With cells, the encoding hides the wait for the map.
func (h *host) Expect(blocks []int64) {
	counting, ok := h.device.(*blockdev.Counting)
	if ok {
		counting.Expect(blocks)
	}
}

func (h *host) Read(offset, length int64) (err error) {
	err = h.idle()
	h.stored += uint64(length - h.readUntouched(offset, length))
	for end := offset + length; offset < end && err == nil && !h.skipReads; offset += piece(offset, end) {
		err = h.device.Read(h.request, offset, piece(offset, end))
	}
	return err
}

func (h *host) Trim(offset, length int64) error {
	err := h.idle()
	if err != nil {
		return err
	}
	h.touch(workload.Covered(offset, length))
	return h.device.Trim(offset, length)
}

func (h *host) touch(first, end int64) {
	for block := first; h.untouched != nil && block < end; block++ {
		h.untouched.Clear(uint(block))
	}
}

// readUntouched charges for the untouched blocks of a read, which the device takes for empty, and returns their bytes.
func (h *host) readUntouched(offset, length int64) (bytes int64) {
	for block := offset / blockSize; h.untouched != nil && block*blockSize < offset+length; block++ {
		if h.untouched.Test(uint(block)) {
			h.chargeUnwritten(h.addresses.Address(block), 1)
			bytes += min(offset+length, (block+1)*blockSize) - max(offset, block*blockSize)
		}
	}
	return bytes
}

func (h *host) ReadUnwritten(first, count int64) error {
	err := h.idle()
	h.chargeUnwritten(first, count)
	return err
}

func (h *host) chargeUnwritten(first, count int64) {
	if h.clock != nil {
		h.clock.readUnwritten(first, count)
	}
}

func (h *host) Arrive(at time.Duration) {
	if h.clock != nil {
		h.clock.arrive(at)
	}
}

func (h *host) Count(counts blockdev.Host) {
	h.counts.Add(counts)
	if h.clock != nil {
		h.clock.finish(counts)
	}
	h.after(int64(counts.BytesWritten))
}

// play makes a pass.
func (h *host) play(pass func(workload.Target) error) error {
	err := h.playThroughBuffer(pass)
	if err == nil && h.clock != nil {
		h.clock.endPass()
	}
	return err
}

func (h *host) playThroughBuffer(pass func(workload.Target) error) error {
	if h.buffer == nil {
		return pass(h)
	}
	flushed := h.buffer.Flushed
	err := pass(bufferedHost{h})
	if err != nil {
		return err
	}
	return h.stalls.endPass(h.buffer.Flushed > flushed)
}

// buffered is zero without a merge buffer.
func (h *host) buffered() merge.Counts {
	if h.buffer == nil {
		return merge.Counts{}
	}
	return h.buffer.Counts
}

func (h *host) stats() blockdev.Stats {
	h.device.CountHost(h.counts)
	h.counts = blockdev.Host{}
	return h.device.Stats()
}
