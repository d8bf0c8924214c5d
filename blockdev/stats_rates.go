package blockdev

import (
	"cmp"
	"slices"

	"github.com/womfs/womfs/balance/ici"
)

// errorRates sums up the modelled errors of neighbouring cells.
type errorRates struct {
	errors, cells float64
	worst         *float64
}

// ratesOf takes histograms of differences, each with a bin for each level of its mode.
func (s *Stats) ratesOf(model ici.Model, histograms [][]uint64) (r errorRates) {
	for _, differences := range histograms {
		levels := len(differences)
		for difference, count := range differences {
			if count > 0 {
				r.add(model.InMode(s.Device.Levels, levels).BER(levels, difference), count)
			}
		}
	}
	return r
}

func (r *errorRates) add(ber float64, count uint64) {
	r.errors += float64(ber * float64(count)) // the conversion rules out a fused multiply, which rounds otherwise
	r.cells += float64(count)
	if r.worst == nil || ber > *r.worst {
		r.worst = &ber
	}
}

func (r errorRates) figures() (worst, mean *float64) { return r.worst, ratio(r.errors, r.cells) }

// Split parts the histogram of the mode that steps down: into one before any step, and one for each cell type, which may be empty.
func (d StepDifferences) Split(mode []uint64) [][]uint64 {
	first, steps := slices.Clone(mode), [][]uint64{d.QLC, d.TLC, d.MLC, d.SLC}
	for _, step := range steps {
		for difference, count := range step[:min(len(step), len(first))] {
			first[difference] -= count
		}
	}
	return append([][]uint64{first}, steps...)
}

// ApplyModel works out the bit error rates again from the histograms, by another model. A mode or a step on fewer levels has wider margins.
func (s *Stats) ApplyModel(model ici.Model) {
	steps := s.StepDown.AdjacentDifferences
	all := steps.Split(s.ICI.AdjacentDifferences)
	if s.Hot.Levels != nil {
		uncoded, hot := [][]uint64{s.Uncoded.ICI.AdjacentDifferences}, steps.Split(s.Hot.ICI.AdjacentDifferences)
		s.Uncoded.ICI.WorstCaseBER, s.Uncoded.ICI.MeanBER = s.ratesOf(model, uncoded).figures()
		s.Hot.ICI.WorstCaseBER, s.Hot.ICI.MeanBER = s.ratesOf(model, hot).figures()
		all = slices.Concat(uncoded, hot)
	}
	s.ICI.WorstCaseBER, s.ICI.MeanBER = s.ratesOf(model, all).figures()
	levels := cmp.Or(s.Code.Levels, s.Device.Levels) // the stats of an earlier release lack the first
	s.ICI.UnconstrainedBER = model.InMode(s.Device.Levels, levels).BER(levels, levels-1)
	s.ICI.V, s.ICI.S = model.Margin, model.Shift
}
