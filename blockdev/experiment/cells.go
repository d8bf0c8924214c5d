package experiment

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
	"github.com/womfs/womfs/blockdev/timing"
)

const (
	// noiseStarts is the number of different places in the noise that a write can start from.
	noiseStarts = 64 << 10
	// trimmed stands in contents for a block of zeros, and mixed for a block that is in cells.mixed.
	trimmed, mixed, unknown = -1, -2, -3
)

// cells is a device with a chip, which takes pieces of requests. It makes up the requests' data, and remembers what each block should hold.
//
// The data is random, as compressed or encrypted data is. A write takes a
// stretch of one buffer of noise, so a block's contents are just where its stretch starts.
type cells struct {
	*blockdev.Device
	random   *rand.Rand
	noise    []byte
	contents []int32
	mixed    map[int64]*[blockSize]byte // blocks that were written in part
	buffer   []byte
	// uncorrected says that the errors drawn for a request reach its data.
	uncorrected bool
}

func newCells(device *blockdev.Device, footprint int64, seed uint64) *cells {
	c := &cells{
		Device: device, random: rand.New(rand.NewPCG(seed, 1<<32)),
		noise: make([]byte, noiseStarts+pieceBytes), buffer: make([]byte, pieceBytes),
		contents: make([]int32, footprint/blockSize), mixed: map[int64]*[blockSize]byte{},
	}
	for i := range c.noise {
		c.noise[i] = byte(c.random.Uint32())
	}
	for i := range c.contents {
		c.contents[i] = trimmed
	}
	return c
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

func (c *cells) WriteIn(group int, r *timing.Request, offset, length int64) error {
	start := c.random.IntN(noiseStarts)
	n, err := c.Device.WriteIn(group, r, c.noise[start:][:length], offset)
	if err != nil {
		// The blocks that were left may hold their old data or their new, so they are not read back.
		for block := (offset + int64(n)) / blockSize; block*blockSize < offset+length; block++ {
			c.set(block, unknown)
		}
	}
	blocks(offset, c.noise[start:][:n], func(block int64, within, at int, part []byte) {
		if len(part) == blockSize {
			c.set(block, int32(start+at))
			return
		}
		if c.contents[block] != mixed {
			c.mixed[block], c.contents[block] = new(*c.expected(block)), mixed
		}
		copy(c.mixed[block][within:], part)
	})
	return err
}

func (c *cells) set(block int64, contents int32) {
	if c.contents[block] == mixed {
		delete(c.mixed, block)
	}
	c.contents[block] = contents
}

func (c *cells) expected(block int64) *[blockSize]byte {
	switch start := c.contents[block]; start {
	case trimmed:
		return new([blockSize]byte)
	case mixed:
		return c.mixed[block]
	default:
		return (*[blockSize]byte)(c.noise[start:])
	}
}

// Read fails if the device returns anything but what was written. It goes on
// past a block that cannot be corrected, which the device has counted.
func (c *cells) Read(r *timing.Request, offset, length int64) (err error) {
	for end := offset + length; offset < end && err == nil; {
		n, readErr := c.ReadFor(r, c.buffer[:end-offset], offset)
		if readErr != nil && !errors.Is(readErr, blockdev.ErrUncorrectable) {
			return readErr
		}
		blocks(offset, c.buffer[:n], func(block int64, within, _ int, part []byte) {
			if (r == nil || !c.uncorrected) && c.contents[block] != unknown && !bytes.Equal(part, c.expected(block)[within:][:len(part)]) {
				err = fmt.Errorf("block %d reads back other data than was written, so the figures are void", block)
			}
		})
		offset = (offset+int64(n))&^(blockSize-1) + blockSize
	}
	return err
}

func (c *cells) Trim(offset, length int64) error {
	for block, end := workload.Covered(offset, length); block < end; block++ {
		c.set(block, trimmed)
	}
	return c.Device.Trim(offset, length)
}
