package ftl

import (
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"hash"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

const releasedCounters = "testdata/counters.txt"

var renew = flag.Bool("renew", false, "store the counters of the random chips, after a change that is meant to move them") //nolint:gochecknoglobals // go test parses flags before any test runs

// risingCode is a code whose writes each take two more levels, so that a bitline limit has an effect.
type risingCode struct{ code }

func (risingCode) Ceiling(write int) int { return 2 * write }

// trial runs a random load on a random chip, under policies that change at each restart.
type trial struct {
	*rig
	random *rand.Rand
	// digest takes the wordline of each write of the host, and the counters before each restart.
	digest hash.Hash32
	total  Counters
	// patient says that the phases are long enough for data in the hot mode to lose its heat.
	patient bool
}

func newTrial(t *testing.T, seed uint64) *trial {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 5))
	r := newWearingRig(t, random, seed%3 > 0)
	patient := seed%12 == 1
	if seed%4 > 0 {
		// Heat and prices need a larger chip, which must not wear out.
		config := r.config
		config.Geometry.Blocks *= 3
		if config.Hot == nil {
			config.Code = risingCode{config.Code.(code)}
		}
		if patient {
			config.Hot = code{14, seed%24 == 1}
		}
		r = newRigFor(t, config, []float64{0.5, 0.75, 0.9, 1}[random.IntN(4)], settings{})
	}
	return &trial{rig: r, random: random, digest: crc32.NewIEEE(), patient: patient}
}

func (r *trial) changePolicy() {
	r.noteCounters()
	policy := r.randomPolicy(r.random)
	policy.IdleWork = r.random.IntN(3) == 0
	policy.Seed = r.random.Uint64()
	if _, rises := r.config.Code.(risingCode); rises && r.random.IntN(3) == 0 {
		policy.BitlineLimit = 2 + r.random.IntN(6)
	}
	if r.patient {
		policy.AdmitAll = false
		policy.CacheBlocks = 0
	}
	r.config.Address = []func(uint32) int64{nil, nil, ownAddress}[r.random.IntN(3)]
	r.restartWith(policy)
}

func (r *trial) noteCounters() {
	c := r.Counters()
	fmt.Fprint(r.digest, c.Fresh, c.InPlace, c.Reused, c.Relocated, c.ByGeneration, c.MaxWordline, c.MaxBitline, c.Erases,
		c.ErasedWordlines, c.ErasedSpread, c.Hot, c.SteppedDown, c.IdleRelocations, c.IdleErases, r.Wear(), r.Live())
	r.total.Relocated += c.Relocated
	r.total.Erases += c.Erases
	r.total.Hot.Programs += c.Hot.Programs
	r.total.Hot.Folds += c.Hot.Folds
}

// phase writes to a part of the data with some skew. The busiest blocks move from one phase to the next.
func (r *trial) phase() {
	capacity := r.config.Capacity
	data := []int{capacity, 1 + r.random.IntN(capacity)}[r.random.IntN(2)]
	skew, shift := r.random.IntN(4), r.random.IntN(data)
	checkpointEvery := []int{200, 2000}[r.random.IntN(2)]
	trims := r.random.IntN(2) == 0
	for block := data; trims && block < capacity; block++ {
		r.Drop(uint32(block), Unmapped)
	}
	fills := r.random.IntN(2) == 0
	steps := r.random.IntN(5 * capacity)
	if r.patient {
		steps *= 8
	}
	for step := range steps {
		rank := r.random.IntN(data)
		for range skew {
			rank = r.random.IntN(1 + rank)
		}
		if fills && step < data {
			rank = step
		}
		r.step((rank+shift)%data, checkpointEvery)
	}
}

// swell codes as much data as the hot mode holds, and then fills the chip, which starves the base mode.
func (r *trial) swell() {
	g, capacity := r.config.Geometry, r.config.Capacity
	few := min(g.Blocks*g.HotWordlines*6/10, capacity)
	for range 20 * few {
		r.step(r.random.IntN(few), 2000)
	}
	for block := few; block < capacity; block++ {
		r.step(block, 2000)
	}
}

func (r *trial) step(block, checkpointEvery int) {
	switch n := r.random.IntN(100); {
	case r.WornOut():
	case r.random.IntN(checkpointEvery) == 0:
		r.checkpoint()
	case n < 2:
		r.Drop(uint32(block), Unmapped)
	case n < 7 && r.settings.IdleWork:
		r.idle(r.random.IntN(12))
	default:
		p, err := r.write(block)
		if err != nil && !errors.Is(err, ErrWornOut) {
			r.t.Fatal(err)
		}
		r.digest.Write(binary.LittleEndian.AppendUint32(nil, uint32(p.Wordline)))
	}
}

// Published figures must be reproducible, so a change to the engine or to a default scheme may not move one write.
func TestTheDefaultSchemesPlaceEveryWriteAsReleased(t *testing.T) {
	recorded, err := os.ReadFile(releasedCounters)
	if err != nil && !*renew {
		t.Fatal(err)
	}
	lines := "seed relocated erases hot_programs folds digest\n"
	for seed := range randomChips() / 2 {
		r := newTrial(t, seed)
		for phase := range 9 {
			if phase%3 == 0 {
				r.changePolicy()
			}
			if phase == 0 && r.patient {
				r.swell()
			}
			r.phase()
		}
		r.noteCounters()
		if r.counters.Illegal != (Illegal{}) {
			t.Errorf("with seed %d a default scheme gave illegal answers in %s", seed, r.counters.Illegal)
		}
		line := fmt.Sprintf("%d %d %d %d %d %08x\n", seed, r.total.Relocated, r.total.Erases, r.total.Hot.Programs, r.total.Hot.Folds, r.digest.Sum32())
		lines += line
		if !*renew && strings.Contains(string(recorded), fmt.Sprintf("\n%d ", seed)) != strings.Contains(string(recorded), "\n"+line) {
			t.Errorf("%s does not have %s", releasedCounters, line)
		}
	}
	if *renew {
		if err := os.WriteFile(releasedCounters, []byte(lines), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
