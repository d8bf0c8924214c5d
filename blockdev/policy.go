package blockdev

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/placement"
)

// GC names a way to choose the victim of garbage collection.
type GC string

// The victim policies. None takes a block whose wordlines are all live.
const (
	// CostBenefit takes the highest stale/live × √(writes since the block last lost a wordline).
	CostBenefit GC = "cost-benefit"
	// Greedy takes the block with the fewest live wordlines.
	Greedy GC = "greedy"
	// FIFO takes the block that filled first.
	FIFO GC = "fifo"
	// Random takes any block, by the policy's seed.
	Random GC = "random"
)

// GCs names the victim policies, the default first.
func GCs() (names []GC) {
	for _, name := range ftl.GCs() {
		names = append(names, GC(name))
	}
	return names
}

// Policy steers placement. The zero value is the default.
type Policy struct {
	// GC is the victim policy; empty means CostBenefit.
	GC GC
	// NoReuse leaves a stale wordline alone until its erase, though the wordline has writes left.
	NoReuse bool
	// WearGap moves cold data so that erase counts stay within about this many of each other; 0 is off.
	WearGap int
	// BitlineLimit keeps each program within this many levels above the lowest level of a live wordline beside the program, and above
	// the programmed wordline's lowest level when that neighbour was programmed; 0 is off. With two modes the limit holds in the hot mode.
	BitlineLimit int
	// Seed seeds the Random policy, and any scheme that draws random numbers.
	Seed uint64
	// Atomic never rewrites a wordline that a checkpoint points to. After a crash each block
	// is then whole, old or new, and recovery has no tears to tell from damage.
	Atomic bool
	// Separate sends writes and relocations to one of five open erase blocks, by how often their block is written.
	Separate bool
	// Admit says which writes go to the hot mode of raw+HOT. Empty means AdmitAll if the hot code has one write, and else AdmitHeat.
	Admit Admit
	// Cache gives the hot mode erase blocks of its own, out of the spare, for so many bytes of data. With 0 the hot mode borrows what is free.
	Cache int64
	// StepDown has a worn erase block go on with the code's [Steps] before the block is retired. StepDown needs a wear model with an endurance.
	StepDown bool
	// Placement says which die a block goes to; empty means ByTurn.
	Placement Placement
	// IdleWork, unless 0, is how long the chip must have been idle before it collects and folds ahead of need. IdleWork needs a timing model, and calls of Idle.
	IdleWork time.Duration
	// Scheme, unless nil, takes the place of the default schemes, among which Separate, Admit and the code choose.
	Scheme *placement.Factory
	// Hints gives each of the busiest groups open erase blocks of its own, and under AdmitHeat its own stay in the hot mode. Hints needs Config.Groups, and writes that name their group.
	Hints bool
	// Isolation says whether collection keeps the groups of Hints apart too; empty means Persistent.
	Isolation Isolation
}

// Isolation names where relocation puts the data of a placement handle, as in NVMe's Flexible Data Placement.
type Isolation string

// The kinds of isolation.
const (
	// Persistent keeps a handle's relocated data apart from the data of other handles.
	Persistent Isolation = "persistent"
	// Initial mixes the relocated data of all handles.
	Initial Isolation = "initial"
)

// foresees reports whether the scheme needs to know the writes to come.
func (p Policy) foresees() bool { return p.Scheme != nil && p.Scheme.Foresees }

// CheckLive returns why the policy cannot serve requests as they come, or nil.
func (p Policy) CheckLive() error {
	if p.foresees() {
		return fmt.Errorf("the scheme %s must know the writes to come, which a mount cannot; record the mount with --record, and replay that with womfs run", p.Scheme)
	}
	return nil
}

// Placement names a way to share blocks among the dies.
type Placement string

// The placements.
const (
	// ByTurn takes wordlines from the dies in turn.
	ByTurn Placement = "turn"
	// ByAddress puts block n on die n mod the dies, and keeps relocation there. A die that is out of room passes a block to the next die.
	ByAddress Placement = "address"
)

// Addresses gives the number that a block has for the host, where a caller has renumbered the blocks.
type Addresses interface{ Address(block int64) int64 }

// Admit names a rule for entering the hot mode.
type Admit string

// The rules for entering the hot mode.
const (
	// AdmitHeat takes a write if writes to blocks of the same heat, and with Hints of the same group, die soon enough to repay their extra room.
	AdmitHeat Admit = "heat"
	// AdmitAll takes every write, and folds the oldest erase block when room runs out, as a drive's SLC cache does.
	AdmitAll Admit = "all"
)

// admit returns the rule for a code with a hot mode.
func (p Policy) admit(code Code) Admit {
	if code.Writes() == 1 {
		return cmp.Or(p.Admit, AdmitAll)
	}
	return cmp.Or(p.Admit, AdmitHeat)
}

