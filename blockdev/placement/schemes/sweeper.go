package schemes

import "github.com/womfs/womfs/blockdev/placement"

const (
	// looksAWrite is how many live blocks the sweeper may look at for each write of the host.
	looksAWrite = 4
	// savedLooks is how many erase blocks' worths of looks the sweeper can save up.
	savedLooks = 16
)

// sweeper searches the hot mode for room: for blocks that have outlived their stay, and for erase blocks that have used up their writes.
// A hand goes round each die's hot erase blocks, but only while room is wanted.
type sweeper struct {
	shape     placement.Shape
	overstays func(block int) bool
	hands     []hand
	// inRound says, by erase block, whether the erase block is in the round of its die's hand.
	inRound []bool
	// last is the block that went to the hot mode last, or None. Where a relocated block lies is known only afterwards.
	last  int
	looks int
}

type hand struct {
	// round has the erase blocks that the hand comes to next.
	round []int
	// sampled is where in the round the next search for a victim begins.
	sampled int
	// eraseBlock is where the hand stands, and found has the blocks there that had overstayed when the hand came.
	eraseBlock int
	found      []int
}

func newSweeper(shape placement.Shape, overstays func(block int) bool) *sweeper {
	return &sweeper{shape: shape, overstays: overstays, hands: make([]hand, shape.Dies), inRound: make([]bool, shape.EraseBlocks), last: placement.None}
}

func (s *sweeper) add(eraseBlock int) {
	if eraseBlock != placement.None && !s.inRound[eraseBlock] {
		s.inRound[eraseBlock] = true
		h := &s.hands[eraseBlock%s.shape.Dies]
		h.round = append(h.round, eraseBlock)
	}
}

// follow is told of each block that goes to the hot mode.
func (s *sweeper) follow(chip placement.Chip, block int) {
	if s.last != placement.None {
		s.add(chip.Locate(s.last))
	}
	s.last = block
}

func (s *sweeper) wrote(chip placement.Chip, block int, mode placement.Mode) {
	s.looks = min(s.looks+looksAWrite, savedLooks*s.shape.Wordlines)
	if mode == placement.Hot {
		s.follow(chip, block)
	}
}

// next returns a block of a die that overstays, or None. The answer stays the same until that block has left.
func (s *sweeper) next(chip placement.Chip, die int) (block int) {
	h := &s.hands[die]
	for left := len(h.round); ; left-- {
		for ; len(h.found) > 0; h.found = h.found[1:] {
			block := h.found[0]
			if chip.Locate(block) == h.eraseBlock && chip.EraseBlock(h.eraseBlock).Mode == placement.Hot && s.overstays(block) {
				return block
			}
		}
		if left == 0 || s.looks <= 0 {
			return placement.None
		}
		s.advance(chip, h)
	}
}

func (s *sweeper) advance(chip placement.Chip, h *hand) {
	h.eraseBlock, h.round = h.round[0], h.round[1:]
	b := chip.EraseBlock(h.eraseBlock)
	if b.Mode != placement.Hot || b.Live == 0 {
		s.inRound[h.eraseBlock] = false
		return
	}
	h.round = append(h.round, h.eraseBlock)
	s.looks -= b.Live
	for block := range chip.Blocks(h.eraseBlock) {
		if s.overstays(block) {
			h.found = append(h.found, block)
		}
	}
}

// cheaperThan returns a hot victim that has used nearly all its rewrites and costs far less than the given victim. If a sample of the die's hot erase blocks has none, the given victim stands.
// A victim policy goes by live wordlines alone, so among classes of unequal pace the policy can pick a victim with most of its writes left.
func (s *sweeper) cheaperThan(chip placement.Chip, die, victim int) int {
	const farLess, nearlyUsedUp = 0.5, 0.1
	// Under a bitline limit an erase block seldom gets near its last writes, and an erase block that is held back must not wait for others to be used up.
	if victim == placement.None || s.shape.Writes == 1 || s.shape.BitlineLimit > 0 {
		return victim
	}
	h, cost := &s.hands[die], farLess*chip.EraseBlock(victim).Cost()
	for range min(looksAWrite*s.shape.Wordlines, len(h.round)) {
		h.sampled = (h.sampled + 1) % len(h.round)
		b := chip.EraseBlock(h.round[h.sampled])
		usedUp := float64(b.Unused) <= nearlyUsedUp*float64(b.Wordlines*b.Writes)
		if b.Mode == placement.Hot && b.Collectable && !b.Worn && usedUp && b.Cost() < cost {
			victim = h.round[h.sampled]
			cost = b.Cost()
		}
	}
	return victim
}
