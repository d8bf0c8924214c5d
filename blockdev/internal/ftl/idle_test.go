package ftl

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
)

// idle does so many rounds of idle work, or fewer if the work runs out, and reports whether the work ran out.
func (r *rig) idle(rounds int) (ranOut bool) {
	for range rounds {
		before := r.counters.Relocated + r.counters.Erases
		worked, err := r.Idle()
		operations := r.counters.Relocated + r.counters.Erases - before
		switch {
		case operations > uint64(r.config.Geometry.Dies):
			r.t.Fatalf("one round made %d operations on %d dies", operations, r.config.Geometry.Dies)
		case errors.Is(err, ErrCheckpoint):
			r.checkpoint()
		case err != nil:
			r.t.Fatal(err)
		case !worked:
			return true
		}
	}
	return false
}

func ownAddress(block uint32) int64 { return int64(block) }

// Writes, trims and restarts with another policy all cut into victims that are half moved. With no restart, no block may serve past its endurance.
func TestIdleWorkAndPlacementByAddressKeepTheRulesOnAnyChip(t *testing.T) {
	seeds := randomChips()
	var total Counters
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 4))
			r := newWearingRig(t, random, seed%2 == 0)
			if seed%4 >= 2 {
				r.endurance = nil
			}
			r.strict = seed%8 < 2
			for step := 0; step < 6000 && !r.WornOut(); step++ {
				block := random.IntN(1 + random.IntN(len(r.places)))
				switch n := random.IntN(400); {
				case step == 0 || n == 0 && !r.strict:
					policy := r.randomPolicy(random)
					policy.IdleWork = random.IntN(5) > 0
					r.config.Address = []func(uint32) int64{nil, ownAddress, func(uint32) int64 { return 0 }}[random.IntN(3)]
					total.IdleRelocations += r.counters.IdleRelocations
					r.restartWith(policy)
				case n < 5:
					r.checkpoint()
				case n < 15:
					r.Drop(uint32(block), Unmapped)
				case n < 17 && r.settings.IdleWork:
					if !r.idle(10 * len(r.wordlines)) {
						t.Fatalf("idle work never ends with %+v", r.config)
					}
				case n < 80 && r.settings.IdleWork:
					r.idle(random.IntN(8))
				default:
					_, err := r.write(block)
					if err != nil && (r.endurance == nil || !errors.Is(err, ErrWornOut)) {
						t.Fatal(err)
					}
				}
			}
			r.verify()
		})
	}
	if total.IdleRelocations < 100*seeds {
		t.Errorf("idle work made only %d relocations", total.IdleRelocations)
	}
}

func TestByAddressEveryBlockStaysOnItsDie(t *testing.T) {
	const dies = 4
	g := Geometry{Blocks: 40 * dies, Wordlines: 16, HotWordlines: 6, Dies: dies}
	for _, c := range []struct {
		config Config
		policy settings
	}{
		{Config{Code: code{1, true}}, settings{}},
		{Config{Code: code{5, false}}, settings{}},
		{Config{Code: code{1, true}}, settings{Separate: true, WearGap: 2}},
		{Config{Code: code{1, true}, Hot: code{5, true}}, settings{}},
		{Config{Code: code{1, true}, Hot: code{1, true}}, settings{AdmitAll: true, IdleWork: true}},
	} {
		c.config.Geometry = g
		c.config.Address = func(block uint32) int64 { return 3 * int64(block) }
		r, random := newRigFor(t, c.config, 0.8, c.policy), rand.New(rand.NewPCG(1, 1))
		for step := range 60_000 {
			r.mustWrite(random.IntN(1 + random.IntN(len(r.places))))
			if step%1000 == 0 {
				r.checkpoint()
			}
			if c.policy.IdleWork {
				r.idle(step % 2)
			}
		}
		for block, w := range r.places {
			if w >= 0 && int(w/r.blocks.perBlock)%dies != 3*block%dies || r.counters.Relocated == 0 {
				t.Fatalf("%+v: block %d is at %d", c, block, w)
			}
		}
	}
}

func TestAfterIdleWorkABurstWaitsForNoCollection(t *testing.T) {
	g := Geometry{Blocks: 200, Wordlines: 32, HotWordlines: 8, Dies: 2}
	for _, c := range []struct {
		config Config
		policy settings
		burst  int
	}{
		{Config{Code: code{1, true}}, settings{}, 128},
		{Config{Code: code{1, true}, Hot: code{1, true}}, settings{AdmitAll: true, CacheBlocks: 20}, 144},
		{Config{Code: code{1, true}, Hot: code{1, true}}, settings{AdmitAll: true}, 144},
	} {
		c.config.Geometry = g
		c.policy.IdleWork = true
		r, random := newRigFor(t, c.config, 0.6, c.policy), rand.New(rand.NewPCG(1, 1))
		for range 30_000 {
			r.mustWrite(random.IntN(len(r.places)))
		}
		r.ResetCounters()
		r.idle(1 << 20)
		_, hot := r.HotSize()
		for range c.burst {
			r.mustWrite(random.IntN(len(r.places)))
		}
		if hot > g.Dies*g.HotWordlines || r.counters.Relocated != r.counters.IdleRelocations || r.counters.Erases != r.counters.IdleErases {
			t.Errorf("%+v left %d blocks in the hot mode, and had %+v", c.config, hot, r.counters)
		}
	}
}
