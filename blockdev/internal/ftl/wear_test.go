package ftl

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// newWearingRig gives each block a random endurance in each coding. A later coding may last longer than an earlier coding, or less long.
func newWearingRig(t *testing.T, random *rand.Rand, mixed bool) *rig {
	t.Helper()
	g := Geometry{Dies: 1 + random.IntN(3), Wordlines: 4 + random.IntN(13)}
	g.Blocks = g.Dies * (6 + random.IntN(30))
	last := code{1 + random.IntN(6), random.IntN(2) == 0}
	config := Config{Code: last, Geometry: g}
	if mixed {
		config.Geometry.HotWordlines = 2 + random.IntN(g.Wordlines*3/4-1)
		config.Code = code{1, true}
		config.Hot = last
	}
	for range random.IntN(MostSteps + 1) {
		config.Steps = append(config.Steps, code{1 + random.IntN(last.writes), random.IntN(2) == 0})
	}
	r := newRigFor(t, config, []float64{0.3, 0.6, 0.8}[random.IntN(3)], settings{})
	for range g.Blocks {
		var endurance []int
		for coding := range r.blocks.codings {
			endurance = append(endurance, 2+random.IntN(6+3*coding))
		}
		r.endurance = append(r.endurance, endurance)
	}
	return r
}

func (r *rig) randomPolicy(random *rand.Rand) settings {
	policy := randomMixedPolicy(random, r.config.Geometry, len(r.places))
	policy.StepDown = random.IntN(4) > 0
	if !r.blocks.mixed() {
		policy.AdmitAll = false
		policy.CacheBlocks = 0
	}
	return policy
}

// restartWith leaves out a cache that the worn chip has no room for.
func (r *rig) restartWith(policy settings) {
	r.settings = policy
	if policy.CacheBlocks > 0 && r.Retired()+r.HotOnly()+policy.CacheBlocks > r.config.Geometry.MostCacheBlocks(len(r.places)) {
		r.settings.CacheBlocks = 0
	}
	lasting := func() []int {
		erased := 0
		for _, b := range r.blocks.all {
			if !b.programmed {
				erased++
			}
		}
		return append(r.BlocksByStep(), r.HotOnly(), r.CacheRetired(), erased)
	}
	before := lasting()
	r.restart()
	if !slices.Equal(before, lasting()) {
		r.t.Fatalf("a restart took the blocks at each step, for the hot mode alone, retired from that, and erased, from %v to %v", before, lasting())
	}
	r.verify()
}

// Odd seeds restart, with another policy each time. A restart can put a block in the pool unasked, for one more cycle.
func TestAnyChipUsesEachBlockForAllThatItServesAndNoMore(t *testing.T) {
	seeds := randomChips()
	var stepped, hotOnly int
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 3))
			r := newWearingRig(t, random, seed%4 >= 2)
			r.restartWith(r.randomPolicy(random))
			r.strict = seed%2 == 0
			for !r.WornOut() {
				block := random.IntN(1 + random.IntN(len(r.places)))
				switch n := random.IntN(400); {
				case n < 380:
					_, err := r.write(block)
					if err != nil && !errors.Is(err, ErrWornOut) {
						t.Fatal(err)
					}
				case n < 390:
					r.Drop(uint32(block), Unmapped)
				case n < 399 || r.strict:
					r.checkpoint()
				default:
					r.restartWith(r.randomPolicy(random))
				}
			}
			r.verify()
			good := 0
			for block := range r.blocks.all {
				if !r.blocks.all[block].worn && !r.blocks.all[block].cached && r.blocks.all[block].state != retired && r.pools.recycler.serves(block, BaseMode) {
					good++
				}
			}
			if (good-r.config.CacheBlocks-r.config.Geometry.Overhead())*int(r.blocks.perBlock) >= len(r.places) {
				t.Errorf("it is worn out with %d good blocks: %+v", good, r.config)
			}
			stepped += int(r.counters.SteppedDown[0])
			hotOnly += r.HotOnly()
		})
	}
	if stepped == 0 || hotOnly == 0 {
		t.Errorf("%d programs were a step down, and %d blocks served the hot mode alone", stepped, hotOnly)
	}
}

func TestACacheWearsApartThroughRestartsAndThenWritesGoUncoded(t *testing.T) {
	const cache, baseCycles, hotCycles = 6, 40, 300
	g := Geometry{Blocks: 64, Wordlines: 16, HotWordlines: 4, Dies: 2}
	r, random := newMixedRig(t, code{1, true}, g, 0.6, settings{AdmitAll: true, CacheBlocks: cache}), rand.New(rand.NewPCG(1, 1))
	r.endurance = slices.Repeat([][]int{{baseCycles, hotCycles}}, g.Blocks)
	r.strict = true
	used := map[Place]bool{}
	for step := 0; r.Retired() < cache; step++ {
		p := r.mustWrite(random.IntN(len(r.places)))
		if p.Coding == Coding(HotMode) {
			used[p.Wordline/r.blocks.perBlock] = true
		}
		if step%97 == 0 {
			r.restart()
		}
	}
	if len(used) != cache || r.clock < cache*hotCycles*4 {
		t.Fatalf("%d erase blocks were in the cache, over %d writes", len(used), r.clock)
	}
	r.restartWith(settings{}) // as fsck does
	r.settings = settings{AdmitAll: true, CacheBlocks: cache}
	r.restart()
	p := r.mustWrite(0)
	if p.Coding != Coding(BaseMode) {
		t.Errorf("with the cache worn out, a write is %+v", p)
	}
	r.verify()
}

func TestACacheThatWornBlocksLeaveNoRoomForIsRefused(t *testing.T) {
	g := Geometry{Blocks: 32, Wordlines: 16, HotWordlines: 4, Dies: 1}
	r := newMixedRig(t, code{1, true}, g, 0.75, settings{AdmitAll: true})
	r.endurance = slices.Repeat([][]int{{1000, 1000}}, g.Blocks)
	r.endurance[0] = []int{2, 2}
	r.endurance[1] = []int{2, 2}
	for block := 0; r.Retired() < 2; block++ {
		r.mustWrite(block % len(r.places))
	}
	r.pools.cache.share = g.MostCacheBlocks(len(r.places))
	if r.WornOut() || r.pools.checkCache() == nil {
		t.Errorf("worn out: %t, with %d blocks retired", r.WornOut(), r.Retired())
	}
}
