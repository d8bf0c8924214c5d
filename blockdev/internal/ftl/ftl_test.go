package ftl

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// code has as many writes as its value.
type code struct {
	writes   int
	tearSafe bool
}

func (c code) Writes() int    { return c.writes }
func (code) Ceiling(int) int  { return 15 }
func (c code) TearSafe() bool { return c.tearSafe }

// rig runs a table alone, on a chip that keeps the rules of flash and the promise to checkpoints.
type rig struct {
	*Table
	t        testing.TB
	programs []int    // of each wordline since its erase
	owners   []uint32 // of each wordline
	// endurance is the erases that each block takes in each coding, if they wear out.
	endurance [][]int
	// strict allows no program past that.
	strict     bool
	restarting bool
	stored     []int // for each wordline, 1 + the block that the last checkpoint has there
	records    struct {
		position      Position
		dies          []byte
		pages, blocks map[int][]byte
	}
}

func newRig(t testing.TB, c code, g Geometry, fill float64, policy Policy) *rig {
	t.Helper()
	return newRigFor(t, Config{Code: c, Geometry: g, Policy: policy}, fill)
}

func newRigFor(t testing.TB, config Config, fill float64) *rig {
	t.Helper()
	g := config.Geometry
	r := &rig{t: t, programs: make([]int, g.Blocks*g.Wordlines), owners: make([]uint32, g.Blocks*g.Wordlines)}
	r.stored = make([]int, len(r.programs))
	r.records.pages, r.records.blocks = map[int][]byte{}, map[int][]byte{}
	config.Capacity = min(int(fill*float64(len(r.programs))), g.MostCapacity())
	r.Table = New(config, r)
	if err := r.Start(); err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *rig) Erased(w Place) bool { return r.programs[w] == 0 }

func (r *rig) SetCoding(block int, _ Coding) {
	first := block * int(r.perBlock)
	if !r.restarting && slices.Max(r.programs[first:][:r.perBlock]) > 0 {
		r.t.Fatalf("erase block %d changes its mode without an erase", block)
	}
}

func (r *rig) Worn(block int, coding Coding) bool {
	return r.endurance != nil && int(r.blocks[block].wear) >= r.endurance[block][coding]
}

func (r *rig) Erase(block int) {
	for w, end := r.Span(block); w < end; w++ {
		if r.stored[w] > 0 || r.wordlines[w].state == live {
			r.t.Fatalf("wordline %d is erased while it is needed", w)
		}
		r.programs[w] = 0
	}
}

func (r *rig) Fetch(block uint32, from Place) bool {
	return r.programs[from] > 0 && r.owners[from] == block
}

func (r *rig) Relocate(p Program) (Program, error) {
	r.program(&p)
	return p, nil
}

func (r *rig) program(p *Program) {
	owner := r.stored[p.Wordline] - 1
	mode, code := r.modes[r.ModeAt(p.Wordline)], r.codings[p.Coding]
	r.programs[p.Wordline]++
	if r.programs[p.Wordline] != p.Write || p.Write > int(code.writes) || p.Wordline%r.perBlock >= mode.wordlines || r.blockOf(p.Wordline).state == retired {
		r.t.Fatalf("%+v is program %d of its wordline", p, r.programs[p.Wordline])
	} else if owner >= 0 && (owner != int(p.Block) || !code.code.TearSafe() || r.config.Atomic) {
		r.t.Fatalf("%+v risks block %d of the checkpoint", p, owner)
	}
	block := int(p.Wordline / r.perBlock)
	if r.strict && int(r.blocks[block].wear) > r.endurance[block][p.Coding] {
		r.t.Fatalf("%+v is in an erase block that is worn out for it: %+v", p, r.blocks[block])
	}
	r.owners[p.Wordline] = p.Block
	p.High = code.code.Ceiling(p.Write)
	p.Low = p.High - 2
}

func (r *rig) write(block int) (Program, error) {
	for checkpoints := 0; checkpoints < 100; {
		if p, ok := r.Choose(uint32(block)); ok {
			r.program(&p)
			r.Settle(&p)
			return p, nil
		}
		if err := r.MakeRoom(); errors.Is(err, ErrCheckpoint) {
			checkpoints++
			r.checkpoint()
		} else if err != nil {
			return Program{}, err
		}
	}
	return Program{}, fmt.Errorf("no checkpoint makes room with %+v", r.config)
}

func (r *rig) mustWrite(block int) Program {
	p, err := r.write(block)
	if err != nil {
		r.t.Fatal(err)
	}
	return p
}

func (r *rig) checkpoint() {
	r.records.position, r.records.dies = r.Position(), r.DiesRecord()
	r.BeginCheckpoint(func(i int, page []byte) { r.records.pages[i] = page }, func(i int, block []byte) { r.records.blocks[i] = block })
	r.EndCheckpoint()
	clear(r.stored)
	for block, w := range r.blockMap {
		if w >= 0 {
			r.stored[w] = block + 1
		}
	}
}

func (r *rig) restart() {
	r.checkpoint()
	for i, record := range r.records.blocks {
		streamAt := blockHeadBytes + int(r.perBlock)*wordlineBytes + 2
		if len(record) > streamAt && record[streamAt] != 0 && r.streamOf(i) != streamID(record[streamAt]) {
			r.t.Fatalf("the record of erase block %d would open it again", i)
		}
	}
	table := New(r.config, r)
	fits := table.LoadPosition(r.records.position) && (r.records.dies == nil || table.LoadDies(r.records.dies))
	r.restarting = true
	for i, block := range r.records.blocks {
		fits = fits && table.LoadBlock(i, block)
	}
	r.restarting = false
	for _, i := range slices.Sorted(maps.Keys(r.records.pages)) {
		if page := r.records.pages[i]; page != nil {
			_, ok := table.LoadPage(i, page, nil)
			fits = fits && ok
		}
	}
	if err := table.Start(); !fits || err != nil || table.retired != r.retired || table.wornOut != r.wornOut || !slices.Equal(table.blockMap, r.blockMap) {
		r.t.Fatalf("the records do not give the table back: fit %t, %v", fits, err)
	}
	r.Table = table
}

