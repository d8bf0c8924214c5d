// Package ftl decides where a block goes: it has the block map, placement,
// garbage collection and wear levelling, and counts what they cost.
//
// It touches no cell and no file, and imports nothing of the project.
// A host write is three steps, of which the caller does the second:
//
//	p, ok := table.Choose(block) // if not ok, call MakeRoom and choose again
//	// program wordline p.Wordline
//	table.Settle(&p)
//
// Collection asks for its reads, programs and erases through [Chip]. With a Chip
// that does nothing, a [Table] runs alone and gives the same counts.
//
// A chip may have a hot mode beside its base mode (mode.go). Each block's heat (heat.go) is then set against
// a price (price.go) to choose its open erase block (streams.go), and collection folds what has to leave (fold.go).
// Collection can also be done a wordline at a time, while the chip has nothing else to do (idle.go).
//
// A block that wears out steps down to another code (coding.go), serves only one mode (cache.go), or is retired (retire.go).
//
// A Table is not safe for concurrent use, but see [Table.Locate].
package ftl
