// Package chaos is a placement scheme for tests, whose advice is random and often illegal.
package chaos

import (
	"math"
	"math/rand/v2"

	"github.com/womfs/womfs/blockdev/placement"
)

// Factory returns the scheme of a seed. The seed also draws its streams, which of its optional functions it has, and how steady it is.
func Factory(seed uint64) *placement.Factory {
	return &placement.Factory{Name: "chaos", New: func(shape placement.Shape) placement.Scheme { return newScheme(shape, seed) }}
}

type adviser struct {
	shape   placement.Shape
	random  *rand.Rand
	streams int
	// fickleness is the chance that the next stream differs from the last.
	fickleness float64
	last       int
	// best is kept from the last choice of a victim, to be called when it should not be.
	best func(placement.Mode) int
}

func newScheme(shape placement.Shape, seed uint64) placement.Scheme {
	random := rand.New(rand.NewPCG(seed, 7))
	a := &adviser{shape: shape, random: random, fickleness: []float64{0.001, 0.1, 1}[random.IntN(3)]}
	a.streams = 1 + random.IntN([]int{2, 6, placement.MostStreams}[random.IntN(3)])
	scheme := placement.Scheme{
		Place:    func(chip placement.Chip, w placement.Write) int { return a.stream(chip, w.Die) },
		Relocate: func(chip placement.Chip, m placement.Move) int { return a.stream(chip, m.From%shape.Dies) },
	}
	for range a.streams {
		scheme.Streams = append(scheme.Streams, placement.Stream{
			Mode: placement.Mode(random.IntN(3)), HostOnly: random.IntN(4) == 0, Private: random.IntN(3) == 0, Transit: random.IntN(4*a.streams) == 0,
		})
	}
	if random.IntN(2) == 0 {
		scheme.Rewrite = func(placement.Chip, int) bool { return random.IntN(2) == 0 }
	}
	if random.IntN(3) > 0 {
		scheme.Victim = a.victim
	}
	if random.IntN(3) > 0 {
		scheme.Evict = a.evict
	}
	return scheme
}

// below returns a number from 0 up to n, or one time in eight a number outside that range.
func (a *adviser) below(n int) int {
	if a.random.IntN(8) == 0 {
		return []int{placement.None, -2, n, math.MaxInt, math.MinInt}[a.random.IntN(5)]
	}
	return a.random.IntN(n)
}

func (a *adviser) stream(chip placement.Chip, die int) int {
	if a.random.Float64() < a.fickleness {
		a.last = a.below(a.streams)
		chip.HotRoom(die, a.random.IntN(a.streams))
		chip.HasReusable(die, a.random.IntN(a.streams))
	}
	if a.best != nil {
		a.best(placement.Mode(a.random.IntN(3)))
	}
	return a.last
}

func (a *adviser) victim(_ placement.Chip, c placement.Collection) placement.Victim {
	a.best = c.Best
	choices := []int{c.Best(placement.Mode(a.random.IntN(3))), a.below(a.shape.EraseBlocks)}
	return placement.Victim{EraseBlock: choices[a.random.IntN(2)], FoldAll: a.random.IntN(8) == 0}
}

// evict mostly names a live block of the die, since an illegal one ends the evictions for a write.
func (a *adviser) evict(chip placement.Chip, die int) int {
	block := a.random.IntN(a.shape.Capacity)
	for tries := 8; tries > 0 && chip.Locate(block)%a.shape.Dies != die; tries-- {
		block = a.random.IntN(a.shape.Capacity)
	}
	return []int{block, a.below(a.shape.Capacity)}[a.random.IntN(2)]
}
