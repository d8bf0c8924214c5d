package ftl

import (
	"math"
	"slices"

	"github.com/womfs/womfs/blockdev/placement"
)

// streamID names one of a die's open erase blocks. The streams of the base mode come first.
type streamID uint8

const (
	// plainStreams is how many streams every layout has at least in the base mode. The capacity allows for so many open erase blocks on each die.
	plainStreams = 2
	// firstStream takes a write that cannot go where the scheme says.
	firstStream streamID = 0
	noStream    streamID = math.MaxUint8
	// firstStoredHot is the number that a record has for the hot mode's first stream.
	firstStoredHot = 5
)

// layoutStream is a stream as the engine has it.
type layoutStream struct {
	mode              Mode
	hostOnly, private bool
	// advised is the scheme's number for the stream, or placement.None if the engine has added the stream.
	advised int
}

// layout is the streams that each die has: the scheme's, and any others that the engine needs.
type layout struct {
	streams []layoutStream
	// ids has the engine's name for each stream of the scheme.
	ids      []streamID
	firstHot streamID
	// forRelocation lists the streams that relocation may take wordlines from.
	forRelocation []streamID
	// lastResort is the stream of the base mode that takes a relocated block which cannot go where the scheme says.
	lastResort streamID
	// transit says that the hot mode is a drive's write cache.
	transit bool
}

func newLayout(wanted []placement.Stream, mixed bool) *layout {
	l := &layout{ids: make([]streamID, len(wanted))}
	add := func(mode Mode) {
		for advised, s := range wanted {
			isHot := mixed && s.Mode == HotMode
			if isHot == (mode == HotMode) {
				l.ids[advised] = streamID(len(l.streams))
				l.streams = append(l.streams, layoutStream{mode, s.HostOnly, s.Private, advised})
				l.transit = l.transit || isHot && s.Transit
			}
		}
	}
	add(BaseMode)
	takesRelocations := func(s layoutStream) bool { return !s.hostOnly }
	for len(l.streams) < plainStreams || !slices.ContainsFunc(l.streams[1:], takesRelocations) {
		l.streams = append(l.streams, layoutStream{advised: placement.None})
	}
	l.lastResort = streamID(1 + slices.IndexFunc(l.streams[1:], takesRelocations))
	l.firstHot = streamID(len(l.streams))
	add(HotMode)
	for id, s := range l.streams {
		if takesRelocations(s) {
			l.forRelocation = append(l.forRelocation, streamID(id))
		}
	}
	return l
}

func (l *layout) modeOf(id streamID) Mode { return l.streams[id].mode }

// sorts reports whether relocation has a choice of streams.
func (l *layout) sorts() bool { return len(l.forRelocation) > 1 }

func (l *layout) hasHot() bool { return int(l.firstHot) < len(l.streams) }

// stored returns the number that a record has for a stream.
func (l *layout) stored(id streamID) uint8 {
	if id >= l.firstHot {
		return firstStoredHot + uint8(id-l.firstHot)
	}
	return uint8(id)
}

// loaded returns the stream that has a stored number in a mode, or noStream if the layout has no such stream.
func (l *layout) loaded(number uint8, mode Mode) streamID {
	for id, s := range l.streams {
		if s.mode == mode && l.stored(streamID(id)) == number {
			return streamID(id)
		}
	}
	return noStream
}
