package schemes

import (
	"cmp"
	"slices"

	"github.com/womfs/womfs/blockdev/placement"
)

const (
	// busyShare of the recent writes makes a group worth a placement handle.
	busyShare = 0.01
	// takeoverLead is how many times as busy as a handle's group another group must be to take the handle. Each change mixes two groups in an open erase block.
	takeoverLead = 2
)

// IsBusy reports whether a group with some share of the writes is worth a placement handle.
func IsBusy(share float64) bool { return share >= busyShare }

// handleTable gives the placement handles after the first to the busiest groups. The first handle has all other writes.
type handleTable struct {
	shape placement.Shape
	// handles are by group, and groups by handle.
	handles, groups []int
	// writes counts each group's writes, and halves each time the host has written the chip twice.
	writes []float64
	total  float64
	// sinceReview and sinceHalving count the host's writes.
	sinceReview, sinceHalving int
	restored                  bool
}

func newHandleTable(shape placement.Shape, handles int) *handleTable {
	return &handleTable{shape: shape, handles: make([]int, placement.MostGroups), groups: make([]int, handles), writes: make([]float64, 1)}
}

func (t *handleTable) of(group int) int { return t.handles[group] }

func (t *handleTable) give(handle, group int) {
	t.handles[t.groups[handle]] = 0
	t.groups[handle] = group
	t.handles[group] = handle
}

func (t *handleTable) count(group int, writes float64) {
	if group >= len(t.writes) {
		t.writes = append(t.writes, make([]float64, group+1-len(t.writes))...)
	}
	t.writes[group] += writes
	t.total += writes
}

// restore gives each handle back to the group whose data a mount finds in the handle's open erase block.
func (t *handleTable) restore(chip placement.Chip, owners []int) {
	t.restored = true
	for eraseBlock := range t.shape.EraseBlocks {
		stream := chip.EraseBlock(eraseBlock).Stream
		if stream == placement.None || owners[stream] <= 0 {
			continue
		}
		handle := owners[stream]
		for block := range chip.Blocks(eraseBlock) {
			group := chip.Group(block)
			if t.groups[handle] == placement.NoGroup && group != placement.NoGroup && t.handles[group] == 0 {
				t.give(handle, group)
				t.count(group, float64(t.shape.Wordlines))
			}
		}
	}
}

// wrote counts a write. The handles are reviewed each time the host has written an erase block's worth.
func (t *handleTable) wrote(group int) {
	const chipsAHalving = 2
	t.count(group, 1)
	t.sinceReview++
	t.sinceHalving++
	if t.sinceReview >= t.shape.Wordlines {
		t.sinceReview = 0
		t.review()
	}
	if t.sinceHalving >= chipsAHalving*t.shape.EraseBlocks*t.shape.Wordlines {
		t.sinceHalving = 0
		t.total /= 2
		for i := range t.writes {
			t.writes[i] /= 2
		}
	}
}

// review gives a handle to the busiest group that has none: a free handle, or the handle of a group that has gone quiet.
func (t *handleTable) review() {
	if len(t.groups) == 1 {
		return
	}
	busiest, most := placement.NoGroup, 0.0
	for group := 1; group < len(t.writes); group++ {
		if t.handles[group] == 0 && t.writes[group] > most {
			busiest, most = group, t.writes[group]
		}
	}
	quietest := slices.MinFunc(t.groups[1:], func(a, b int) int { return cmp.Compare(t.held(a), t.held(b)) })
	if most >= max(busyShare*t.total, float64(t.shape.Wordlines)/2) && most > takeoverLead*t.held(quietest) {
		t.give(1+slices.Index(t.groups[1:], quietest), busiest)
	}
}

// held is the writes of a handle's group, or 0 for a handle that is free.
func (t *handleTable) held(group int) float64 {
	if group == placement.NoGroup {
		return 0
	}
	return t.writes[group]
}
