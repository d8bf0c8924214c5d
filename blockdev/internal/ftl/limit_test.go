package ftl

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
	"github.com/womfs/womfs/internal/testkit/chaos"
)

// newRisingRig has codes whose levels rise with each write, in the last mode and in its steps.
func newRisingRig(t *testing.T, random *rand.Rand, mixed, full bool) *rig {
	r := newWearingRig(t, random, mixed)
	config, last := r.config, risingCode{code{2 + random.IntN(8), random.IntN(2) == 0}}
	if mixed {
		config.Hot = last
	} else {
		config.Code = last
	}
	for i := range config.Steps {
		config.Steps[i] = risingCode{code{1 + random.IntN(last.writes), random.IntN(2) == 0}}
	}
	if full {
		return newRigFor(t, config, 1, settings{})
	}
	rising := newRigFor(t, config, float64(config.Capacity)/float64(len(r.programs)), settings{})
	rising.endurance = r.endurance
	return rising
}

// writeTogether chooses a few writes before it settles the first write. Some of the writes fail.
func (r *rig) writeTogether(random *rand.Rand) {
	var programs []Program
	first := random.IntN(len(r.places))
	for block := first; block < min(first+8, len(r.places)); block++ {
		p := Program{Block: uint32(block)}
		if random.IntN(2) == 0 && r.AwaitsNeighbour(p.Block) || !r.Choose(&p) {
			break
		}
		programs = append(programs, p)
	}
	for _, p := range programs {
		p.Failed = p.Write > 1 && random.IntN(10) == 0
		if !p.Failed {
			r.program(&p)
		}
		r.Settle(&p)
	}
}

func TestTheLimitHoldsUnderAnySchemeAndStopsNoChip(t *testing.T) {
	var evicted uint64
	for seed := range randomChips() {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 8))
			r := newRisingRig(t, random, seed%2 == 0, seed%3 == 0)
			for range 4 {
				policy := r.randomPolicy(random)
				policy.BitlineLimit = 2 + random.IntN(8)
				policy.IdleWork = random.IntN(3) == 0
				policy.Scheme = []func(placement.Shape) placement.Scheme{nil, nil, schemes.SepBIT, chaos.Factory(random.Uint64()).New}[random.IntN(4)]
				r.restartWith(policy)
				r.churn(random)
				for range 100 {
					r.writeTogether(random)
					if _, err := r.write(random.IntN(len(r.places))); err != nil && (r.endurance == nil || !errors.Is(err, ErrWornOut)) {
						t.Fatal(err)
					}
				}
				r.verify()
				r.checkLimit(policy)
				if policy.Scheme == nil {
					evicted += r.counters.Evicted
				}
			}
		})
	}
	if evicted < 20*randomChips() {
		t.Errorf("only %d laggards were evicted", evicted)
	}
}

func (r *rig) checkLimit(policy settings) {
	c := r.Counters()
	most := c.MaxBitline
	if r.blocks.mixed() {
		most = c.Hot.MaxBitline[HotMode]
	}
	for _, rises := range c.Rises[r.blocks.reuseMode:] {
		most = max(most, rises.Max)
	}
	if int(most) > policy.BitlineLimit || policy.Scheme == nil && c.Illegal != (Illegal{}) {
		r.t.Fatalf("%d levels along the bitlines and illegal answers in %q, with %+v", most, c.Illegal, r.config)
	}
}

// inPlaceWatch fails a relocation that rewrites a wordline that a checkpoint points to.
type inPlaceWatch struct {
	*rig
	rewrites *int
}

func (w inPlaceWatch) Relocate(p *Program) error {
	if w.stored[p.Wordline] > 0 {
		w.t.Fatalf("%+v could tear a block that the host has not written", p)
	}
	if w.places[p.Block] == p.Wordline {
		*w.rewrites++
	}
	return w.rig.Relocate(p)
}

func TestOnlyALaggardThatNoCheckpointHasIsRewrittenWhereItLies(t *testing.T) {
	r := newRigFor(t, Config{Code: risingCode{code{8, true}}, Geometry: Geometry{Blocks: 40, Wordlines: 16, Dies: 1}}, 0.75, settings{BitlineLimit: 6})
	rewrites := 0
	r.room.collector.mover.chip = inPlaceWatch{r, &rewrites}
	random := rand.New(rand.NewPCG(1, 1))
	for step := range 50_000 {
		r.mustWrite(random.IntN(len(r.places)))
		if step > 25_000 && step%3000 == 0 {
			r.checkpoint()
		}
	}
	r.verify()
	if rewrites < 100 || uint64(rewrites) == r.counters.Evicted {
		t.Errorf("%d of %d laggards were rewritten where they lay", rewrites, r.counters.Evicted)
	}
}

func TestCheckpointsCostFewErasesUnderALimit(t *testing.T) {
	for _, c := range []struct {
		dies              int
		mayTear, separate bool
	}{{1, false, false}, {1, false, true}, {1, true, false}, {1, true, true}, {4, false, false}, {4, false, true}, {8, true, false}} {
		erases := func(checkpoints bool) float64 {
			config := Config{Code: risingCode{code{14, c.mayTear}}, Geometry: Geometry{Blocks: 200, Wordlines: 24, Dies: c.dies}, Volatile: !checkpoints}
			r := newRigFor(t, config, 0.8, settings{BitlineLimit: 5, Separate: c.separate})
			return float64(r.measureUniform(70_000, 150_000, checkpoints, 10_000).Erases)
		}
		if ratio := erases(true) / erases(false); ratio > 1.2 {
			t.Errorf("%+v: checkpoints make %.2f times the erases, which is over 1.2", c, ratio)
		}
	}
}

func TestAPrivateStreamsStaleWordlinesGoToNoOther(t *testing.T) {
	r := newRig(t, code{6, true}, Geometry{Blocks: 64, Wordlines: 8, Dies: 1}, 0.5, changed(func(s *placement.Scheme) {
		s.Streams = []placement.Stream{{Private: true}, {Private: true}}
		s.Place = func(_ placement.Chip, w placement.Write) int { return w.Block % 2 }
		s.Relocate = func(_ placement.Chip, m placement.Move) int { return m.Block % 2 }
		s.Rewrite = func(placement.Chip, int) bool { return false }
	}))
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		p := r.mustWrite(random.IntN(len(r.places)))
		if stream := r.blocks.at(p.Wordline).stream; uint32(stream) != p.Block%2 {
			t.Fatalf("%+v is in stream %d", p, stream)
		}
	}
	if r.counters.Reused < 10_000 {
		t.Errorf("only %d wordlines were reused", r.counters.Reused)
	}
}
