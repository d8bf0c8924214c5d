package experiment

import (
	"bytes"
	"fmt"
	"math/rand/v2"

	"github.com/womfs/womfs/blockdev"
)

const (
	blockSize = blockdev.BlockSize
	// pieceBytes is the most that one call to the device moves.
	pieceBytes = 128 << 10
	// noiseStarts is the number of different places in the noise that a write can start from.
	noiseStarts = 64 << 10
	// trimmed stands in contents for a block of zeros, and mixed for one that is in host.mixed.
	trimmed, mixed = -1, -2
)

// host makes a load's requests on a device, and remembers what each block should hold.
//
// Its data is random, as compressed or encrypted data is. A write takes a
// stretch of one buffer of noise, so a block's contents are just where that starts.
type host struct {
	device   *blockdev.Device
	random   *rand.Rand
	noise    []byte
	contents []int32
	mixed    map[int64]*[blockSize]byte // blocks that were written in part
	buffer   []byte
	counts   blockdev.Host // not yet passed to the device
	// after is called with the bytes that each request wrote.
	after func(written int64)
}

func newHost(device *blockdev.Device, footprint int64, seed uint64) *host {
	h := &host{
		device: device, random: rand.New(rand.NewPCG(seed, 1<<32)),
		noise: make([]byte, noiseStarts+pieceBytes), buffer: make([]byte, pieceBytes),
		contents: make([]int32, footprint/blockSize), mixed: map[int64]*[blockSize]byte{},
	}
	for i := range h.noise {
		h.noise[i] = byte(h.random.Uint32())
	}
	for i := range h.contents {
		h.contents[i] = trimmed
	}
	return h
}

// pieces cuts a range at block boundaries, so that no block is written twice.
func pieces(offset, length int64, visit func(offset, length int64) error) error {
	for end := offset + length; offset < end; {
		n := min(end-offset, pieceBytes-offset%blockSize)
		if err := visit(offset, n); err != nil {
			return err
		}
		offset += n
	}
	return nil
}

// blocks visits the part of each block that a piece covers.
func blocks(offset int64, piece []byte, visit func(block int64, within, at int, part []byte)) {
	for at := 0; at < len(piece); {
		block, within := (offset+int64(at))/blockSize, int((offset+int64(at))%blockSize)
		n := min(len(piece)-at, blockSize-within)
		visit(block, within, at, piece[at:at+n])
		at += n
	}
}

func (h *host) Write(offset, length int64) error {
	return pieces(offset, length, func(offset, length int64) error {
		start := h.random.IntN(noiseStarts)
		data := h.noise[start:][:length]
		blocks(offset, data, func(block int64, within, at int, part []byte) {
			if len(part) == blockSize {
				h.set(block, int32(start+at))
				return
			}
			if h.contents[block] != mixed {
				h.mixed[block], h.contents[block] = new(*h.expected(block)), mixed
			}
			copy(h.mixed[block][within:], part)
		})
		_, err := h.device.WriteAt(data, offset)
		return err
	})
}

func (h *host) set(block int64, contents int32) {
	if h.contents[block] == mixed {
		delete(h.mixed, block)
	}
	h.contents[block] = contents
}

func (h *host) expected(block int64) *[blockSize]byte {
	switch start := h.contents[block]; start {
	case trimmed:
		return new([blockSize]byte)
	case mixed:
		return h.mixed[block]
	default:
		return (*[blockSize]byte)(h.noise[start:])
	}
}

// Read fails if the device returns anything but what was written.
func (h *host) Read(offset, length int64) error {
	return pieces(offset, length, func(offset, length int64) (err error) {
		if _, err := h.device.ReadAt(h.buffer[:length], offset); err != nil {
			return err
		}
		blocks(offset, h.buffer[:length], func(block int64, within, _ int, part []byte) {
			if !bytes.Equal(part, h.expected(block)[within:][:len(part)]) {
				err = fmt.Errorf("block %d reads back other data than was written, so the figures are void", block)
			}
		})
		return err
	})
}

func (h *host) Trim(offset, length int64) error {
	for block := (offset + blockSize - 1) / blockSize; block < (offset+length)/blockSize; block++ {
		h.set(block, trimmed)
	}
	return h.device.Trim(offset, length)
}

func (h *host) Count(counts blockdev.Host) {
	h.counts.Add(counts)
	h.after(int64(counts.BytesWritten))
}

func (h *host) stats() blockdev.Stats {
	h.device.CountHost(h.counts)
	h.counts = blockdev.Host{}
	return h.device.Stats()
}
