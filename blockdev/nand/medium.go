package nand

import (
	"fmt"

	"golang.org/x/sys/unix"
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

// ThroughWriter is a Medium that can also be written as a file is. The chip then
// makes its first programs after each sync that way, and does not call Changed for them.
type ThroughWriter interface {
	Medium
	// WriteThrough writes to the image, where Bytes shows it at once. If it
	// fails, the chip writes to Bytes instead.
	WriteThrough(p []byte, offset int64) error
}

// hosted is a Medium that the host keeps, and can say more about.
type hosted interface {
	nextData(start int64) int64
}

// mapping is an image mapped outside the Go heap, which the collector would double.
type mapping []byte

func (m mapping) Bytes() []byte    { return m }
func (mapping) Changed(int64, int) {}
func (mapping) Sync() error        { return nil }

func (m mapping) Close() error {
	if err := unix.Munmap(m); err != nil {
		return fmt.Errorf("unmap the image: %w", err)
	}
	return nil
}

// NewInMemory returns an erased chip that lasts until it is closed.
func NewInMemory(geometry Geometry) (*Chip, error) {
	if err := geometry.Validate(); err != nil {
		return nil, err
	}
	image, err := unix.Mmap(-1, 0, int(geometry.ImageBytes()), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return nil, fmt.Errorf("allocate %d bytes for the chip: %w", geometry.ImageBytes(), err)
	}
	_ = unix.Madvise(image, unix.MADV_HUGEPAGE) // only a hint
	return New(geometry, mapping(image))
}
