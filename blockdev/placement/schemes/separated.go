package schemes

import (
	"slices"

	"github.com/womfs/womfs/blockdev/placement"
)

const (
	mostClasses = 5
	// The class with the most heat has the hostStream, and the class with the least has the relocationStream. The classes between have the streams from firstMiddleStream on.
	firstMiddleStream = relocationStream + 1
	// slackAClass is the erase blocks of slack that a die needs for each class. An open erase block is half empty on average.
	slackAClass = 4
)

// Separated sends writes and relocations to one of five streams by the heat of their block, so that blocks
// which go stale together lie together. A chip with little slack gets fewer classes, and a chip with no slack for classes is placed as by [Plain].
//
// Under a bitline limit each class reuses only its own stale wordlines, or data that is seldom written would hold back the rest.
func Separated(shape placement.Shape) placement.Scheme {
	s := newSorter(shape, true)
	return placement.Scheme{
		Streams:  slices.Repeat([]placement.Stream{{Private: shape.BitlineLimit > 0}}, mostClasses),
		Place:    func(_ placement.Chip, w placement.Write) int { return s.forWrite(w.Block) },
		Relocate: func(_ placement.Chip, m placement.Move) int { return s.forMove(m.Block, relocationStream) },
		Start:    s.start,
		Wrote:    s.wrote,
	}
}

// sorter chooses among the streams of the base mode.
type sorter struct {
	shape placement.Shape
	heat  *heatMap
	// bounds are the degrees at which the classes after the first begin.
	bounds [mostClasses - 1]int
	// classes is how many classes the slack allows. With 0 the sorter parts only writes from relocations. Unless separates is set, classes is always 0.
	classes   int
	separates bool
}

func newSorter(shape placement.Shape, separates bool) *sorter {
	bounds := [...]int{degreeOf(1.5), degreeOf(6), degreeOf(24), degreeOf(96)}
	return &sorter{shape: shape, heat: newHeatMap(shape), bounds: bounds, separates: separates}
}

func (s *sorter) start(chip placement.Chip) {
	s.heat.restore(chip, hotEraseBlocks(s.shape, chip))
	s.review(chip)
}

func (s *sorter) wrote(chip placement.Chip, block int, _ placement.Mode) {
	s.heat.write(block, chip.Clock())
	if s.heat.periodIsOver() {
		s.heat.nextPeriod()
		s.review(chip)
	}
}

func (s *sorter) review(chip placement.Chip) {
	s.classes = min(s.affordableStreams(chip), mostClasses)
	if !s.separates || s.classes < 2 {
		s.classes = 0
	}
}

// affordableStreams is how many streams the slack allows on each die.
func (s *sorter) affordableStreams(chip placement.Chip) int {
	return chip.Usage().Slack / (slackAClass * s.shape.Dies * s.shape.Wordlines)
}

func (s *sorter) forWrite(block int) (stream int) {
	if s.classes == 0 {
		return hostStream
	}
	return s.streamOf(s.heat.afterWrite(block))
}

// forMove returns the stream of a relocated block's class, or unsorted if there are no classes.
func (s *sorter) forMove(block, unsorted int) (stream int) {
	if s.classes == 0 {
		return unsorted
	}
	return s.streamOf(s.heat.of(block))
}

// streamOf returns the stream for a degree of heat. With fewer than mostClasses, neighbouring classes share a stream.
func (s *sorter) streamOf(degree int) int {
	class := classOf(degree, s.bounds[:]) * s.classes / mostClasses
	switch class {
	case 0:
		return relocationStream
	case s.classes - 1:
		return hostStream
	}
	return firstMiddleStream + class - 1
}

// classOf returns the class of a value. The bounds are the values at which the classes after the first begin, in order.
func classOf(value int, bounds []int) (class int) {
	for class < len(bounds) && value >= bounds[class] {
		class++
	}
	return class
}
