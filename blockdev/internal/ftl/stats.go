package ftl

import "github.com/womfs/womfs/blockdev/internal/stats"

// Wear returns how often each erase block has been erased.
func (t *Table) Wear() []int {
	wear := make([]int, len(t.blocks))
	for i := range wear {
		wear[i] = int(t.blocks[i].wear)
	}
	return wear
}

// Stats completes figures whose device and code are filled in, with the policy and all that was counted.
func (t *Table) Stats(s stats.Stats) stats.Stats {
	s.Device.UsedBytes = t.mapped * stats.BlockSize
	s.Policy.GC, s.Policy.Reuse, s.Policy.WearGap, s.Policy.BitlineLimit = t.policy.name, !t.config.NoReuse, t.config.WearGap, t.config.BitlineLimit
	t.Counters.Report(&s, t.Wear())
	return s
}
