package ftl

// Mode is how an erase block is used between two erases. It is chosen when the block is opened.
type Mode uint8

const (
	// BaseMode is the only mode of most chips, and the uncoded one of a chip with two.
	BaseMode Mode = iota
	// HotMode has fewer wordlines in an erase block. The places between them and the next block are unused.
	HotMode
	modes
)

// modeState is what a mode's erase blocks have in common.
type modeState struct {
	wordlines Place // in an erase block
	// blocks counts those that are being filled or are filled, and live their live wordlines.
	blocks, live int
}

func (t *Table) mixed() bool { return t.reuseMode == HotMode }

// plain reports whether the chip has one mode and no separation, and so keeps no heat.
func (t *Table) plain() bool { return t.heat == nil }

// ModeAt returns the mode of a wordline's erase block. It may run beside other calls, as long as the wordline is live or claimed.
func (t *Table) ModeAt(w Place) Mode { return t.blockOf(w).mode }

// HotSize returns the erase blocks that are in use in the hot mode, and the logical blocks that they hold.
func (t *Table) HotSize() (blocks, live int) { return t.modes[HotMode].blocks, t.modes[HotMode].live }

// slack is the room that garbage collection of the base mode has to work with, in its
// wordlines: all that the hot mode, the reserves and the base mode's own data leave.
func (t *Table) slack() int {
	blocks := len(t.blocks) - t.modes[HotMode].blocks - t.retired - len(t.dies)*t.reserve
	for i := range t.dies {
		blocks -= t.dies[i].cache.len
	}
	return blocks*int(t.perBlock) - t.modes[BaseMode].live
}

// leastSlack lets each die give the hot mode another erase block. A hundredth of
// a large chip stays too, so that data which goes stale in order has time to do so.
func (t *Table) leastSlack() int {
	return max((plainStreams+1)*len(t.dies)*int(t.perBlock), len(t.wordlines)/100)
}

// canBorrow reports whether all the data would still fit if the hot mode grew.
func (t *Table) canBorrow() bool { return t.slack() >= t.leastSlack() }

// canKeep reports whether the hot mode may stay as large as it is.
func (t *Table) canKeep() bool { return t.slack() >= t.leastSlack()/2 }

// hotIsSparse reports whether enough of the hot mode is stale for its collection to be cheap.
func (t *Table) hotIsSparse() bool {
	hot := &t.modes[HotMode]
	return float64(hot.live) < hotLiveShare*float64(hot.blocks)*float64(hot.wordlines)
}

// borrowed is the slack that folding all of the hot mode would add.
func (t *Table) borrowed() int {
	hot := &t.modes[HotMode]
	blocks := hot.blocks
	if t.config.CacheBlocks == 0 {
		for i := range t.dies {
			blocks -= t.dies[i].cacheInUse() // they are worn out for the base mode
		}
	}
	return blocks*int(t.perBlock) - hot.live
}

// canCycle reports whether the hot mode could grow if it were folded first.
func (t *Table) canCycle() bool { return t.slack()+t.borrowed() >= t.leastSlack() }
