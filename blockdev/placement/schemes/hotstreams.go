package schemes

import (
	"slices"

	"github.com/womfs/womfs/blockdev/placement"
)

const (
	mostHotClasses = 4
	// classPace is how many times as fast each class is rewritten as the class before.
	classPace = 4
	// blocksAHotClass is the erase blocks of the hot mode that a die needs for each class.
	blocksAHotClass = 6
)

// hotStreams chooses among the streams of the hot mode. Each stream is a private class of data that is rewritten at about the same
// pace, so that the wordlines of an erase block use up their writes together, and no wordline holds its neighbours back under a bitline limit.
type hotStreams struct {
	shape placement.Shape
	first int
	// classes is how many classes the size of the hot mode allows.
	classes int
}

func (h *hotStreams) list() []placement.Stream {
	return slices.Repeat([]placement.Stream{{Mode: placement.Hot, Private: true}}, mostHotClasses)
}

func (h *hotStreams) review(u placement.Usage) { h.classes = hotClasses(h.shape, u.HotEraseBlocks) }

func hotClasses(shape placement.Shape, eraseBlocks int) int {
	return min(1+eraseBlocks/(blocksAHotClass*shape.Dies), mostHotClasses)
}

// forPace returns the stream of data that leaves the hot mode so many times sooner than the slowest data.
func (h *hotStreams) forPace(pace float64) int {
	class := classOf(int(pace), []int{classPace, classPace * classPace, classPace * classPace * classPace})
	return h.first + class*h.classes/mostHotClasses
}

// lender returns a class that has a stale wordline on a die, or None. Under a bitline limit no class lends.
func (h *hotStreams) lender(chip placement.Chip, die int) (stream int) {
	for stream := h.first; stream < h.first+mostHotClasses && h.shape.BitlineLimit == 0; stream++ {
		if chip.HasReusable(die, stream) {
			return stream
		}
	}
	return placement.None
}
