package placement

import (
	"iter"
	"math"
)

// Shape is what never changes while a device is open.
type Shape struct {
	// Capacity is in blocks, which are numbered from 0.
	Capacity int
	// Erase block n is on die n mod Dies. Dies counts the dies of all the channels.
	EraseBlocks, Dies int
	// An erase block has Wordlines in the base mode, and HotWordlines in the hot mode. HotWordlines is 0 on a chip with one mode.
	Wordlines, HotWordlines int
	// Writes is how often a wordline can be written between erases. With two modes, Writes is the hot mode's.
	Writes int
	// CacheEraseBlocks is how many erase blocks --cache has given the hot mode, or 0. A hot mode with a cache borrows no other erase blocks, and all its data is folded in time.
	CacheEraseBlocks int
	// HotWear is what an erase in the hot mode takes of an erase block's life, over what an erase in the base mode takes. HotWear is under 1 on fewer levels, and 0 stands for 1.
	HotWear float64
	// BitlineLimit is the value of --bitline-limit, or 0. Under a limit, data that is seldom written holds its neighbours back.
	BitlineLimit int
	// Seed is for a scheme that draws random numbers, so that its runs can be repeated.
	Seed uint64
	// Future is nil unless the scheme's Factory has Foresees.
	Future Future
}

// Future tells what only a replay can know.
type Future interface {
	// Life returns how many blocks the host will write until a block's data is overwritten or trimmed.
	// In Place and Rewrite, Life is about the data that is being written. A life of the Horizon or more is given as the Horizon.
	Life(block int) int
	// Horizon is four times the most blocks that the load holds.
	Horizon() int
}

// Chip is the state of the device, as a scheme may read it during a call.
type Chip interface {
	// Clock counts the programs for the host, over the chip's life.
	Clock() uint64
	// Usage says how the room is shared between the modes.
	Usage() Usage
	// EraseBlock returns the state of an erase block. It panics for None, as for any index out of range.
	EraseBlock(eraseBlock int) EraseBlock
	// Blocks lists the live blocks of an erase block.
	Blocks(eraseBlock int) iter.Seq[int]
	// Locate returns the erase block that has a block, or None for a block with no data, as before its first write.
	Locate(block int) (eraseBlock int)
	// Group returns the group of a block's data; in Place and Rewrite, the group of the data that is being written.
	// Groups are numbered from 1, below MostGroups, and data of no group has NoGroup. A mount that runs out of numbers reuses the number of the group written longest ago.
	Group(block int) int
	// GroupName returns the name of a group, such as /db/#.sst.
	GroupName(group int) string
	// HotRoom says where a die would find a wordline for a write to a stream of the hot mode.
	HotRoom(die, stream int) Room
	// HasReusable reports whether a die has a stale wordline that a write to a stream could take now.
	HasReusable(die, stream int) bool
}

// Usage is how the chip's room is shared. Room is in wordlines of the base mode.
type Usage struct {
	// Live counts the blocks that have data.
	Live int
	// HotEraseBlocks are in use in the hot mode, and hold HotLive of the live blocks.
	HotEraseBlocks, HotLive int
	// HotReusable counts the hot mode's wordlines that are stale, and could be written now.
	HotReusable int
	// Slack is the room that collection of the base mode has to work with: all that the base mode's data, the hot mode and the reserves leave.
	Slack int
	// LeastSlack is enough slack for each die to give the hot mode another erase block.
	LeastSlack int
	// Borrowed is the slack that folding all of the hot mode would add.
	Borrowed int
}

// Room is where the hot mode would find a wordline.
type Room uint8

const (
	// NoRoom says that the erase blocks at hand are worn out for the hot mode. The engine puts the write in the base mode.
	NoRoom Room = iota
	// OwnRoom takes nothing from the base mode.
	OwnRoom
	// BorrowedRoom is a stale wordline, or failing that an erase block out of the slack.
	BorrowedRoom
)

// EraseBlock is the state of an erase block.
type EraseBlock struct {
	Mode Mode
	// Stream has filled the erase block. It is None if the filling was before this mount, or if the engine used a stream of its own.
	Stream int
	// Wordlines counts all the erase block's wordlines, and Live the wordlines that hold data.
	Wordlines, Live int
	// Reusable wordlines are stale, and have a write left or wait for a checkpoint.
	Reusable int
	// Writes is how often each wordline can be written between erases, and Unused is how many writes the wordlines have left in all.
	Writes, Unused int
	// Erases counts the erase block's erases, over the chip's life.
	Erases int
	// OpenedAt is when the stream began to fill the erase block, by the Clock, or FilledAt if the stream began before this mount.
	// FilledAt is when the stream last took a wordline, and LostAt is when a wordline last went stale.
	OpenedAt, FilledAt, LostAt uint64
	// Collectable says that the erase block can be the next victim: it is full, and collecting it frees room.
	Collectable bool
	// Worn says that the erase block has been found worn out for the base mode.
	Worn bool
}

// Cost is the price of collecting the erase block: the programs that are moved or left unused, as a share
// of all that one erase allows, over the share of the wordlines that is freed. The cost is infinite if all the wordlines are live.
func (b EraseBlock) Cost() float64 {
	if b.Live == b.Wordlines {
		return math.Inf(1)
	}
	return float64(b.Live+b.Unused) / float64(b.Writes) / float64(b.Wordlines-b.Live)
}
