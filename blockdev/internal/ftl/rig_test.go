package ftl

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
)

// code is a Code with any number of writes, each of which may reach level 15.
type code struct {
	writes   int
	tearSafe bool
}

func (c code) Writes() int    { return c.writes }
func (code) Ceiling(int) int  { return 15 }
func (c code) TearSafe() bool { return c.tearSafe }

// settings are a Policy, and what chooses the scheme.
type settings struct {
	GC                                  string
	WearGap, BitlineLimit, CacheBlocks  int
	Seed                                uint64
	NoReuse, Atomic, StepDown, IdleWork bool

	Separate, AdmitAll bool
	// Scheme, unless nil, takes the place of the default that Separate and AdmitAll choose.
	Scheme func(placement.Shape) placement.Scheme
}

func (s settings) policy() Policy {
	return Policy{
		GC: s.GC, WearGap: s.WearGap, BitlineLimit: s.BitlineLimit, CacheBlocks: s.CacheBlocks, Seed: s.Seed,
		NoReuse: s.NoReuse, Atomic: s.Atomic, StepDown: s.StepDown, IdleWork: s.IdleWork,
	}
}

func (s settings) scheme(shape placement.Shape) placement.Scheme {
	switch {
	case s.Scheme != nil:
		return s.Scheme(shape)
	case shape.HotWordlines > 0 && s.AdmitAll:
		return schemes.SLCCache(shape, s.Separate)
	case shape.HotWordlines > 0:
		return schemes.Priced(shape, s.Separate)
	case s.Separate:
		return schemes.Separated(shape)
	}
	return schemes.Plain(shape)
}

// rig runs a table alone, on a chip that keeps the rules of flash and the promise to checkpoints.
type rig struct {
	*Table
	t testing.TB
	// config and settings are for the next restart.
	config   Config
	settings settings

	programs []int    // of each wordline since its erase
	owners   []uint32 // of each wordline
	// endurance is the erases that each block takes in each coding, or nil if no block wears out.
	endurance [][]int
	// strict allows no program past the endurance.
	strict     bool
	restarting bool
	stored     []int // for each wordline, 1 + the block that the last checkpoint has there
	saved      struct {
		position      Position
		dies          []byte
		pages, blocks map[int][]byte
	}
}

func newRig(t testing.TB, c code, g Geometry, fill float64, policy settings) *rig {
	t.Helper()
	return newRigFor(t, Config{Code: c, Geometry: g}, fill, policy)
}

func newRigFor(t testing.TB, config Config, fill float64, policy settings) *rig {
	t.Helper()
	g := config.Geometry
	r := &rig{t: t, programs: make([]int, g.Blocks*g.Wordlines), owners: make([]uint32, g.Blocks*g.Wordlines)}
	r.stored = make([]int, len(r.programs))
	r.saved.pages, r.saved.blocks = map[int][]byte{}, map[int][]byte{}
	config.Capacity = min(int(fill*float64(len(r.programs))), g.MostCapacity())
	r.config = config
	r.settings = policy
	r.Table = r.newTable()
	if err := r.Start(); err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *rig) newTable() *Table {
	r.config.Policy = r.settings.policy()
	r.config.Scheme = r.settings.scheme
	r.config.Bitlines = true
	table, err := New(r.config, r)
	if err != nil {
		r.t.Fatal(err)
	}
	return table
}

func (r *rig) Erased(w Place) bool { return r.programs[w] == 0 }

func (r *rig) SetCoding(block int, _ Coding) {
	first := block * int(r.blocks.perBlock)
	if !r.restarting && slices.Max(r.programs[first:][:r.blocks.perBlock]) > 0 {
		r.t.Fatalf("erase block %d changes its mode without an erase", block)
	}
}

func (r *rig) Worn(block int, coding Coding) bool {
	return r.endurance != nil && int(r.blocks.all[block].wear) >= r.endurance[block][coding]
}

func (r *rig) Erase(block int) {
	for w, end := r.Span(block); w < end; w++ {
		if r.stored[w] > 0 || r.wordlines[w].live() {
			r.t.Fatalf("wordline %d is erased while it is needed", w)
		}
		r.programs[w] = 0
	}
}

