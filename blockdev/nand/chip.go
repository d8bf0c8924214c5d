package nand

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"sync"
	"sync/atomic"

	"github.com/womfs/womfs/blockdev/nand/internal/kernel"
	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/internal/simd"
)

// ErrLevel is returned by a program that would lower a cell or raise it past the top level.
var ErrLevel = errors.New("a cell can only rise, and no further than its top level")

// Chip is a NAND chip over a Medium.
type Chip struct {
	geometry   Geometry
	layouts    []layout // by erase block
	perBlock   int
	blockBytes int64
	medium     Medium
	file       *imageFile // the medium, if it is a file
	image      []byte
	blank      []byte // stands for cells that cannot be read
	isa        simd.ISA
	castagnoli *crc32.Table
	early      earlyWrites
	runs       sync.Pool // of *run
	control    control
	intents    intents
	changed    changedSpans
	lease      lease
	failure    atomic.Pointer[error]
	// ranSinceErase says that a run has been written through since the last erase, so more runs are likely to follow.
	ranSinceErase atomic.Bool
}

// New returns a chip whose image is the given medium, which Close closes. A medium of zeros is
// an erased chip. The medium may end with the last wordline, and the chip then has no log, and no second copy of the header.
func New(geometry Geometry, medium Medium) (*Chip, error) {
	if err := geometry.Validate(); err != nil {
		return nil, err
	}
	if size := int64(len(medium.Bytes())); size != geometry.ImageBytes() && size != geometry.wordlinesEnd() {
		return nil, fmt.Errorf("the medium has %d bytes and the chip needs %d", size, geometry.ImageBytes())
	}
	return newChip(geometry, medium, nil), nil
}

func newChip(geometry Geometry, medium Medium, file *imageFile) *Chip {
	c := &Chip{
		geometry:   geometry,
		layouts:    make([]layout, geometry.Blocks),
		perBlock:   geometry.Wordlines(),
		blockBytes: geometry.blockBytes(),
		medium:     medium,
		file:       file,
		image:      medium.Bytes(),
		blank:      make([]byte, max(geometry.WordlineBytes(), geometry.Hot().WordlineBytes())),
		isa:        simd.Best(),
		castagnoli: crc32.MakeTable(crc32.Castagnoli),
	}
	for block := range c.layouts {
		c.SetMode(block, 0, geometry.Base().Levels, geometry.WordlineCells)
	}
	if through, ok := medium.(ThroughWriter); ok {
		c.early.medium, c.early.slot = through, make([]byte, max(geometry.slotBytes(), geometry.Hot().slotBytes()))
	}
	if _, ok := medium.(cached); ok || file != nil {
		c.intents.init(geometry)
	}
	c.loadControl()
	return c
}

// Geometry returns the shape of the chip.
func (c *Chip) Geometry() Geometry { return c.geometry }

// Cells returns a wordline's cells, unchecked, or zeros if the host cannot read them. The cells
// are the chip's own memory: do not change them, or keep them past the wordline's next program.
func (c *Chip) Cells(wordline int) []byte {
	cells, _, _ := c.slot(wordline)
	if c.file != nil && c.access(func() { host.Touch(cells) }) != nil {
		return c.blank[:len(cells)]
	}
	return cells
}

// LargestRise returns the most levels by which a program of next would raise a cell of a wordline.
func (c *Chip) LargestRise(wordline int, next []byte) int {
	l, _ := c.locate(wordline)
	return kernel.LargestRise(c.isa, c.Cells(wordline), next, l.levels)
}

// TotalRise returns the levels by which a program of next would raise all the cells of a wordline together.
func (c *Chip) TotalRise(wordline int, next []byte) int {
	l, _ := c.locate(wordline)
	return kernel.TotalRise(c.isa, c.Cells(wordline), next, l.levels)
}

// Read returns a wordline's cells as Cells does, its spare area, and whether
// the checksum matches them. An erased wordline has no checksum.
func (c *Chip) Read(wordline int) (cells []byte, spare Spare, intact bool) {
	cells, area, l := c.slot(wordline)
	err := c.access(func() {
		spare = parseSpare(area)
		intact = c.sealed(area, cells, l.mode)
		if !intact {
			host.Touch(cells) // a busy mark skips the checksum, and unreadable cells must still fault here
		}
	})
	if err != nil {
		return c.blank[:len(cells)], Spare{Unreadable: true}, false
	}
	return cells, spare, intact
}

// Checksum returns the checksum in a wordline's spare area, unchecked, or 0 if the
// host cannot read the area. The checksum tells one program from another.
func (c *Chip) Checksum(wordline int) (sum uint32) {
	_, area, _ := c.slot(wordline)
	_ = c.access(func() { sum = binary.LittleEndian.Uint32(area[spareChecksum:]) })
	return sum
}

// Program raises a wordline to the given cells and rewrites its spare area.
// After an error the wordline is unchanged, unless the host has failed: see Err.
func (c *Chip) Program(wordline int, next []byte, spare Spare) error {
	_, err := c.ProgramWithChecksum(wordline, next, spare)
	return err
}

// ProgramWithChecksum is Program, and returns what Checksum should give from now on.
// Reading the checksum back would give the old checksum, if the host had already lost the write.
func (c *Chip) ProgramWithChecksum(wordline int, next []byte, spare Spare) (sum uint32, err error) {
	sum, err = c.program(wordline, next, spare)
	if err != nil {
		return 0, programError(wordline, err)
	}
	return sum, nil
}

func programError(wordline int, cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("program wordline %d: %w", wordline, cause)
}

