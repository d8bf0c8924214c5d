package ftl

import "errors"

// ErrWornOut is returned once too few good erase blocks are left for the capacity.
var ErrWornOut = errors.New("the chip is worn out: too few good erase blocks are left for its capacity, so it is read-only")

// WornOut reports whether the table takes no more writes.
func (t *Table) WornOut() bool { return t.wornOut }

// isWorn asks the chip whether a block must be retired in place of its next erase.
func (t *Table) isWorn(block int) bool {
	b := &t.blocks[block]
	b.worn = b.worn || t.chip.Worn(block)
	return b.worn
}

// canRetire reports whether a block's data can move and still leave a block in
// the pool. Retiring gains no room, and later collections and a restart need that one.
func (t *Table) canRetire(block int) bool {
	room := (t.pooled-1)*int(t.perBlock) + t.relocationRoom()
	return int(t.blocks[block].live) <= room
}

// retire takes a block without data out of use. It is not erased, so a checkpoint may still point into it.
func (t *Table) retire(block int) {
	t.setBlockState(block, retired)
	t.changedBlocks.add(block)
	t.retired++
	lost := t.retired * int(t.perBlock)
	t.wornOut = t.wornOut || t.config.Geometry.MostCapacity()-lost < t.config.Capacity
}
