package workload

import (
	"hash/maphash"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/tally"
)

// traceGroups numbers the busiest groups of a trace. The busiest are known only at the trace's end, so until then a write is spooled with a hash of its group's name.
type traceGroups struct {
	namer *groups.Namer
	seed  maphash.Seed
	// names are by number, and numbers by hash. A hash that is missing gives placement.NoGroup.
	names   []string
	numbers map[uint64]uint64
}

func newTraceGroups(rules groups.Rules) traceGroups {
	return traceGroups{namer: groups.NewNamer(rules), seed: maphash.MakeSeed(), names: []string{placement.NoGroup: groups.OtherName}, numbers: map[uint64]uint64{}}
}

func (g *traceGroups) hash(name string) uint64 { return maphash.String(g.seed, name) }

// number gives a number to each group of some writes that has no number yet, while numbers are left.
func (g *traceGroups) number(writes *tally.Tally) {
	for _, name := range writes.Busiest(groups.Most) {
		if g.numbers[g.hash(name)] == placement.NoGroup && len(g.names) <= groups.Most {
			g.numbers[g.hash(name)] = uint64(len(g.names))
			g.names = append(g.names, name)
		}
	}
}

// GroupName implements Load.
func (r *Replay) GroupName(group int) string { return r.groups.names[group] }

// UnmatchedRules lists the rules in the source's Groups that have matched no write.
func (r *Replay) UnmatchedRules() []string { return r.groups.namer.Unmatched() }
