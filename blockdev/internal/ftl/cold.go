package ftl

// A rewrite in place leaves cold data among cold. Policy.Atomic has to move it, and would swap it with hot data, which
// can double the erases. So there an erase block that is filled by relocation or by first writes alone is cold,
// and the stale wordlines of such erase blocks are kept for each other's blocks.

// hotModeBatches is how many batches of cold wordlines the hot mode of a chip with two would hold.
const hotModeBatches = 20

type temperature uint8

const (
	hot temperature = iota
	cold
	temperatures
)

// keepsCold reports whether the table does that. With two modes, the same swap costs a third more erases for any hot code that has to move blocks.
func (t *Table) keepsCold() bool {
	if t.mixed() {
		return !t.reuseCode().mayTear
	}
	return t.config.Atomic && t.plain()
}

// startsCold reports whether an erase block is cold when a stream opens it. With two modes, that is for the data that stays hot through a collection.
func (t *Table) startsCold(id streamID) bool {
	return t.keepsCold() && (!t.mixed() || id == keptStream)
}

// staysCold reports whether a block that must leave a place should go to a cold wordline. One that has used up its writes is hot.
func (t *Table) staysCold(from Place) bool {
	return t.keepsCold() && from >= 0 && t.blockOf(from).temperature == cold && t.wordlines[from].generation < t.codeAt(from).writes
}

// coldBatch is how many cold wordlines of a die are worth a checkpoint. They wait unused, which
// costs more the fuller the chip is. So it is a quarter of the free ones when half full, and a twentieth at 90%.
func (t *Table) coldBatch() int {
	if t.mixed() {
		mode := &t.modes[HotMode]
		return max(mode.blocks*int(mode.wordlines)/hotModeBatches/len(t.dies), int(mode.wordlines+1)/2)
	}
	free := len(t.wordlines) - int(t.mapped)
	batch := free * free / len(t.wordlines) / 2
	return max(batch/len(t.dies), int(t.perBlock+1)/2)
}

// heldForWrites counts the wordlines that a checkpoint would give to writes that need room. With two modes, the cold ones wait for their own batch.
func (t *Table) heldForWrites() int {
	if t.mixed() {
		return t.heldReusable - t.heldCold
	}
	return t.heldReusable
}

// awaitsCold reports whether a die is out of cold wordlines, and a checkpoint would free a batch.
func (t *Table) awaitsCold(d *die) bool {
	return t.heldCold > 0 && d.reuse[cold].len == 0 && t.heldCold >= t.coldBatch()*len(t.dies)
}

// hasColdToSpare reports whether a die has more cold wordlines free than cold blocks need, as it does after a deletion.
func (t *Table) hasColdToSpare(d *die) bool { return d.coldReusable > 2*t.coldBatch() }

// warm makes an erase block hot, since an overwrite is helping to fill it.
func (t *Table) warm(block int) {
	b := &t.blocks[block]
	if b.temperature == hot {
		return
	}
	b.temperature = hot
	t.dieOf(block).coldReusable -= int(b.reusable)
	if b.reusable > 0 {
		t.offerForReuse(block)
	}
}