func (r *rig) Fetch(block uint32, from Place) bool {
	return r.programs[from] > 0 && r.owners[from] == block
}

func (r *rig) Relocate(p *Program) error {
	r.program(p)
	return nil
}

func (r *rig) program(p *Program) {
	owner := r.stored[p.Wordline] - 1
	mode, code := r.blocks.modes[r.blocks.at(p.Wordline).mode], r.blocks.codings[p.Coding]
	r.programs[p.Wordline]++
	if r.programs[p.Wordline] != p.Write || p.Write > int(code.writes) || p.Wordline%r.blocks.perBlock >= mode.wordlines || r.blocks.at(p.Wordline).state == retired {
		r.t.Fatalf("%+v is program %d of its wordline", p, r.programs[p.Wordline])
	} else if owner >= 0 && (owner != int(p.Block) || !code.code.TearSafe() || r.config.Atomic) {
		r.t.Fatalf("%+v risks block %d of the checkpoint", p, owner)
	}
	block := int(p.Wordline / r.blocks.perBlock)
	if r.strict && int(r.blocks.all[block].wear) > r.endurance[block][p.Coding] {
		r.t.Fatalf("%+v is in an erase block that is worn out for it: %+v", p, r.blocks.all[block])
	}
	r.owners[p.Wordline] = p.Block
	p.High = code.code.Ceiling(p.Write)
	p.Low = p.High - 2
}

func (r *rig) write(block int) (Program, error) {
	for checkpoints, tries := 0, 0; checkpoints < 100 && tries < 10_000; tries++ {
		p := Program{Block: uint32(block)}
		if r.Choose(&p) {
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
	return Program{}, fmt.Errorf("nothing makes room with %+v", r.config)
}

func (r *rig) mustWrite(block int) Program {
	p, err := r.write(block)
	if err != nil {
		r.t.Fatal(err)
	}
	return p
}

func (r *rig) checkpoint() {
	r.saved.position, r.saved.dies = r.Position(), r.DiesRecord()
	r.BeginCheckpoint(func(i int, page []byte) { r.saved.pages[i] = page }, func(i int, block []byte) { r.saved.blocks[i] = block })
	r.EndCheckpoint()
	clear(r.stored)
	for block, w := range r.places {
		if w >= 0 {
			r.stored[w] = block + 1
		}
	}
}

func (r *rig) restart() {
	r.checkpoint()
	for i, record := range r.saved.blocks {
		streamAt := blockHeadBytes + int(r.blocks.perBlock)*wordlineBytes + 2
		if len(record) > streamAt && record[streamAt] != 0 && r.tailOf(&r.blocks.all[i]).stream != record[streamAt] {
			r.t.Fatalf("the record of erase block %d would open it again", i)
		}
	}
	table := r.newTable()
	fits := table.LoadPosition(r.saved.position) && (r.saved.dies == nil || table.LoadDies(r.saved.dies))
	r.restarting = true
	for i, block := range r.saved.blocks {
		fits = fits && table.LoadBlock(i, block)
	}
	r.restarting = false
	for _, i := range slices.Sorted(maps.Keys(r.saved.pages)) {
		if page := r.saved.pages[i]; page != nil {
			_, ok := table.LoadPage(i, page, nil)
			fits = fits && ok
		}
	}
	if err := table.Start(); !fits || err != nil || table.Retired() != r.Retired() || table.WornOut() != r.WornOut() || !slices.Equal(table.places, r.places) {
		r.t.Fatalf("the records do not give the table back: fit %t, %v", fits, err)
	}
	r.Table = table
}

func (r *rig) verify() {
	r.t.Helper()
	for block, w := range r.places {
		if w != Unmapped && (w < 0 || !r.Fetch(uint32(block), w)) {
			r.t.Fatalf("block %d is not at %d", block, w)
		}
	}
	if err := r.Audit(); err != nil {
		r.t.Fatal(err)
	}
}
