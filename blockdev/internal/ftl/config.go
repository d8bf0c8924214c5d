package ftl

import "github.com/womfs/womfs/blockdev/placement"

// MaxWrites is the most writes an erase that a wordline's generation, a byte, can count.
const MaxWrites = 255

// Code is what placement knows of a WOM code.
type Code interface {
	Writes() int
	Ceiling(write int) int
	TearSafe() bool
}

// Policy is the engine's part of blockdev.Policy, which documents and validates the fields.
type Policy struct {
	GC           string
	NoReuse      bool
	WearGap      int
	BitlineLimit int
	Seed         uint64
	Atomic       bool
	StepDown     bool
	IdleWork     bool
	// CacheBlocks is a multiple of the dies, within the geometry's MostCacheBlocks, and needs a hot mode.
	CacheBlocks int
}

// Config describes a chip, and how to place blocks on the chip.
type Config struct {
	// Code has from 1 to MaxWrites writes.
	Code Code
	// Hot is the code of the hot mode, or nil. With a hot mode, Code has one write.
	Hot Code
	// HotWear is for the scheme's Shape.
	HotWear float64
	// Steps are the codes that a worn erase block of the last mode goes on with, in order. A step keeps the mode's number of wordlines. There are at most MostSteps steps.
	Steps    []Code
	Geometry Geometry
	// Capacity is in logical blocks, from 1 to the geometry's MostCapacity.
	Capacity int
	// Address, unless nil, puts each block on the die of its address mod the dies, and keeps relocation within a die. Otherwise the dies take turns.
	Address func(block uint32) int64
	Scheme  func(placement.Shape) placement.Scheme
	// GroupName, unless nil, names the groups for the scheme, and Future is for the scheme's Shape.
	GroupName func(group int) string
	Future    placement.Future
	// Bitlines says that each Program will come with its levels, so that rises are counted. A BitlineLimit needs Bitlines.
	Bitlines bool
	// Volatile says that no checkpoint will be taken or loaded.
	Volatile bool
	Policy
}

// Memory is about the bytes that a table takes for so many logical blocks, erase blocks and wordlines in all, with Config.Bitlines or without.
func Memory(capacity, blocks, wordlines int, bitlines bool) int64 {
	const perEntry, perEraseBlock = 8, 128
	perWordline := int64(8)
	if bitlines {
		perWordline += 12 // a wordline's exposure, and the limit's marks
	}
	return int64(capacity)*perEntry + int64(blocks)*perEraseBlock + int64(wordlines)*perWordline
}