// checkRise returns why a wordline cannot take some cells, or nil.
func (c *Chip) checkRise(wordline int, next []byte) error {
	cells, area, l := c.slot(wordline)
	if len(next) != len(cells) {
		return fmt.Errorf("got %d bytes of cells, want %d", len(next), len(cells))
	}
	var rises bool
	err := c.access(func() {
		host.Touch(area)
		rises = kernel.Rises(c.isa, cells, next, l.levels)
	})
	if err == nil && !rises {
		return ErrLevel
	}
	return err
}

func (c *Chip) program(wordline int, next []byte, spare Spare) (sum uint32, err error) {
	if err := c.checkRise(wordline, next); err != nil {
		return 0, err
	}
	err = c.change(wordline, c.slotSpan(wordline), func() (err error) {
		var written bool
		sum, written = c.programByWrite(wordline, next, spare)
		if !written {
			sum, err = c.storeSlot(wordline, next, spare)
		}
		return err
	})
	return sum, err
}

// storeSlot programs a checked wordline through the mapping.
func (c *Chip) storeSlot(wordline int, next []byte, spare Spare) (sum uint32, err error) {
	cells, area, l := c.slot(wordline)
	err = c.access(func() {
		area[spareBusy] = busyMark
		if l.levels <= simd.NibbleLevels {
			copy(cells, next)
		} else {
			kernel.CopyPairs(c.isa, cells, next)
		}
		sum = c.sealSpare(area, next, l.mode, spare)
	})
	if err != nil {
		return 0, c.fail(err) // the wordline may be torn, which only a recovery mends
	}
	c.medium.Changed(c.Offset(wordline), l.slotBytes)
	return sum, nil
}

// change runs write, which changes a wordline or its erase block, and notes what a recovery needs to know of the change.
// A failure of the host also stays in Err, for callers that return no error.
func (c *Chip) change(wordline int, changed span, write func() error) error {
	c.intend(wordline)
	c.changed.note(changed)
	if err := c.Err(); err != nil {
		return err
	}
	err := write()
	c.renewLease()
	return err
}

// Interrupt marks a wordline as if a program had begun there, until the wordline's next program ends.
func (c *Chip) Interrupt(wordline int) {
	_, area, _ := c.slot(wordline)
	slot := c.slotSpan(wordline)
	_ = c.change(wordline, slot, func() error {
		err := c.access(func() { area[spareBusy] = busyMark })
		c.medium.Changed(slot.end-spareBytes, spareBytes)
		return err
	})
}

// Refresh has the next Sync write a wordline again, as it now reads. Call Refresh for a wordline that was
// changed by a process that then crashed: if a sync failed in that process, the change is only in the host's cache.
func (c *Chip) Refresh(wordline int) {
	if c.file == nil || c.file.readOnly {
		return
	}
	slot := c.slotSpan(wordline)
	_ = c.change(wordline, slot, func() error {
		return c.access(func() { c.file.Dirty(slot.start, slot.end) })
	})
}

// Erase returns every cell and spare area of a block to zero. It leaves a failure of the host for Err.
func (c *Chip) Erase(block int) {
	start, end := c.geometry.blockSpan(block)
	_ = c.change(block*c.geometry.Wordlines(), span{start, end, true}, func() error {
		if c.ranSinceErase.Swap(false) && c.eraseByWrite(start, end) {
			return nil
		}
		if c.access(func() { clear(c.image[start:end]) }) != nil {
			c.eraseByPage(start, end)
		}
		c.medium.Changed(start, int(end-start))
		return nil
	})
}

// Erased reports whether a wordline and its spare area are as an erase leaves them.
func (c *Chip) Erased(wordline int) bool {
	slot := c.slotSpan(wordline)
	return c.readsAsZeros(slot.start, slot.end)
}

// ErasedBlocks reports for each block whether all its wordlines are erased.
func (c *Chip) ErasedBlocks() []bool {
	erased := make([]bool, c.geometry.Blocks)
	var dataStart, dataEnd int64
	for block := range erased {
		start, end := c.geometry.blockSpan(block)
		if dataEnd <= start {
			dataStart, dataEnd = c.nextData(start)
		}
		erased[block] = end <= dataStart || c.readsAsZeros(start, end)
	}
	return erased
}

// nextData skips what the host knows was never written, which spares a scan the unused part of a large image.
func (c *Chip) nextData(offset int64) (start, end int64) {
	size := int64(len(c.image))
	if c.file == nil {
		return offset, size
	}
	start, end, err := c.file.NextData(offset)
	switch {
	case err != nil:
		return offset, size
	case start == end:
		return size, size
	}
	return start, end
}

func (c *Chip) readsAsZeros(start, end int64) (zeros bool) {
	err := c.access(func() { zeros = allZero(c.image[start:end]) })
	return err == nil && zeros
}

func allZero(p []byte) bool { return p[0] == 0 && bytes.Equal(p[1:], p[:len(p)-1]) }

// Sync makes every finished program and erase durable. Once a sync has failed, every later sync fails,
// since the host would pass over what it could not write.
func (c *Chip) Sync() error {
	if err := c.Err(); err != nil {
		return err
	}
	return c.synced(c.medium.Sync())
}

// synced takes the outcome of a sync, of all the image or of its log.
func (c *Chip) synced(err error) error {
	if err != nil {
		failure := c.fail(err)
		c.revokeLease()
		return failure
	}
	if c.early.medium != nil {
		c.early.left.Store(earlyPrograms)
	}
	return nil
}

// Close releases the medium without a sync.
func (c *Chip) Close() error { return c.medium.Close() }
