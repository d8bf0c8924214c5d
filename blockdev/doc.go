// Package blockdev is a block device of 4 KiB blocks on a WOM-coded NAND chip.
// It needs neither FUSE nor Badger.
//
// A wordline holds one block. A write goes to the first of these that exists:
// the block's own wordline, if it has a write left; an erased wordline; a stale
// wordline with writes left. When there is none, garbage collection moves the live
// wordlines out of a victim erase block, which is erased when it is next needed.
//
// With a code such as raw+trellis each erase block is in one of two [Modes]. Data that is
// written often is coded, in the room that is free, and the capacity is the uncoded mode's.
//
// A [Policy] may have a scheme of package placement, which then chooses the open erase block for each write.
//
// The block map is in memory. A caller that wants the map to outlast the process
// stores the records of each [Checkpoint] and passes them to [Restore]. The
// device then never erases or reuses a wordline that the stored map points to,
// and a write that needs such a wordline returns [ErrCheckpoint]. A device that is
// never checkpointed never returns that error.
//
// A [Counting] device has no cells, and only counts what placement does.
//
// A [Device] is safe for concurrent use. Calls made one after another give the
// same placement and figures on every run.
package blockdev
