package experiment

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

// program writes the trace of a made-up program. Its files take the lowest free blocks, as a mount's files do.
type program struct {
	text   strings.Builder
	inUse  []bool
	lowest int
}

func (p *program) write(block int, group string) {
	fmt.Fprintf(&p.text, "write,%d,1,%s\n", block, group)
}

func (p *program) create(blocks int, group string) (file []int) {
	for ; len(file) < blocks; p.lowest++ {
		if p.lowest == len(p.inUse) {
			p.inUse = append(p.inUse, false)
		}
		if !p.inUse[p.lowest] {
			p.inUse[p.lowest] = true
			file = append(file, p.lowest)
			p.write(p.lowest, group)
		}
	}
	return file
}

func (p *program) remove(file []int) {
	for _, block := range file {
		p.inUse[block] = false
		p.lowest = min(p.lowest, block)
		fmt.Fprintf(&p.text, "trim,%d,1,\n", block)
	}
}

func (p *program) load(t *testing.T) *Load {
	t.Helper()
	load, err := ReadTrace(TraceSource{Paths: []string{"-"}, Stdin: strings.NewReader(p.text.String()), Columns: "op,offset:4K,size:4K,group"})
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, load.Close()) })
	return load
}

// database rewrites the last page of its log at once, and then leaves the page for a lap. The tables are written at random.
func database(p *program) {
	const log, tables = 1024, 3072
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 16 * log {
		p.write(i%log, "log")
		p.write(i%log, "log")
		p.write(log+random.IntN(tables), "tables")
	}
}

// mergeTree deletes each log soon, and its tables late. Logs and tables take turns on the same blocks.
func mergeTree(p *program) {
	var tables [][]int
	for range 300 {
		log := p.create(64, "log")
		tables = append(tables, p.create(128, "tables"))
		p.remove(log)
		if len(tables) > 32 {
			p.remove(tables[0])
			tables = tables[1:]
		}
	}
}

// appendOnlyFile is rewritten now and then, so its data swells and falls.
func appendOnlyFile(p *program) {
	var old []int
	for range 30 {
		old = append(old, p.create(3000, "log")...)
		snapshot := p.create(800, "snapshot")
		p.remove(old)
		old = snapshot
	}
	p.remove(old)
}

// likeTenants has groups that tell nothing.
func likeTenants(p *program) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 80_000 {
		block := random.IntN(4096)
		p.write(block, string(rune('a'+block%6)))
	}
}

// bitsOn counts a load on some 300 to 600 small erase blocks, for long after the chip has had time to drift.
func bitsOn(t *testing.T, load *Load, spec string, fill float64, policy blockdev.Policy) float64 {
	t.Helper()
	size := blockdev.Size{Usable: int64(float64(load.DataBytes()) / fill), SparePercent: 10, EraseBlock: 64 << 10}
	e := Experiment{Load: load, Counting: true, Passes: 30}
	r := mustRun(t, e, planned(t, spec, 16, size, policy))
	if r.Policy.Illegal != nil {
		t.Errorf("illegal answers of %s", *r.Policy.Illegal)
	}
	return *r.BitsPerCellErase
}

func TestCodingPaysOnProgramsAndNeitherItNorHintsEverLose(t *testing.T) {
	for name, c := range map[string]struct {
		play func(*program)
		// leastGain is the least that hints must gain, at every fill.
		leastGain float64
	}{"database": {database, 1.35}, "merge tree": {mergeTree, 1.2}, "append-only file": {appendOnlyFile, 0.97}, "like tenants": {likeTenants, 0.97}} {
		t.Run(name, func(t *testing.T) {
			testkit.Slow(t)
			t.Parallel()
			var p program
			c.play(&p)
			load := p.load(t)
			for _, fill := range []float64{0.5, 0.9, 1} {
				var raw, coded [3]float64
				const plain, separate, hints = 0, 1, 2
				for i, policy := range []blockdev.Policy{plain: {}, separate: {Separate: true}, hints: {Hints: true}} {
					raw[i] = bitsOn(t, load, "raw", fill, policy)
					coded[i] = bitsOn(t, load, "raw+trellis", fill, policy)
					if coded[i] < 0.97*raw[i] {
						t.Errorf("%v full, %+v: %.2f bits a cell an erase, and %.2f uncoded", fill, policy, coded[i], raw[i])
					}
				}
				if coded[hints] < 0.97*coded[plain] || coded[hints] < c.leastGain*raw[plain] {
					t.Errorf("%v full: %.2f bits a cell an erase with hints, %.2f without, and %.2f uncoded", fill, coded[hints], coded[plain], raw[plain])
				}
				t.Logf("%v full: %.2f uncoded, %.2f coded", fill, raw, coded)
			}
		})
	}
}

// The price cannot know that this scheme erases each hot erase block after one write. Only the twin shows the loss.
func TestAHotModeThatCostsMoreThanItSavesBacksOff(t *testing.T) {
	testkit.Slow(t)
	wasteful := &placement.Factory{Name: "wasteful", New: func(shape placement.Shape) placement.Scheme {
		scheme := schemes.Priced(shape, false)
		scheme.Rewrite = func(placement.Chip, int) bool { return false }
		return scheme
	}}
	var p program
	likeTenants(&p)
	load := p.load(t)
	raw, coded := bitsOn(t, load, "raw", 0.3, blockdev.Policy{}), bitsOn(t, load, "raw+trellis", 0.3, blockdev.Policy{Scheme: wasteful, NoReuse: true})
	if coded < 0.97*raw {
		t.Errorf("%.2f bits a cell an erase, and %.2f uncoded", coded, raw)
	}
}

func TestACacheThatChoosesByWearOutlastsOneThatTakesAllOrSaysWhyItIsEmpty(t *testing.T) {
	testkit.Slow(t)
	life := func(admit blockdev.Admit, pseudo wear.Pseudo) *Result {
		size := blockdev.Size{Raw: 32 << 20, SparePercent: 10, EraseBlock: 128 << 10}
		s := planned(t, "raw+pslc", 16, size, blockdev.Policy{Admit: admit, Separate: true, WearGap: 50})
		s.Wear = wear.Params{Endurance: 200, ECC: wear.DefaultECC, Pseudo: pseudo}
		e := *newExperiment(t, "zipf:1.2", s.Capacity*3/4, 0)
		e.UntilWorn = true
		e.Counting = true
		return mustRun(t, e, s)
	}
	all, chosen := life(blockdev.AdmitAll, wear.Damage), life(blockdev.AdmitHeat, wear.Damage)
	gain := float64(*chosen.Lifetime.BytesWritten) / float64(*all.Lifetime.BytesWritten)
	if gain < 1.2 || warnsOf(chosen, "those of raw") {
		t.Errorf("%.2f times the life; %q", gain, chosen.Warnings())
	}
	shared := life(blockdev.AdmitHeat, wear.Tolerance)
	if *shared.Hot.Programs > 0 || !warnsOf(shared, "add --pseudo-wear damage") {
		t.Errorf("%d writes in the cache; %q", *shared.Hot.Programs, shared.Warnings())
	}
}
