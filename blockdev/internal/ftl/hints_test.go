package ftl

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
)

func hinted(persistent bool) func(placement.Shape) placement.Scheme {
	return func(shape placement.Shape) placement.Scheme {
		return schemes.Hinted(shape, settings{}.scheme(shape), persistent)
	}
}

// label gives each block one of so many groups, as a mount does after its start.
func (r *rig) label(groups int) {
	for block := range r.places {
		r.SetGroup(uint32(block), 1+block%groups)
	}
}

// mixedEraseBlocks counts the erase blocks with live data of several groups: in all, and among the erase blocks that the host has filled.
func (r *rig) mixedEraseBlocks() (all, ofTheHost int) {
	chip := r.adviser.view
	for index, b := range r.blocks.all {
		groups := map[int]bool{}
		for block := range chip.Blocks(index) {
			groups[chip.Group(block)] = true
		}
		if len(groups) > 1 {
			all++
		}
		if len(groups) > 1 && b.stream != noStream && r.streams.layout.streams[b.stream].hostOnly {
			ofTheHost++
		}
	}
	return all, ofTheHost
}

func TestHandlesShareNoEraseBlockThroughRestarts(t *testing.T) {
	const groups = 3
	for _, writes := range []int{1, 4} {
		for _, persistent := range []bool{true, false} {
			r := newRig(t, code{writes, true}, Geometry{Blocks: 200, Wordlines: 16, Dies: 2}, 0.75, settings{Scheme: hinted(persistent)})
			random := rand.New(rand.NewPCG(1, 1))
			r.label(groups)
			for range 100_000 { // until what was written before the groups had their handles is gone
				r.mustWrite(random.IntN(len(r.places)))
			}
			for range 4 {
				r.restart()
				r.label(groups)
				for range 500 {
					r.mustWrite(random.IntN(len(r.places)))
				}
				if all, ofTheHost := r.mixedEraseBlocks(); ofTheHost > 0 || (all == 0) != persistent {
					t.Fatalf("%d writes, persistent %t: %d erase blocks are mixed, %d of them by the host", writes, persistent, all, ofTheHost)
				}
			}
		}
	}
}

func TestAGroupThatBecomesBusyTakesAQuietOnesHandle(t *testing.T) {
	r := newRig(t, code{1, true}, Geometry{Blocks: 100, Wordlines: 16, Dies: 1}, 0.95, settings{Scheme: hinted(true)})
	r.label(4)
	for _, group := range []int{1, 2, 3} {
		var last Program
		for i := range 20_000 {
			last = r.mustWrite(i%100*4 + group - 1)
		}
		if stream := r.blocks.at(last.Wordline).stream; schemes.Handles(r.Shape) != 2 || stream == firstStream {
			t.Errorf("with %d handles, group %d is in stream %d", schemes.Handles(r.Shape), group, stream)
		}
	}
}

func TestAFullChipWithHintsTakesEveryWrite(t *testing.T) {
	for seed := range randomChips() {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 9))
			r := newWearingRig(t, random, seed%2 == 0)
			if seed%3 > 0 {
				r = newRigFor(t, r.config, []float64{0.8, 0.9, 1}[random.IntN(3)], settings{})
			}
			for range 4 {
				policy := r.randomPolicy(random)
				policy.IdleWork = random.IntN(3) == 0
				policy.Scheme = hinted(random.IntN(2) == 0)
				r.restartWith(policy)
				r.label(1 + random.IntN(12))
				r.churn(random)
				if r.counters.Illegal != (Illegal{}) {
					t.Fatalf("illegal answers in %s", r.counters.Illegal)
				}
			}
			r.verify()
		})
	}
}
