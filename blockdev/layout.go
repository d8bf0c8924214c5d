package blockdev

import (
	"errors"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
)

const (
	// eraseBlockCells is the least number over 2^21 that holds 192 uncoded
	// wordlines at 8 levels. It holds 256 at 16 levels, and 96 of the default code.
	eraseBlockCells = 192 * 10924
	// The largest erase block keeps its record within 64 KiB.
	minEraseBlock, maxEraseBlock = 64 << 10, 64 << 20
	maxCapacity                  = 4 << 40
	maxSpare                     = 90
)

// Size asks for a chip by what it holds. Set one of Usable and Raw.
type Size struct {
	// Usable is the capacity in bytes.
	Usable int64
	// Raw is what the cells would hold uncoded. One value gives every code the same chip.
	Raw int64
	// SparePercent is the share of the wordlines kept out of the capacity, for
	// garbage collection. A chip of a few erase blocks a die keeps more.
	SparePercent float64
	// EraseBlock is what an erase block would hold uncoded. If left out, it is 2^21 cells: 1 MiB at 16 levels.
	EraseBlock int64
	// Channels and Dies, which is for each channel, are 1 if left out.
	Channels, Dies int
}

func (size Size) validate() error {
	switch {
	case !(size.SparePercent > 0 && size.SparePercent <= maxSpare):
		return fmt.Errorf("a spare of %g%% is impossible; use more than 0 and at most %d", size.SparePercent, maxSpare)
	case size.Usable != 0 && size.Raw != 0:
		return errors.New("give the usable size or the raw size, not both")
	case max(size.Usable, size.Raw) < BlockSize || max(size.Usable, size.Raw) > maxCapacity:
		return fmt.Errorf("a size of %d bytes is impossible; use 4KiB to %s", size.Usable+size.Raw, humanize.IBytes(maxCapacity))
	case size.EraseBlock != 0 && (size.EraseBlock < minEraseBlock || size.EraseBlock > maxEraseBlock || size.EraseBlock%BlockSize != 0):
		return fmt.Errorf("an erase block of %d bytes is impossible; use a multiple of 4KiB from 64KiB to 64MiB", size.EraseBlock)
	}
	return nil
}

// shape returns the chip for a size, with one erase block.
func (size Size) shape(code Code) (nand.Geometry, error) {
	g := withModes(nand.Geometry{Blocks: 1, BlockCells: eraseBlockCells}, code)
	if size.Channels != 1 || size.Dies != 1 {
		g.Channels, g.Dies = size.Channels, size.Dies
	}
	if err := errors.Join(size.validate(), g.Validate()); err != nil || size.EraseBlock == 0 {
		return g, err
	}
	// The default block has a few cells that fill no wordline. They are scaled too, so that asking for 1 MiB gives the default.
	wordlines, raw := int(size.EraseBlock/BlockSize), g.RawCells()
	g.BlockCells = min(wordlines*eraseBlockCells/(eraseBlockCells/raw), (wordlines+1)*raw-1)
	if g.Hot().Wordlines() < 2 {
		return g, fmt.Errorf("an erase block of %s has no room for two wordlines of %s; use a larger one", humanize.IBytes(uint64(size.EraseBlock)), code.Spec())
	}
	return g, nil
}

// Plan returns the chip for a size, with as many whole erase blocks on each die, and its capacity in bytes.
func Plan(code Code, size Size) (geometry nand.Geometry, capacity int64, err error) {
	geometry, err = size.shape(code)
	if err != nil {
		return geometry, 0, err
	}
	dies, rawBlock := geometry.AllDies(), rawBlockBytes(geometry)
	usable := func() int64 {
		share := math.Floor(float64(geometry.Blocks*geometry.Wordlines()) * (100 - size.SparePercent) / 100)
		return min(int64(share)*BlockSize, mostCapacity(geometry))
	}
	if size.Raw != 0 {
		geometry.Blocks = int(ceilDiv(size.Raw, rawBlock*int64(dies))) * dies
		capacity = usable()
		if capacity <= 0 {
			least := uint64(placementGeometry(geometry).Overhead()+dies) * uint64(rawBlock)
			return geometry, 0, fmt.Errorf("a raw size of %s leaves no room to collect garbage; use %s or more", humanize.IBytes(uint64(size.Raw)), humanize.IBytes(least))
		}
	} else {
		capacity = ceilDiv(size.Usable, BlockSize) * BlockSize
		geometry.Blocks = int(float64(capacity/BlockSize)*100/(100-size.SparePercent)/float64(geometry.Wordlines())) / dies * dies
		for usable() < capacity {
			geometry.Blocks += dies
		}
	}
	if err := geometry.Validate(); err != nil {
		return geometry, 0, fmt.Errorf("%w; use a smaller size or spare", err)
	}
	return geometry, capacity, nil
}

// RawBytes is what a chip would hold uncoded.
func RawBytes(g nand.Geometry) int64 { return int64(g.Blocks) * rawBlockBytes(g) }

func rawBlockBytes(g nand.Geometry) int64 { return int64(g.BlockCells/g.RawCells()) * BlockSize }

func placementGeometry(g nand.Geometry) ftl.Geometry {
	placement := ftl.Geometry{Blocks: g.Blocks, Wordlines: g.Wordlines(), Dies: g.AllDies()}
	if g.HotCells != 0 {
		placement.HotWordlines = g.Hot().Wordlines()
	}
	return placement
}

// mostCapacity is the bytes that leave garbage collection its room.
func mostCapacity(g nand.Geometry) int64 {
	return int64(placementGeometry(g).MostCapacity()) * BlockSize
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }
