package experiment

import (
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
)

// hintsWarning warns if the load has no groups to keep apart, or the chip has no room to keep them apart.
func (s *session) hintsWarning(r *Result) string {
	writes := float64(r.Programs.Total - r.Programs.Relocated)
	if !r.Policy.Hints || writes == 0 {
		return ""
	}
	busy := 0
	for number, programs := range s.host.device.Causes().Groups {
		if number != placement.NoGroup && schemes.IsBusy(float64(programs.Writes)/writes) {
			busy++
		}
	}
	if busy < 2 {
		return "the load has fewer than two busy groups, so --hints has little to keep apart; give a trace a group column or --group, or use a program or hotcold"
	}
	return r.FewHandles(busy)
}