func (r *rig) verify() {
	r.t.Helper()
	for block, w := range r.blockMap {
		if w != Unmapped && (w < 0 || !r.Fetch(uint32(block), w)) {
			r.t.Fatalf("block %d is not at %d", block, w)
		}
	}
	if err := r.Audit(); err != nil {
		r.t.Fatal(err)
	}
}

func TestAnyChipAndPolicyKeepsTheRulesToTheEndOfItsLife(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		g := Geometry{Dies: (1 + random.IntN(2)) * (1 + random.IntN(3)), Wordlines: 2 + random.IntN(7)}
		g.Blocks = g.Dies * (4 + random.IntN(9))
		c := code{1 + random.IntN(5), random.IntN(2) == 0}
		policy := Policy{GC: GCs()[random.IntN(len(GCs()))], NoReuse: random.IntN(4) == 0, WearGap: random.IntN(3), Seed: seed, Atomic: seed%5 == 0}
		if seed >= 200 {
			policy.Separate = true
			g.Blocks *= 3
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := newRig(t, c, g, []float64{0.3, 0.6, 1}[seed%3], policy)
			for i := 0; seed%2 == 1 && i < g.Blocks; i++ {
				r.endurance = append(r.endurance, []int{2 + random.IntN(6)})
			}
			for step := 0; step < 3000 || r.endurance != nil && !r.wornOut; step++ {
				block := random.IntN(1 + random.IntN(len(r.blockMap)))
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
			for block := range r.blocks {
				if !r.Worn(block, 0) {
					good++
				}
			}
			if r.wornOut && (good-g.Overhead())*int(r.perBlock) >= len(r.blockMap) {
				t.Errorf("it is worn out with %d good blocks of %d", good, g.Blocks)
			}
		})
	}
}

// The ranking must give what a look at every block would.
func TestTheVictimIsTheBestOfAllTheBlocks(t *testing.T) {
	for gc, score := range map[string]func(*Table, *eraseBlock) float64{
		"cost-benefit": costBenefit,
		"greedy":       func(_ *Table, b *eraseBlock) float64 { return -float64(b.live)*1e9 - float64(b.lostAt) },
		"fifo":         func(_ *Table, b *eraseBlock) float64 { return -float64(b.filledAt) },
	} {
		r, random := newRig(t, code{3, true}, Geometry{Blocks: 40, Wordlines: 16, Dies: 1}, 0.8, Policy{GC: gc}), rand.New(rand.NewPCG(1, 1))
		for step := range 20000 {
			r.mustWrite(random.IntN(1 + random.IntN(len(r.blockMap))))
			if step%7 == 0 {
				r.Drop(uint32(random.IntN(len(r.blockMap))), Unmapped)
			}
			limit, want := int(r.blocks[0].wear)+random.IntN(5)-2, -1
			for i := range r.blocks {
				if b := &r.blocks[i]; b.state == filled && b.live < int32(r.perBlock) && int(b.wear) <= limit && (want < 0 || score(r.Table, b) > score(r.Table, &r.blocks[want])) {
					want = i
				}
			}
			if got := r.victim(&r.dies[0], baseVictims, limit); got != want {
				t.Fatalf("%s, step %d: the victim is %d, not %d", gc, step, got, want)
			} else if got >= 0 {
				r.unrank(got)
			}
		}
	}
}

func TestWordlinesComeFromTheDiesInTurn(t *testing.T) {
	const dies = 6
	r, random := newRig(t, code{3, true}, Geometry{Blocks: 20 * dies, Wordlines: 16, Dies: dies}, 0.7, Policy{}), rand.New(rand.NewPCG(1, 1))
	next := 0
	for range 50000 {
		before := r.counters.InPlace
		p := r.mustWrite(random.IntN(len(r.blockMap)))
		if r.counters.InPlace > before {
			continue
		} else if die := int(p.Wordline/r.perBlock) % dies; die != next {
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

// After a checkpoint such a code must move each block once, so it can stay in place only for as long as free wordlines last.
func TestACodeThatIsNotTearSafeStaysInPlaceBetweenCheckpoints(t *testing.T) {
	for _, c := range []struct{ fill, inPlace float64 }{{0.25, 0.8}, {0.5, 0.25}, {0.75, 0.015}} {
		measure := func(checkpoints bool) Counters {
			r, random := newRig(t, code{14, false}, Geometry{Blocks: 64, Wordlines: 95, Dies: 1}, c.fill, Policy{}), rand.New(rand.NewPCG(1, 1))
			if checkpoints {
				r.mustWrite(0)
				r.checkpoint()
			}
			for step := range 600_000 {
				if step == 200_000 {
					r.ResetCounters()
				}
				r.mustWrite(random.IntN(len(r.blockMap)))
				if checkpoints && step%100_000 == 0 {
					r.checkpoint()
				}
			}
			return r.counters
		}
		with, without := measure(true), measure(false)
		inPlace, erases := float64(with.InPlace)/float64(with.Fresh+with.InPlace+with.Reused+with.Relocated), float64(with.Erases)/float64(without.Erases)
		t.Logf("%v full: %.3f in place, %.3f times the erases", c.fill, inPlace, erases)
		if inPlace < c.inPlace || math.Abs(erases-1) > 0.03 {
			t.Fail()
		}
	}
}
