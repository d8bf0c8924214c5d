package nand

import (
	"fmt"

	"github.com/womfs/womfs/internal/host"
)

// Medium holds a chip's image. Supply your own to watch the chip or to inject faults.
type Medium interface {
	// Bytes returns the whole image, which the chip reads and writes directly.
	Bytes() []byte
	// Changed is told of each range that the chip has just written.
	Changed(offset int64, length int)
	// Sync makes every change so far durable.
	Sync() error
	// Close releases the image.
	Close() error
}

// ThroughWriter is a Medium that can also be written as a file is. The chip writes through for its first programs after
// each sync, for runs, and for the erases between runs. The chip does not call Changed for such writes.
type ThroughWriter interface {
	Medium
	// WriteThrough writes to the image, and Bytes shows the write at once. If the write
	// fails, the chip writes to Bytes instead.
	WriteThrough(p []byte, offset int64) error
}

// cached is a Medium that can outlast the process with its unsynced writes.
type cached interface{ CacheID() [16]byte }

// CacheID names the page cache that holds the image. While the ID stays the same, no write has been
// lost, even an unsynced one. For a file the ID changes with the boot and the host's mount, when a
// sync has failed, and when anything else has written to the file. The ID is zero where the cache cannot be identified.
// A Medium of your own can give an ID by having a CacheID method of the same signature.
func (c *Chip) CacheID() (id [16]byte) {
	if c.file != nil {
		return c.lease.cacheID
	}
	if medium, ok := c.medium.(cached); ok {
		return medium.CacheID()
	}
	return id
}

// memory is an image that no file holds.
type memory struct{ host.Memory }

func (m memory) Bytes() []byte    { return m.Memory }
func (memory) Changed(int64, int) {}
func (memory) Sync() error        { return nil }

// NewInMemory returns an erased chip that lasts until it is closed.
func NewInMemory(geometry Geometry) (*Chip, error) {
	if err := geometry.Validate(); err != nil {
		return nil, err
	}
	image, err := host.NewMemory(geometry.ImageBytes())
	if err != nil {
		return nil, fmt.Errorf("allocate %d bytes for the chip: %w", geometry.ImageBytes(), err)
	}
	return New(geometry, memory{image})
}
