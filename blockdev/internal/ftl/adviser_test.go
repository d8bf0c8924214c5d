package ftl

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
	"github.com/womfs/womfs/internal/testkit/chaos"
)

// Each restart brings another scheme, which finds the open erase blocks of the scheme before. Two chips in three are filled to their last block.
func TestNoAdviceLosesDataOrStopsAFullChip(t *testing.T) {
	var total Counters
	for seed := range randomChips() {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 6))
			r := newWearingRig(t, random, seed%2 == 0)
			if seed%3 > 0 {
				r = newRigFor(t, r.config, 1, settings{})
			}
			for range 6 {
				policy := r.randomPolicy(random)
				policy.IdleWork = random.IntN(3) == 0
				policy.Scheme = []func(placement.Shape) placement.Scheme{nil, schemes.SepBIT, chaos.Factory(random.Uint64()).New}[min(random.IntN(6), 2)]
				r.config.Address = []func(uint32) int64{nil, ownAddress}[random.IntN(2)]
				r.restartWith(policy)
				r.churn(random)
				total.Evicted += r.counters.Evicted
				total.Overruled += r.counters.Overruled
			}
			r.verify()
		})
	}
	if total.Evicted < 100*randomChips() || total.Overruled < 100*randomChips() {
		t.Errorf("only %d evictions, and %d answers overruled", total.Evicted, total.Overruled)
	}
}

// churn writes every block, and then writes, trims, checkpoints and idles at random.
func (r *rig) churn(random *rand.Rand) {
	for step := range len(r.places) + 300 {
		block := step
		if step >= len(r.places) {
			block = random.IntN(1 + random.IntN(len(r.places)))
		}
		_, err := r.write(block)
		if err != nil && (r.endurance == nil || !errors.Is(err, ErrWornOut)) {
			r.t.Fatal(err)
		}
		switch n := random.IntN(200); {
		case n == 0:
			r.Drop(uint32(block), Unmapped)
		case n < 3:
			r.checkpoint()
		case n == 3 && r.settings.IdleWork && !r.idle(100*len(r.wordlines)):
			r.t.Fatalf("idle work never ends with %+v", r.config)
		}
	}
}

// changed returns settings whose scheme is Plain with a test's change.
func changed(change func(*placement.Scheme)) settings {
	return settings{Scheme: func(shape placement.Shape) placement.Scheme {
		scheme := schemes.Plain(shape)
		change(&scheme)
		return scheme
	}}
}

func TestLegalAdviceIsFollowedAndEachEventIsTold(t *testing.T) {
	const streams = 4
	var wrote, trimmed, erased uint64
	chosen := placement.None
	r := newRig(t, code{1, true}, Geometry{Blocks: 4096, Wordlines: 4, Dies: 1}, 0.7, changed(func(s *placement.Scheme) {
		s.Streams = make([]placement.Stream, streams)
		s.Place = func(_ placement.Chip, w placement.Write) int { return w.Block % streams }
		s.Relocate = func(_ placement.Chip, m placement.Move) int { return m.Block % streams }
		s.Victim = func(chip placement.Chip, _ placement.Collection) placement.Victim {
			for chosen = (chosen + 1) % 4096; !chip.EraseBlock(chosen).Collectable; {
				chosen = (chosen + 1) % 4096
			}
			return placement.Victim{EraseBlock: chosen}
		}
		s.Collecting = func(_ placement.Chip, index int) {
			if index != chosen {
				t.Fatalf("the victim is %d, not %d", index, chosen)
			}
		}
		s.Wrote = func(placement.Chip, int, placement.Mode) { wrote++ }
		s.Trimmed = func(placement.Chip, int) { trimmed++ }
		s.Erased = func(placement.Chip, int) { erased++ }
	}))
	random := rand.New(rand.NewPCG(1, 1))
	for range 50_000 {
		r.mustWrite(random.IntN(len(r.places)))
	}
	r.mustWrite(0)
	r.Drop(0, Unmapped)
	r.Drop(0, Unmapped)
	if c := r.counters; wrote != 50_001 || trimmed != 1 || erased != c.Erases || c.Relocated == 0 || c.Overruled > 0 || c.Illegal != (Illegal{}) {
		t.Errorf("told of %d writes, %d trims and %d erases; counted %d erases and %d answers overruled", wrote, trimmed, erased, c.Erases, c.Overruled)
	}
	chip, live := r.adviser.view, 0
	for index := range r.blocks.all {
		for block := range chip.Blocks(index) {
			live++
			if chip.Locate(block) != index || chip.EraseBlock(index).Stream != block%streams {
				t.Fatalf("block %d is in %+v", block, chip.EraseBlock(index))
			}
		}
	}
	if live != chip.Usage().Live || live != int(r.mapped) || chip.Locate(0) != placement.None {
		t.Errorf("the erase blocks list %d blocks, and the map has %d", live, r.mapped)
	}
}

