package ftl

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAnyChipAndPolicyKeepsTheRulesToTheEndOfItsLife(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		g := Geometry{Dies: (1 + random.IntN(2)) * (1 + random.IntN(3)), Wordlines: 2 + random.IntN(7)}
		g.Blocks = g.Dies * (4 + random.IntN(9))
		c := code{1 + random.IntN(5), random.IntN(2) == 0}
		policy := settings{GC: GCs()[random.IntN(len(GCs()))], NoReuse: random.IntN(4) == 0, WearGap: random.IntN(3), Seed: seed, Atomic: seed%5 == 0}
		if seed >= 200 {
			policy.Separate = true
			g.Blocks *= 3
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := newRig(t, c, g, []float64{0.3, 0.6, 1}[seed%3], policy)
			for i := 0; seed%2 == 1 && i < g.Blocks; i++ {
				r.endurance = append(r.endurance, []int{2 + random.IntN(6)})
			}
			for step := 0; step < 3000 || r.endurance != nil && !r.WornOut(); step++ {
				block := random.IntN(1 + random.IntN(len(r.places)))
				switch n := random.IntN(200); {
				case n < 190:
					if _, err := r.write(block); err != nil && (r.endurance == nil || !errors.Is(err, ErrWornOut)) {
						t.Fatal(err)
					}
				case n < 194:
					r.Drop(uint32(block), Unmapped)
				case n < 199:
					r.checkpoint()
				default:
					r.restart()
					r.verify()
				}
			}
			r.verify()
			good := 0
			for block := range r.blocks.all {
				if !r.Worn(block, 0) {
					good++
				}
			}
			if r.WornOut() && (good-g.Overhead())*int(r.blocks.perBlock) >= len(r.places) {
				t.Errorf("it is worn out with %d good blocks of %d", good, g.Blocks)
			}
		})
	}
}

// The ranking must give what a look at every block would.
func TestTheVictimIsTheBestOfAllTheBlocks(t *testing.T) {
	for gc, score := range map[string]func(*Map, *eraseBlock) float64{
		"cost-benefit": costBenefit,
		"greedy":       func(_ *Map, b *eraseBlock) float64 { return -float64(b.live)*1e9 - float64(b.lostAt) },
		"fifo":         func(_ *Map, b *eraseBlock) float64 { return -float64(b.filledAt) },
	} {
		r, random := newRig(t, code{3, true}, Geometry{Blocks: 40, Wordlines: 16, Dies: 1}, 0.8, settings{GC: gc}), rand.New(rand.NewPCG(1, 1))
		for step := range 20000 {
			r.mustWrite(random.IntN(1 + random.IntN(len(r.places))))
			if step%7 == 0 {
				r.Drop(uint32(random.IntN(len(r.places))), Unmapped)
			}
			limit, want := int(r.blocks.all[0].wear)+random.IntN(5)-2, -1
			for i := range r.blocks.all {
				if b := &r.blocks.all[i]; b.state == filled && b.live < int32(r.blocks.perBlock) && int(b.wear) <= limit && (want < 0 || score(r.Map, b) > score(r.Map, &r.blocks.all[want])) {
					want = i
				}
			}
			if got := r.ranking.take(0, baseVictims, limit); got != want {
				t.Fatalf("%s, step %d: the victim is %d, not %d", gc, step, got, want)
			} else if got >= 0 {
				r.blocks.unrank(got)
			}
		}
	}
}

func TestWordlinesComeFromTheDiesInTurn(t *testing.T) {
	const dies = 6
	r, random := newRig(t, code{3, true}, Geometry{Blocks: 20 * dies, Wordlines: 16, Dies: dies}, 0.7, settings{}), rand.New(rand.NewPCG(1, 1))
	next := 0
	for range 50000 {
		before := r.counters.InPlace
		p := r.mustWrite(random.IntN(len(r.places)))
		if r.counters.InPlace > before {
			continue
		} else if die := int(p.Wordline/r.blocks.perBlock) % dies; die != next {
			t.Fatalf("a wordline came from die %d in the turn of %d", die, next)
		}
		next = (next + 1) % dies
	}
	var erases [dies]float64
	for block, wear := range r.Wear() {
		erases[block%dies] += float64(wear)
	}
	if r.counters.Relocated == 0 || slices.Max(erases[:]) > 1.05*slices.Min(erases[:]) {
		t.Errorf("%d relocations, and erases by die of %v", r.counters.Relocated, erases)
	}
}

// measureUniform returns the counters of the random writes from one step to another. With checkpoints, there is a checkpoint every so many steps.
func (r *rig) measureUniform(from, to int, checkpoints bool, every int) Counters {
	random := rand.New(rand.NewPCG(1, 1))
	for step := range to {
		if step == from {
			r.ResetCounters()
		}
		r.mustWrite(random.IntN(len(r.places)))
		if checkpoints && step%every == 0 {
			r.checkpoint()
		}
	}
	return r.counters
}

// After a checkpoint, a code that is not tear-safe must move each block once. So blocks can stay in place only for as long as free wordlines last.
func TestACodeThatIsNotTearSafeStaysInPlaceBetweenCheckpoints(t *testing.T) {
	for _, c := range []struct{ fill, inPlace float64 }{{0.25, 0.8}, {0.5, 0.25}, {0.75, 0.015}} {
		measure := func(checkpoints bool) Counters {
			r := newRig(t, code{14, false}, Geometry{Blocks: 64, Wordlines: 95, Dies: 1}, c.fill, settings{})
			if checkpoints {
				r.mustWrite(0)
				r.checkpoint()
			}
			return r.measureUniform(200_000, 600_000, checkpoints, 100_000)
		}
		with, without := measure(true), measure(false)
		inPlace, erases := float64(with.InPlace)/float64(with.Fresh+with.InPlace+with.Reused+with.Relocated), float64(with.Erases)/float64(without.Erases)
		t.Logf("%v full: %.3f in place, %.3f times the erases", c.fill, inPlace, erases)
		if inPlace < c.inPlace || math.Abs(erases-1) > 0.03 {
			t.Fail()
		}
	}
}
