package blockdev

import (
	"fmt"
	"slices"

	"github.com/womfs/womfs/blockdev/internal/ftl"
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
	// NoReuse leaves a stale wordline alone until its erase, though it has writes left.
	NoReuse bool
	// WearGap moves cold data so that erase counts stay within about this many of each other; 0 is off.
	WearGap int
	// BitlineLimit keeps each program within this many levels above the lowest
	// level of the live wordlines next to it; 0 is off.
	BitlineLimit int
	// Seed seeds the Random policy.
	Seed uint64
	// Atomic never rewrites a wordline that a checkpoint points to. After a crash each block
	// is then whole, old or new, and recovery has no tears to tell from damage.
	Atomic bool
}

// Validate returns why the policy cannot work with a code, or nil.
func (p Policy) Validate(code Code) error {
	switch {
	case p.GC != "" && !slices.Contains(GCs(), p.GC):
		return fmt.Errorf("unknown garbage collection policy %q; use one of %v", p.GC, GCs())
	case p.WearGap < 0:
		return fmt.Errorf("a wear gap of %d is impossible; use 1 or more, or 0 for none", p.WearGap)
	case p.BitlineLimit != 0 && p.BitlineLimit < code.Ceiling(1):
		return fmt.Errorf("a bitline limit of %d cannot hold: the first write of %s reaches level %d; use %[3]d or more, or 0 for none",
			p.BitlineLimit, code.Spec(), code.Ceiling(1))
	}
	return nil
}

func (p Policy) forPlacement() ftl.Policy {
	return ftl.Policy{GC: string(p.GC), NoReuse: p.NoReuse, WearGap: p.WearGap, BitlineLimit: p.BitlineLimit, Seed: p.Seed, Atomic: p.Atomic}
}
