package schemes

import (
	"math"

	"github.com/womfs/womfs/blockdev/placement"
)

// The six classes of SepBIT, each a stream.
const (
	shortLived = iota // the host's writes over a block that was written lately
	longLived         // the host's other writes
	survivor          // relocated out of shortLived
	young             // relocated out of the other classes, at an age under 4 lifespans
	middleAged        // under 16 lifespans
	old
	sepbitClasses
)

// lifespanSample is how many victims of the class shortLived give each mean lifespan.
const lifespanSample = 16

type sepbit struct {
	// writtenAt is the clock at each block's last write, or 0.
	writtenAt []uint64
	// lifespan is the mean time from opening an erase block of the class shortLived to collecting it.
	lifespan float64
	// The sample for the next lifespan.
	victims int
	sum     float64
}

// SepBIT groups blocks by when they are expected to be overwritten. A write is expected to live as long as the
// write that it replaces. The older a relocated block is, the longer it is expected to live. SepBIT uses only the base mode.
//
// The scheme follows Algorithm 1 of Wang et al., "Separating Data via Block Invalidation Time
// Inference for Write Amplification Reduction in Log-Structured Storage" (FAST 2022).
func SepBIT(shape placement.Shape) placement.Scheme {
	s := &sepbit{writtenAt: make([]uint64, shape.Capacity), lifespan: math.Inf(1)}
	return placement.Scheme{
		Streams:    make([]placement.Stream, sepbitClasses),
		Place:      s.place,
		Relocate:   s.relocate,
		Wrote:      func(chip placement.Chip, block int, _ placement.Mode) { s.writtenAt[block] = chip.Clock() },
		Collecting: s.collecting,
	}
}

// age is the host's writes since a block's last write. A block that this mount has not written is older than any other.
func (s *sepbit) age(chip placement.Chip, block int) float64 {
	if s.writtenAt[block] == 0 {
		return math.Inf(1)
	}
	return float64(chip.Clock() - s.writtenAt[block])
}

func (s *sepbit) place(chip placement.Chip, w placement.Write) int {
	if s.age(chip, w.Block) < s.lifespan {
		return shortLived
	}
	return longLived
}

func (s *sepbit) relocate(chip placement.Chip, m placement.Move) int {
	switch age := s.age(chip, m.Block); {
	case chip.EraseBlock(m.From).Stream == shortLived:
		return survivor
	case age < 4*s.lifespan:
		return young
	case age < 16*s.lifespan:
		return middleAged
	}
	return old
}

func (s *sepbit) collecting(chip placement.Chip, eraseBlock int) {
	victim := chip.EraseBlock(eraseBlock)
	if victim.Stream != shortLived {
		return
	}
	s.victims++
	s.sum += float64(chip.Clock() - victim.OpenedAt)
	if s.victims == lifespanSample {
		s.lifespan = s.sum / lifespanSample
		s.victims = 0
		s.sum = 0
	}
}