func TestASchemeCanTurnDownRewritesInPlace(t *testing.T) {
	r := newRig(t, code{3, true}, Geometry{Blocks: 16, Wordlines: 8, Dies: 1}, 0.5, changed(func(s *placement.Scheme) {
		s.Rewrite = func(_ placement.Chip, block int) bool { return block == 0 }
	}))
	for _, block := range []int{0, 0, 1, 1, 1} {
		r.mustWrite(block)
	}
	if r.counters.InPlace != 1 || r.counters.Fresh != 4 {
		t.Errorf("%d writes in place, and %d fresh", r.counters.InPlace, r.counters.Fresh)
	}
}

func TestAnEvictedBlockLeavesItsWritesToAnother(t *testing.T) {
	var evict []int
	r := newMixedRig(t, code{3, true}, Geometry{Blocks: 16, Wordlines: 8, HotWordlines: 4, Dies: 1}, 0.5, changed(func(s *placement.Scheme) {
		s.Streams = append(s.Streams, placement.Stream{Mode: placement.Hot})
		s.Place = func(placement.Chip, placement.Write) int { return 2 }
		s.Evict = func(placement.Chip, int) int {
			if len(evict) == 0 {
				return placement.None
			}
			defer func() { evict = evict[1:] }()
			return evict[0]
		}
	}))
	for block := range r.places { // until the hot mode may borrow no more
		if r.streams.dies[0][2].room() == 0 && !r.pools.canBorrow() {
			break
		}
		r.mustWrite(block)
	}
	evict = []int{1}
	left := r.Locate(1)
	p := r.mustWrite(len(r.places) - 1)
	if c := r.counters; p.Wordline != left || p.Write != 2 || r.CodingAt(r.Locate(1)) != Coding(BaseMode) || c.Evicted != 1 || c.Hot.Folds != 1 || c.Erases > 0 {
		t.Errorf("after an eviction from %d the write is %+v, with %d evictions and %d erases", left, p, c.Evicted, c.Erases)
	}
	r.verify()
}

// An eviction needs a wordline of the base mode. If the engine collected for the hot write that waits instead, a scheme would erase a hot erase block with writes left.
func TestAnEvictionCollectsForTheBaseMode(t *testing.T) {
	const hotStream = 2
	next, evicting, victims := 0, false, 0
	r := newMixedRig(t, code{3, true}, Geometry{Blocks: 32, Wordlines: 8, HotWordlines: 4, Dies: 1}, 0.5, changed(func(s *placement.Scheme) {
		s.Streams = append(s.Streams, placement.Stream{Mode: placement.Hot})
		s.Place = func(placement.Chip, placement.Write) int { return hotStream }
		s.Evict = func(chip placement.Chip, _ int) int {
			next = (next + 1) % 64
			evicting = next%4 > 0 && chip.Locate(next) != placement.None
			if !evicting {
				return placement.None
			}
			return next
		}
		s.Wrote = func(placement.Chip, int, Mode) { evicting = false }
		s.Victim = func(_ placement.Chip, c placement.Collection) placement.Victim {
			if evicting && c.For == BaseMode {
				victims++
			}
			return placement.Victim{EraseBlock: placement.None}
		}
	}))
	for step := range 2000 {
		r.mustWrite(step % 64)
	}
	r.verify()
	if victims < 20 {
		t.Errorf("%d victims for the base mode, during %d evictions", victims, r.counters.Evicted)
	}
}

func TestASchemeThatCannotRunIsRefused(t *testing.T) {
	for want, change := range map[string]func(*placement.Scheme){
		"needs both": func(s *placement.Scheme) { s.Relocate = nil },
		"0 streams":  func(s *placement.Scheme) { s.Streams = nil },
		"twin 0":     func(s *placement.Scheme) { s.Twins = []placement.Scheme{{}} },
		"66 streams": func(s *placement.Scheme) { s.Streams = slices.Repeat(s.Streams, 33) },
	} {
		_, err := New(Config{Code: code{1, true}, Geometry: Geometry{Blocks: 8, Wordlines: 8, Dies: 1}, Capacity: 8, Scheme: changed(change).Scheme}, nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, not %q", err, want)
		}
	}
}

func TestTheReciprocalDividesExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		wordlines := 1 + random.IntN(1<<random.IntN(22))
		blocks := newEraseBlocks(Config{Code: code{1, true}, Geometry: Geometry{Blocks: 1, Wordlines: wordlines, Dies: 1}})
		first := random.IntN(1<<31) / wordlines * wordlines
		for _, w := range []int{0, first, max(first-1, 0), 1<<31 - 1} {
			if got := blocks.indexOf(Place(w)); got != w/wordlines {
				t.Fatalf("%d over %d is not %d", w, wordlines, got)
			}
		}
	}
}
