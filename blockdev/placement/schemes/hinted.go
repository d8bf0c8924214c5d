package schemes

import (
	"slices"

	"github.com/womfs/womfs/blockdev/placement"
)

// MostHandles is the placement handles of a chip that has room for all their open erase blocks.
const MostHandles = 8

// Handles returns how many placement handles a chip has: the first handle, and another for each two spare erase blocks of a die, beyond the three erase blocks that collection needs.
func Handles(shape placement.Shape) int {
	const needed, blocksAHandle = 3, 2
	spare := (shape.EraseBlocks - shape.Capacity/shape.Wordlines) / shape.Dies
	return min(1+max(spare-needed, 0)/blocksAHandle, MostHandles)
}

type hinted struct {
	inner   placement.Scheme
	handles *handleTable
	// writes and moves have the stream of each handle, and owners the handle of each stream, or None for a stream that all handles share.
	writes, moves, owners []int
	streams               []placement.Stream
	// ignored leaves all the choices to the inner scheme for now.
	ignored bool
}

// Hinted gives each of the busiest groups a placement handle, as NVMe's Flexible Data Placement does: open erase blocks that no other group writes to.
// If persistent, collection keeps each handle's data apart too. The inner scheme keeps all its other choices, such as what goes to the hot mode.
func Hinted(shape placement.Shape, inner placement.Scheme, persistent bool) placement.Scheme {
	return newHinted(shape, inner, persistent).scheme()
}

func newHinted(shape placement.Shape, inner placement.Scheme, persistent bool) *hinted {
	s := &hinted{inner: inner, handles: newHandleTable(shape, Handles(shape)), streams: slices.Clone(inner.Streams)}
	s.owners = slices.Repeat([]int{placement.None}, len(s.streams))
	hasRewrites := shape.Writes > 1 && shape.HotWordlines == 0
	for handle := range Handles(shape) {
		// With rewrites, a handle's relocated data shares the stream of the handle's writes, which then reuse the wordlines that the relocated data leaves.
		shares := persistent && hasRewrites
		write := s.addStream(handle, hostStream, placement.Stream{Private: true, HostOnly: !shares && shape.HotWordlines == 0})
		move := relocationStream
		switch {
		case shares:
			move = write
		case persistent:
			move = s.addStream(handle, relocationStream, placement.Stream{})
		}
		s.writes = append(s.writes, write)
		s.moves = append(s.moves, move)
	}
	return s
}

func (s *hinted) scheme() placement.Scheme {
	scheme := s.inner
	scheme.Streams = s.streams
	scheme.Place = s.place
	scheme.Relocate = s.relocate
	scheme.Rewrite = s.rewrite
	scheme.Wrote = s.wrote
	return scheme
}

// addStream gives a handle a stream. The first handle takes over a stream of the inner scheme, so a volume that gets hints keeps its open erase blocks.
func (s *hinted) addStream(handle, inner int, stream placement.Stream) int {
	if handle == 0 {
		s.streams[inner] = stream
		s.owners[inner] = handle
		return inner
	}
	s.streams = append(s.streams, stream)
	s.owners = append(s.owners, handle)
	return len(s.streams) - 1
}

func (s *hinted) handleOf(chip placement.Chip, block int) int {
	if !s.handles.restored { // a mount tells the groups of its data after Start
		s.handles.restore(chip, s.owners)
	}
	return s.handles.of(chip.Group(block))
}

func (s *hinted) place(chip placement.Chip, w placement.Write) int {
	stream := s.inner.Place(chip, w)
	if s.ignored || s.streams[stream].Mode == placement.Hot {
		return stream
	}
	return s.writes[s.handleOf(chip, w.Block)]
}

func (s *hinted) relocate(chip placement.Chip, m placement.Move) int {
	stream := s.inner.Relocate(chip, m)
	switch {
	case s.ignored, s.streams[stream].Mode == placement.Hot:
		return stream
	case m.Mode == placement.Hot: // folded data is new to the base mode, as a write is
		return s.writes[s.handleOf(chip, m.Block)]
	}
	return s.moves[s.handleOf(chip, m.Block)]
}

// rewrite keeps a block from being rewritten in another handle's erase block.
func (s *hinted) rewrite(chip placement.Chip, block int) bool {
	stream := chip.EraseBlock(chip.Locate(block)).Stream
	if stream != placement.None && s.owners[stream] != placement.None && s.owners[stream] != s.handleOf(chip, block) {
		return false
	}
	return s.inner.Rewrite == nil || s.inner.Rewrite(chip, block)
}

func (s *hinted) wrote(chip placement.Chip, block int, mode placement.Mode) {
	s.handles.wrote(chip.Group(block))
	if s.inner.Wrote != nil {
		s.inner.Wrote(chip, block, mode)
	}
}