// Validate returns why the policy cannot work with a code, or nil.
func (p Policy) Validate(code Code) error {
	switch {
	case p.GC != "" && !slices.Contains(GCs(), p.GC):
		return fmt.Errorf("unknown garbage collection policy %q; use one of %v", p.GC, GCs())
	case p.Scheme != nil && (p.Scheme.Name == "" || p.Scheme.Name == DefaultScheme || p.Scheme.New == nil):
		return fmt.Errorf("a scheme needs a New function, and a Name other than %s", DefaultScheme)
	case p.Scheme != nil && (p.Separate || p.Admit != ""):
		return fmt.Errorf("--separate and --admit choose among the default schemes, so %s has no use for them; drop them, or --scheme", p.Scheme)
	case p.Hints && p.Scheme != nil:
		return fmt.Errorf("--hints is for the default scheme, and %s sees each write's group without it; drop one of the two", p.Scheme)
	case p.Hints && p.Separate:
		return errors.New("--hints sorts writes by their group, and --separate by their heat; drop one of the two")
	case p.Isolation != "" && p.Isolation != Persistent && p.Isolation != Initial:
		return fmt.Errorf("unknown isolation %q; use %s or %s", p.Isolation, Persistent, Initial)
	case p.Admit != "" && p.Admit != AdmitHeat && p.Admit != AdmitAll:
		return fmt.Errorf("unknown rule of admission %q; use %s or %s", p.Admit, AdmitHeat, AdmitAll)
	case p.Placement != "" && p.Placement != ByTurn && p.Placement != ByAddress:
		return fmt.Errorf("unknown placement %q; use %s or %s", p.Placement, ByTurn, ByAddress)
	case p.IdleWork < 0 || p.IdleWork > time.Hour:
		return fmt.Errorf("idle work after %v is impossible; use up to an hour, or none", p.IdleWork)
	case p.Cache < 0:
		return fmt.Errorf("a cache of %d bytes is impossible; use a size, or 0 for none", p.Cache)
	case (p.Admit != "" || p.Cache != 0) && len(Modes(code)) == 1:
		return fmt.Errorf("--admit and --cache are for a hot mode, which %s lacks; drop them, or use a code such as raw+pslc", code.Spec())
	case p.WearGap < 0:
		return fmt.Errorf("a wear gap of %d is impossible; use 1 or more, or 0 for none", p.WearGap)
	case p.BitlineLimit != 0 && p.BitlineLimit < lastMode(code).Ceiling(1):
		return fmt.Errorf("a bitline limit of %d cannot hold: the first write of %s reaches level %d; use %[3]d or more, or 0 for none",
			p.BitlineLimit, code.Spec(), lastMode(code).Ceiling(1))
	case p.StepDown:
		return p.validateSteps(code)
	}
	return nil
}

func (p Policy) validateSteps(code Code) error {
	steps := Steps(code)
	if len(steps) == 0 {
		return fmt.Errorf("%s cannot step down, since fewer levels cannot hold its bits a cell; drop --step-down, or use a code such as trellis:bits=1", code.Spec())
	}
	return p.checkBitlineLimit(steps)
}

func (p Policy) checkBitlineLimit(steps []Code) error {
	for _, step := range steps {
		if p.BitlineLimit != 0 && p.BitlineLimit < step.Ceiling(1) {
			return fmt.Errorf("a bitline limit of %d cannot hold: in a block that has stepped down to %d levels the first write reaches level %d; use %[3]d or more, or 0 for none",
				p.BitlineLimit, step.Levels(), step.Ceiling(1))
		}
	}
	return nil
}

// cacheBlocks is the erase blocks that the cache takes on a chip, as many on each die.
func (p Policy) cacheBlocks(g nand.Geometry) int64 {
	dies := int64(g.AllDies())
	return ceilDiv(p.Cache, dies*int64(g.Hot().Wordlines())*BlockSize) * dies
}

// Fits returns why the spare of a chip is too small for the policy's cache or its idle work, or nil.
func (p Policy) Fits(g nand.Geometry, capacity int64) error {
	most := int64(placementGeometry(g).MostCacheBlocks(int(capacity / BlockSize)))
	if p.IdleWork > 0 {
		most -= int64(g.AllDies())
	}
	if p.IdleWork > 0 && most < 0 {
		return errors.New("idle work needs a spare erase block of its own on each die; use a chip with more --spare, or smaller erase blocks")
	}
	if p.Cache == 0 || p.cacheBlocks(g) <= most {
		return nil
	}
	return fmt.Errorf("a cache of %s does not fit in the spare, which has room for %s; use a smaller --cache, or a chip with more --spare",
		humanize.IBytes(uint64(p.Cache)), humanize.IBytes(uint64(max(most, 0)*int64(g.Hot().Wordlines())*BlockSize)))
}

func (p Policy) forEngine(g nand.Geometry) ftl.Policy {
	return ftl.Policy{
		GC: string(p.GC), NoReuse: p.NoReuse, WearGap: p.WearGap, BitlineLimit: p.BitlineLimit, Seed: p.Seed, Atomic: p.Atomic,
		StepDown: p.StepDown, IdleWork: p.IdleWork > 0, CacheBlocks: int(p.cacheBlocks(g)),
	}
}
