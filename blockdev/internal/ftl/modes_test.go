package ftl

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
)

var mixedSeeds = flag.Int("seeds", 200, "the random chips to try in the tests of modes, wear and idle work") //nolint:gochecknoglobals // go test parses flags before any test runs

func randomChips() uint64 {
	if testing.Short() {
		return 30
	}
	return uint64(*mixedSeeds)
}

func newMixedRig(t testing.TB, hot code, g Geometry, fill float64, policy settings) *rig {
	t.Helper()
	return newRigFor(t, Config{Code: code{1, true}, Hot: hot, Geometry: g}, fill, policy)
}

func randomMixedPolicy(random *rand.Rand, g Geometry, capacity int) settings {
	policy := settings{
		GC: GCs()[random.IntN(len(GCs()))], NoReuse: random.IntN(4) == 0, WearGap: random.IntN(3), Atomic: random.IntN(5) == 0,
		Separate: random.IntN(2) == 0, AdmitAll: random.IntN(3) == 0,
	}
	if most := g.MostCacheBlocks(capacity) / g.Dies; most > 0 && random.IntN(3) == 0 {
		policy.CacheBlocks = g.Dies * (1 + random.IntN(most))
	}
	return policy
}

// The load swells to the capacity and shrinks again, and each restart brings another policy.
func TestAnyChipWithTwoModesTakesEveryWriteAndFoldsLittleForEach(t *testing.T) {
	seeds := randomChips()
	var total HotCounters
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 2))
		g := Geometry{Dies: 1 + random.IntN(3), Wordlines: 4 + random.IntN(13)}
		g.HotWordlines = 2 + random.IntN(g.Wordlines*3/4-1)
		g.Blocks = g.Dies * (4 + random.IntN(40))
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := newMixedRig(t, code{1 + random.IntN(6), random.IntN(2) == 0}, g, []float64{0.6, 0.9, 1}[seed%3], settings{})
			mostFolds := g.Dies * (mostKeptHot + 2*mostLevellingMoves + 12) * g.HotWordlines
			for phase := range 60 {
				r.settings = randomMixedPolicy(random, g, len(r.places))
				r.restart()
				data := []int{len(r.places), 1 + random.IntN(len(r.places))}[random.IntN(2)]
				for block := data; block < len(r.places); block++ {
					r.Drop(uint32(block), Unmapped)
				}
				steps := random.IntN(20) // a record that a restart leaves stale is soon written again by a long phase
				if phase%6 == 0 {
					steps = data + 1000
				}
				for step := range steps {
					block, folds := step, r.counters.Hot.Folds
					if step >= data || phase%6 != 0 {
						block = random.IntN(1 + random.IntN(1+random.IntN(data)))
					}
					r.mustWrite(block)
					if waited := int(r.counters.Hot.Folds - folds); waited > mostFolds {
						t.Fatalf("%+v, %+v: one write waited for %d folds", g, r.config.Policy, waited)
					}
					if random.IntN(100) == 0 {
						r.checkpoint()
					}
				}
				r.verify()
				total.Folds += r.counters.Hot.Folds
				total.Programs += r.counters.Hot.Programs
			}
		})
	}
	if total.Folds < 100*seeds || total.Programs < 1000*seeds {
		t.Errorf("the hot mode was hardly used: %+v", total)
	}
}

func TestAChipThatWasAllCodedFillsUpAndNoWriteWaitsForManyFolds(t *testing.T) {
	for name, c := range map[string]struct {
		hot       code
		wordlines int
		policy    settings
	}{
		"trellis": {code{14, false}, 24, settings{}}, "separated": {code{14, false}, 24, settings{Separate: true}},
		"pslc": {code{1, true}, 16, settings{AdmitAll: true}}, "ptlc": {code{1, true}, 48, settings{AdmitAll: true}},
	} {
		r, random := newMixedRig(t, c.hot, Geometry{Blocks: 256, Wordlines: 64, HotWordlines: c.wordlines, Dies: 1}, 0.9, c.policy), rand.New(rand.NewPCG(1, 1))
		few := 256 * c.wordlines * 4 / 10
		for range 100 * few {
			r.mustWrite(random.IntN(few))
		}
		if _, live := r.HotSize(); live < few*8/10 {
			t.Errorf("%s: %d of %d blocks are in the hot mode", name, live, few)
		}
		r.checkpoint()
		var most, mostMoved uint64
		for step := few; step < 5*len(r.places); step++ {
			block, folds, moved := step, r.counters.Hot.Folds, r.counters.Relocated
			if step >= len(r.places) {
				block = random.IntN(len(r.places))
			}
			r.mustWrite(block)
			most = max(most, r.counters.Hot.Folds-folds)
			mostMoved = max(mostMoved, r.counters.Relocated-moved)
		}
		r.verify()
		t.Logf("%s: at most %.1f erase blocks were folded for a write, and %d moved in all", name, float64(most)/float64(c.wordlines), mostMoved/64)
		if int(most) > 6*c.wordlines || mostMoved > 30*64 {
			t.Fail()
		}
	}
}

