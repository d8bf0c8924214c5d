package schemes

import (
	"slices"

	"github.com/womfs/womfs/blockdev/placement"
)

const (
	mostHotClasses = 4
	// hotClassDegrees is the width of a class of the hot mode: four times the heat.
	hotClassDegrees = 2 * degreesPerDoubling
	// blocksAHotClass is the erase blocks of the hot mode that a die needs for each class.
	blocksAHotClass = 6
)

// hotStreams chooses among the streams of the hot mode.
//
// The first takes the host's writes. What stays in the hot mode through a collection has less heat than they have, so it goes to the second.
// Under a bitline limit, neighbours must be rewritten at about the same pace, so each stream is a private class of heat instead.
type hotStreams struct {
	shape placement.Shape
	first int
	// classes is how many the size of the hot mode allows, or 0 without a bitline limit.
	classes int
}

func (h *hotStreams) list() []placement.Stream {
	count := 2
	switch {
	case h.shape.BitlineLimit > 0:
		count = mostHotClasses
	case h.shape.Cache: // a cache keeps nothing
		count = 1
	}
	return slices.Repeat([]placement.Stream{{Mode: placement.Hot, Private: h.shape.BitlineLimit > 0}}, count)
}

func (h *hotStreams) review(u placement.Usage) {
	if h.shape.BitlineLimit > 0 {
		h.classes = min(1+u.HotEraseBlocks/(blocksAHotClass*h.shape.Dies), mostHotClasses)
	}
}

// forWrite returns the stream of a block that has so many degrees more than the hot mode admits.
func (h *hotStreams) forWrite(excess int) int {
	class := min(max(excess, 0)/hotClassDegrees, mostHotClasses-1)
	return h.first + class*h.classes/mostHotClasses
}

// forMove is forWrite for a block that is relocated within the hot mode.
func (h *hotStreams) forMove(excess int) int {
	if h.classes == 0 {
		return h.first + 1
	}
	return h.forWrite(excess)
}
