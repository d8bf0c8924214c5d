package blockdev

import "github.com/womfs/womfs/blockdev/internal/ftl"

// riseFigures sum up the rises of some codings.
type riseFigures struct {
	most, mostOnBothSides int
	mean                  *float64
	bins                  []uint64
}

// sumRises gives a bin to each rise that two neighbours of so many levels can have.
func sumRises(levels int, codings []ftl.Rises) riseFigures {
	f := riseFigures{bins: make([]uint64, 2*levels-1)}
	var sum, stays float64
	for _, rises := range codings {
		f.most = max(f.most, int(rises.Max))
		f.mostOnBothSides = max(f.mostOnBothSides, int(rises.MaxBoth))
		sum += float64(rises.Sum) / ftl.RiseUnit
		for rise := range f.bins {
			f.bins[rise] += rises.Bins[rise]
			stays += float64(rises.Bins[rise])
		}
	}
	f.mean = ratio(sum, stays)
	return f
}

func (f riseFigures) reportMode(keys *ModeICI) {
	keys.MaxBitlineRise = &f.most
	keys.MaxBitlineRiseBothSides = &f.mostOnBothSides
	keys.MeanBitlineRise = f.mean
	keys.BitlineRises = f.bins
}

// reportRises needs the levels that reportModes and reportSteps have filled in.
func (c *core) reportRises(s *Stats) {
	byCoding := c.table.Counters().Rises
	all := sumRises(s.Code.Levels, byCoding[:])
	s.ICI.MaxBitlineRise = all.most
	s.ICI.MaxBitlineRiseBothSides = all.mostOnBothSides
	s.ICI.MeanBitlineRise = all.mean
	s.ICI.BitlineRises = all.bins
	if c.mixed() {
		sumRises(s.Code.Levels, byCoding[:ftl.HotMode]).reportMode(&s.Uncoded.ICI)
		sumRises(*s.Hot.Levels, byCoding[ftl.HotMode:]).reportMode(&s.Hot.ICI)
	}
	for step, levels := range s.StepDown.Levels {
		own := sumRises(levels, byCoding[c.modes-1+step:][:1])
		s.StepDown.MaxBitlineRiseBothSides = append(s.StepDown.MaxBitlineRiseBothSides, own.mostOnBothSides)
		if step > 0 {
			*s.StepDown.BitlineRises.on(levels) = own.bins
		}
	}
}