func TestDataThatHasLostItsHeatLeavesTheHotMode(t *testing.T) {
	measure := func(r *rig) uint64 {
		random, once := rand.New(rand.NewPCG(1, 1)), len(r.wordlines)/4
		for step := range 3 * once {
			r.mustWrite(step % once)
		}
		for step := range 60 * len(r.wordlines) {
			if step == 40*len(r.wordlines) {
				r.ResetCounters()
			}
			r.mustWrite(once + random.IntN(len(r.wordlines)*4/10))
		}
		return r.counters.Erases
	}
	g := Geometry{Blocks: 256, Wordlines: 64, HotWordlines: 24, Dies: 1}
	mixed, raw := measure(newMixedRig(t, code{14, true}, g, 0.9, settings{})), measure(newRig(t, code{1, true}, g, 0.9, settings{}))
	if float64(raw) < 0.97*float64(mixed) {
		t.Errorf("%d erases, and %d uncoded", mixed, raw)
	}
}

func TestACacheKeepsToItsOwnEraseBlocks(t *testing.T) {
	g := Geometry{Blocks: 128, Wordlines: 32, HotWordlines: 8, Dies: 2}
	r, random := newMixedRig(t, code{1, true}, g, 0.8, settings{AdmitAll: true, CacheBlocks: 10}), rand.New(rand.NewPCG(1, 1))
	var used []Place
	for step := range 100_000 {
		p := r.mustWrite(random.IntN(len(r.places)))
		if block := p.Wordline / r.blocks.perBlock; !slices.Contains(used, block) {
			used = append(used, block)
		}
		if p.Coding != Coding(HotMode) || len(used) > 10 {
			t.Fatalf("write %d is %+v, after writes to %v", step, p, used)
		}
	}
}

// A mount takes checkpoints, and a run does not. Checkpoints must neither mix the hot mode's quiet data with its busiest, nor keep a stream from its next erase block.
func TestCheckpointsHardlyChangeTheErasesOfTwoModes(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, c := range []struct {
		hot    code
		policy settings
	}{{code{14, false}, settings{}}, {code{14, false}, settings{Separate: true}}, {code{9, true}, settings{}}, {code{1, true}, settings{AdmitAll: true}}} {
		measure := func(checkpoints bool) Counters {
			g := Geometry{Blocks: 256, Wordlines: 32, HotWordlines: 12, Dies: 1}
			r := newMixedRig(t, c.hot, g, 0.75, c.policy)
			for block := range r.places {
				r.mustWrite(block)
			}
			blocks := rand.NewZipf(rand.New(rand.NewPCG(1, 1)), 1.2, 1, uint64(len(r.places)-1))
			chip := g.Blocks * g.Wordlines
			for step := range 60 * chip {
				if step == 30*chip {
					r.ResetCounters()
				}
				if checkpoints && step%50_000 == 0 {
					r.checkpoint()
				}
				r.mustWrite(int(blocks.Uint64()))
			}
			return r.counters
		}
		with := measure(true)
		without := measure(false)
		erases := float64(with.Erases) / float64(without.Erases)
		t.Logf("%+v: %.3f times the erases, and %d folds against %d", c, erases, with.Hot.Folds, without.Hot.Folds)
		if math.Abs(erases-1) > 0.07 {
			t.Fail()
		}
	}
}

// Each mount starts the scheme anew, which then knows no lives, has seen no relocation, and finds what the mount before has left in the hot mode.
func TestShortMountsOfANewChipCostNoMoreThanUncodedOnes(t *testing.T) {
	for _, writesAMount := range []int{500, 2000, 24_000} {
		measure := func(r *rig) (erases int) {
			random := rand.New(rand.NewPCG(1, 1))
			for step := range 48_000 {
				if step%writesAMount == 0 {
					r.checkpoint()
					r.restart()
				}
				hotSet := step < 4000 // the hot set fills the hot mode, and is then written no more than the rest
				r.mustWrite(random.IntN(map[bool]int{true: 500, false: 2600}[hotSet]))
			}
			for _, wear := range r.Wear() {
				erases += wear
			}
			return erases
		}
		g := Geometry{Blocks: 288, Wordlines: 16, HotWordlines: 6, Dies: 1}
		mixed, raw := measure(newMixedRig(t, code{14, true}, g, 0.9, settings{})), measure(newRig(t, code{1, true}, g, 0.9, settings{}))
		if float64(raw) < 0.97*float64(mixed) {
			t.Errorf("with %d writes a mount, %d erases, and %d uncoded", writesAMount, mixed, raw)
		}
	}
}

func TestNoStreamThatASchemeHasTurnedFromKeepsItsEraseBlock(t *testing.T) {
	first := 0
	r := newMixedRig(t, code{3, true}, Geometry{Blocks: 32, Wordlines: 8, HotWordlines: 4, Dies: 1}, 0.7, changed(func(s *placement.Scheme) {
		s.Streams = []placement.Stream{{}, {}, {}, {}, {Mode: placement.Hot}}
		s.Place = func(placement.Chip, placement.Write) int { return first }
		s.Relocate = func(placement.Chip, placement.Move) int { return first + 1 }
	}))
	random := rand.New(rand.NewPCG(1, 1))
	for turn := range 10 {
		first = turn % 2 * 2
		for range 3*len(r.wordlines) + turn {
			r.mustWrite(random.IntN(len(r.places)))
		}
		left := r.streams.dies[0][2-first:]
		if left[0].room()+left[1].room() > 0 {
			t.Fatalf("after turn %d, the streams are %v", turn, r.streams.dies[0])
		}
	}
	r.verify()
}
