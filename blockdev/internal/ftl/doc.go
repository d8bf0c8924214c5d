// Package ftl is the mechanism of placement: it knows where each block is, gives out wordlines, collects garbage,
// levels wear, and counts what that costs. The policy is a [placement.Scheme], whose advice the engine follows wherever the advice is safe.
//
// The engine touches no cell and no file. A write of the host is three steps, of which the caller does the second:
//
//	ok := table.Choose(&p) // for p.Block; if not ok, call MakeRoom and choose again
//	// program wordline p.Wordline
//	table.Settle(&p)
//
// Collection asks for its reads, programs and erases through [Chip]. With a Chip
// that does nothing, a [Table] runs alone and gives the same counts.
//
// A Table is made of these parts, and each part uses only the parts listed before:
//
//	eraseBlocks  the state, mode and code of each erase block
//	Map          where each block is, the state of each wordline, and what a checkpoint holds
//	bitlines     what programs do to the live wordlines beside them
//	limiter      the bitline limit: which stale wordlines it holds back, and for which laggards
//	reuser       stale wordlines that have writes left
//	recycler     erases, and what a worn erase block can still serve
//	pools        each die's empty erase blocks, the cache, retirement and the slack
//	streams      each die's open erase blocks
//	ranking      the best victims, and wear levelling
//	adviser      asks the scheme, and overrules advice that is not safe
//	mover        relocates one block
//	collector    empties one victim, a wordline at a time
//	placer       finds the wordline for a write of the host
//	evictor      moves blocks with no erase, for the scheme or for the bitline limit
//	roomMaker    evicts and collects while a write waits
//	idler        collects and erases while the chip has nothing else to do
//	records      what a checkpoint stores
//
// A scheme's Twins each have a whole Table of their own, which gets every write and trim of the chip's Table.
//
// A block is a logical block, and an index is the number of an erase block. Hot is only ever the chip's second mode.
//
// A Table is not safe for concurrent use, but see [Map.Locate].
package ftl
