package placement

// MostStreams is how many streams a scheme may have.
const MostStreams = 64

const (
	// NoGroup is the group of the writes of every synthetic workload but hotcold, and of the data that fills a chip before a run.
	NoGroup = 0
	// MostGroups is above the number of any group.
	MostGroups = 1 << 12
)

// Factory names a scheme, and makes a new Scheme for each device, since the rows of a comparison run side by side.
type Factory struct {
	// Name is for --scheme and the stats.
	Name string
	New  func(Shape) Scheme
	// Foresees gives the scheme a Shape.Future. A mount refuses such a scheme.
	Foresees bool
}

// String returns the name.
func (f *Factory) String() string { return f.Name }

// Scheme is the advice for one device. Streams, Place and Relocate are needed, and the rest may be nil.
type Scheme struct {
	// Streams are the erase blocks that each die keeps open. Place and Relocate return an index of Streams.
	Streams []Stream

	// Place chooses the stream for a write of the host that does not stay in place. If the stream's erase block is
	// full, the write takes a stale wordline of the same mode that has a write left, before garbage is collected. That
	// wordline may be in an erase block of another stream that is not Private, and the answer does not count as overruled.
	//
	// Place is asked again after the write has waited for room, and for all the blocks of
	// a request before the first block is written. So a scheme counts writes in Wrote, not here.
	Place func(Chip, Write) (stream int)
	// Relocate chooses the stream for a live block that has to leave its wordline.
	Relocate func(Chip, Move) (stream int)

	// Rewrite reports whether a block that could be rewritten in place should be. If Rewrite is nil, every such block is rewritten in place.
	Rewrite func(chip Chip, block int) bool
	// Victim chooses the erase block to collect. If Victim is nil, the victim policy of --gc chooses.
	// Wear levelling and the cache of --cache choose their own victims.
	Victim func(Chip, Collection) Victim
	// Evict names a live block of a die to move into the base mode with no erase, or None. The block's wordline goes
	// stale, and keeps the writes that it has left. When a write finds no wordline on the die, Evict is asked until it
	// returns None, or for as many blocks as an erase block holds. The engine collects for those moves as for a write to the base mode.
	Evict func(chip Chip, die int) (block int)

	// Twins each run on a chip of their own, which has the same shape and data, only counts, and never wears out. A twin gets each write or trim
	// just before this scheme does. So a scheme can measure itself against others, through the twins' functions. Each twin takes as much time and memory as a counting device.
	Twins []Scheme

	// Start is called once, before any other function, when the chip's data is in place.
	Start func(Chip)
	// Wrote follows each write of the host, in place or not.
	Wrote func(chip Chip, block int, mode Mode)
	// Trimmed follows the trim of a block that had data.
	Trimmed func(chip Chip, block int)
	// Collecting comes before a victim's blocks are relocated, and again if the collection was interrupted.
	Collecting func(chip Chip, eraseBlock int)
	// Erased follows each erase.
	Erased func(chip Chip, eraseBlock int)
}

// None stands for no block, no erase block or no stream.
const None = -1

// Mode is how an erase block is used from one erase to the next.
type Mode uint8

const (
	// Base is the only mode of most chips, and the uncoded mode of raw+HOT.
	Base Mode = iota
	// Hot is the second mode of raw+HOT. An erase block holds fewer blocks in the hot mode.
	Hot
)

// Stream is an open erase block, which is filled in order and then replaced by an empty erase block.
type Stream struct {
	// Mode is the mode of the stream's erase blocks. A chip with one mode takes Hot for Base.
	Mode Mode
	// HostOnly keeps relocated blocks out of the stream, even as a last resort.
	HostOnly bool
	// Private keeps the stale wordlines of the stream's erase blocks for the stream's own writes, until the next mount.
	Private bool
	// Transit, on any stream of the hot mode, makes that mode a drive's write cache. The hot erase
	// blocks are collected oldest first, all their data is folded, and idle work empties them.
	Transit bool
}

// Write is a write of one block by the host.
type Write struct {
	Block int
	// Die is the die in turn, or the die of the block's address.
	Die int
}

// Move is a live block that has to leave its wordline.
type Move struct {
	Block int
	// From is the erase block that Block leaves, and Mode is the mode of From.
	From int
	Mode Mode
	// MayStayHot says that the block may go to a stream of the hot mode. Only a write brings a block
	// into that mode, and only folding is sure to free room, so few victims in a row may keep their data hot.
	MayStayHot bool
	// Evicted says that From is no victim: Evict has named the block, or the block holds stale wordlines back under a bitline limit.
	// In the second case the block may get a stale wordline, as a write to the stream would, or be rewritten where it lies.
	Evicted bool
}

// Collection is the need for a victim on one die.
type Collection struct {
	Die int
	// For is the mode that the waiting write is for.
	For Mode
	// Best returns the victim that --gc and --wear-gap would take from a mode, or None.
	Best func(Mode) (eraseBlock int)
}

// Victim is the answer to a Collection.
type Victim struct {
	// EraseBlock is a Collectable erase block of the die. None leaves the choice to the engine; the zero value names erase block 0.
	EraseBlock int
	// FoldAll keeps all that is relocated out of the hot mode, until the waiting write has room.
	FoldAll bool
}
