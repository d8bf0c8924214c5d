package nand

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/womfs/womfs/blockdev/nand/internal/kernel"
	"github.com/womfs/womfs/internal/simd"
)

// ErrLevel is returned by a program that would lower a cell or raise it past the top level.
var ErrLevel = errors.New("a cell can only rise, and no further than its top level")

// Chip is a NAND chip over a Medium.
type Chip struct {
	geometry   Geometry
	medium     Medium
	image      []byte
	isa        simd.ISA
	castagnoli *crc32.Table
	early      earlyWrites
	intents    intents
}

// New returns a chip whose image is the given medium, which Close closes.
// A medium of zeros is an erased chip.
func New(geometry Geometry, medium Medium) (*Chip, error) {
	if err := geometry.Validate(); err != nil {
		return nil, err
	}
	image := medium.Bytes()
	if int64(len(image)) != geometry.ImageBytes() {
		return nil, fmt.Errorf("the medium has %d bytes and the chip needs %d", len(image), geometry.ImageBytes())
	}
	c := &Chip{
		geometry:   geometry,
		medium:     medium,
		image:      image,
		isa:        simd.Best(),
		castagnoli: crc32.MakeTable(crc32.Castagnoli),
	}
	if through, ok := medium.(ThroughWriter); ok {
		c.early.medium, c.early.slot = through, make([]byte, geometry.slotBytes())
	}
	if _, ok := medium.(cached); ok {
		c.intents.init(geometry)
	}
	return c, nil
}

// Geometry returns the shape of the chip.
func (c *Chip) Geometry() Geometry { return c.geometry }

// Cells returns a wordline's cells, unchecked. They are the chip's own memory:
// do not change them, or keep them past the wordline's next program.
func (c *Chip) Cells(wordline int) []byte {
	cells, _ := c.slot(wordline)
	return cells
}

// LargestRise returns the most levels by which a program of next would raise a cell of a wordline.
func (c *Chip) LargestRise(wordline int, next []byte) int {
	return kernel.LargestRise(c.isa, c.Cells(wordline), next, c.geometry.Levels)
}

// Read returns a wordline's cells as Cells does, its spare area, and whether
// the checksum matches them. An erased wordline has no checksum.
func (c *Chip) Read(wordline int) (cells []byte, spare Spare, intact bool) {
	cells, area := c.slot(wordline)
	return cells, parseSpare(area), c.sealed(area, cells)
}

// Checksum returns the checksum in a wordline's spare area, unchecked. It tells one program from another.
func (c *Chip) Checksum(wordline int) uint32 {
	_, area := c.slot(wordline)
	return binary.LittleEndian.Uint32(area[spareChecksum:])
}

// Program raises a wordline to the given cells and rewrites its spare area.
// After an error the wordline is unchanged.
func (c *Chip) Program(wordline int, next []byte, spare Spare) error {
	cells, area := c.slot(wordline)
	if len(next) != len(cells) {
		return fmt.Errorf("program wordline %d: got %d bytes of cells, want %d", wordline, len(next), len(cells))
	}
	if !kernel.Rises(c.isa, cells, next, c.geometry.Levels) {
		return fmt.Errorf("program wordline %d: %w", wordline, ErrLevel)
	}
	if c.intend(wordline); c.programByWrite(wordline, next, spare) {
		return nil
	}
	area[spareBusy] = busyMark
	if c.geometry.Levels <= simd.NibbleLevels {
		copy(cells, next)
	} else {
		kernel.CopyPairs(c.isa, cells, next)
	}
	c.seal(area, next, spare)
	c.medium.Changed(c.geometry.Offset(wordline), c.geometry.slotBytes())
	return nil
}

// Interrupt marks a wordline as if a program of it had begun, until the next one ends.
func (c *Chip) Interrupt(wordline int) {
	c.intend(wordline)
	_, area := c.slot(wordline)
	area[spareBusy] = busyMark
	c.medium.Changed(c.geometry.Offset(wordline+1)-spareBytes, spareBytes)
}

// Erase returns every cell and spare area of a block to zero.
func (c *Chip) Erase(block int) {
	c.intend(block * c.geometry.Wordlines())
	start, end := c.geometry.blockSpan(block)
	clear(c.image[start:end])
	c.medium.Changed(start, int(end-start))
}

// Erased reports whether a wordline and its spare area are as an erase leaves them.
func (c *Chip) Erased(wordline int) bool {
	return allZero(c.image[c.geometry.Offset(wordline):c.geometry.Offset(wordline+1)])
}

// ErasedBlocks reports for each block whether all its wordlines are erased.
func (c *Chip) ErasedBlocks() []bool {
	erased := make([]bool, c.geometry.Blocks)
	host, isHosted := c.medium.(hosted)
	var zerosUntil int64
	for block := range erased {
		start, end := c.geometry.blockSpan(block)
		if isHosted && zerosUntil <= start {
			zerosUntil = host.nextData(start)
		}
		erased[block] = end <= zerosUntil || allZero(c.image[start:end])
	}
	return erased
}

func allZero(p []byte) bool { return p[0] == 0 && bytes.Equal(p[1:], p[:len(p)-1]) }

// Sync makes every finished program and erase durable.
func (c *Chip) Sync() error {
	if err := c.medium.Sync(); err != nil {
		return err
	}
	if c.early.medium != nil {
		c.early.left.Store(earlyPrograms)
	}
	return nil
}

// Close releases the medium without a sync.
func (c *Chip) Close() error { return c.medium.Close() }

func (c *Chip) slot(wordline int) (cells, area []byte) {
	slot := c.image[c.geometry.Offset(wordline):][:c.geometry.slotBytes()]
	n := c.geometry.WordlineBytes()
	return slot[:n:n], slot[len(slot)-spareBytes:]
}
