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

// ratesOf takes the interference of some modes or steps, and sums their errors. The length of a part's histogram of differences gives the part's levels.
func (s *Stats) ratesOf(model ici.Model, parts ...ModeICI) (r errorRates) {
	var withRises uint64
	for _, count := range s.ICI.BitlineRises {
		withRises += count
	}
	if model.Bitline > 0 && withRises < s.Programs.Total { // an earlier release has made some of the programs, and counted no rises
		return r
	}
	for _, part := range parts {
		levels := len(part.AdjacentDifferences)
		inMode := model.InMode(s.Device.Levels, levels)
		rises, most := []uint64{1}, 0
		if model.Bitline > 0 {
			rises = part.BitlineRises
			most = *cmp.Or(part.MaxBitlineRiseBothSides, &most)
		}
		for difference, count := range part.AdjacentDifferences {
			if count == 0 {
				continue
			}
			mean := meanOverRises(inMode, levels, difference, rises)
			if mean != nil {
				r.add(*mean, inMode.BERAfterRise(levels, difference, float64(most)), count)
			}
		}
	}
	return r
}

// meanOverRises assumes that a cell's difference is independent of its wordline's rise.
func meanOverRises(model ici.Model, levels, difference int, rises []uint64) *float64 {
	var sum, programs float64
	for rise, count := range rises {
		sum += float64(model.BERAfterRise(levels, difference, float64(rise)) * float64(count))
		programs += float64(count)
	}
	return ratio(sum, programs)
}

func (r *errorRates) add(mean, worst float64, count uint64) {
	r.errors += float64(mean * float64(count)) // the conversion rules out a fused multiply, which would round differently
	r.cells += float64(count)
	if r.worst == nil || worst > *r.worst {
		r.worst = &worst
	}
}

func (r errorRates) figures() (worst, mean *float64) { return r.worst, ratio(r.errors, r.cells) }

// split parts the histogram of the mode that steps down: first the counts before any step, then a histogram for each cell type, which may be empty.
func (d StepDifferences) split(mode []uint64) [][]uint64 {
	first, steps := slices.Clone(mode), [][]uint64{d.QLC, d.TLC, d.MLC, d.SLC}
	for _, step := range steps {
		for difference, count := range step[:min(len(step), len(first))] {
			first[difference] -= count
		}
	}
	return append([][]uint64{first}, steps...)
}

// ICIByStep parts the interference of the chip's last mode: first the part before any step down, then a part for each step.
// Each part has its histograms, its rise on both sides and its error rates.
func (s *Stats) ICIByStep() []ModeICI {
	parts := s.countsByStep()
	for i := range parts {
		parts[i].WorstCaseBER, parts[i].MeanBER = s.ratesOf(s.Model(), parts[i]).figures()
	}
	return parts
}

// countsByStep is ICIByStep without the error rates.
func (s *Stats) countsByStep() []ModeICI {
	whole := s.Hot.ICI
	if s.Hot.Levels == nil {
		whole = ModeICI{AdjacentDifferences: s.ICI.AdjacentDifferences, BitlineRises: s.ICI.BitlineRises, MaxBitlineRiseBothSides: &s.ICI.MaxBitlineRiseBothSides}
	}
	steps := &s.StepDown
	differences := steps.AdjacentDifferences.split(whole.AdjacentDifferences)
	rises := StepDifferences(steps.BitlineRises).split(whole.BitlineRises)
	var parts []ModeICI
	for i := range differences {
		if i > 0 && differences[i] == nil {
			continue
		}
		part := ModeICI{AdjacentDifferences: differences[i], BitlineRises: rises[i], MaxBitlineRiseBothSides: whole.MaxBitlineRiseBothSides}
		if step := len(parts); step < len(steps.MaxBitlineRiseBothSides) {
			part.MaxBitlineRiseBothSides = &steps.MaxBitlineRiseBothSides[step]
		}
		parts = append(parts, part)
	}
	return parts
}

// Model returns the interference model that has given the bit error rates.
func (s *Stats) Model() ici.Model {
	return ici.Model{Margin: s.ICI.V, Shift: s.ICI.S, Bitline: s.ICI.BitlineShare}
}

// ApplyModel works out the bit error rates again from the histograms, by another model. A mode or a step on fewer levels has wider margins.
func (s *Stats) ApplyModel(model ici.Model) {
	s.ICI.V = model.Margin
	s.ICI.S = model.Shift
	s.ICI.BitlineShare = model.Bitline
	all := s.countsByStep()
	if s.Hot.Levels != nil {
		s.Uncoded.ICI.WorstCaseBER, s.Uncoded.ICI.MeanBER = s.ratesOf(model, s.Uncoded.ICI).figures()
		s.Hot.ICI.WorstCaseBER, s.Hot.ICI.MeanBER = s.ratesOf(model, all...).figures()
		all = slices.Insert(all, 0, s.Uncoded.ICI)
	}
	s.ICI.WorstCaseBER, s.ICI.MeanBER = s.ratesOf(model, all...).figures()
	levels := cmp.Or(s.Code.Levels, s.Device.Levels) // the stats of an earlier release lack code.levels
	s.ICI.UnconstrainedBER = model.InMode(s.Device.Levels, levels).BER(levels, levels-1)
}
