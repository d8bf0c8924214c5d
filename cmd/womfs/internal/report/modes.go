package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/wear"
)

// mode is a result's figures in one mode of its chip.
type mode struct {
	// name is empty for the only mode of a chip.
	name   string
	hot    bool
	levels int
	erases uint64
	ici    blockdev.ModeICI
}

// modesOf returns the one mode of a result, or its uncoded mode and its hot mode.
func modesOf(r *experiment.Result) []mode {
	if r.Hot.Levels == nil {
		return []mode{wholeChip(r)}
	}
	return []mode{
		{name: "uncoded mode", levels: r.Code.Levels, erases: *r.Uncoded.Erases, ici: r.Uncoded.ICI},
		{name: "hot mode", hot: true, levels: *r.Hot.Levels, erases: *r.Hot.Erases, ici: r.Hot.ICI},
	}
}

func wholeChip(r *experiment.Result) mode {
	return mode{levels: r.Code.Levels, erases: r.Erases.Total, ici: blockdev.ModeICI{
		MaxWordlineImbalance: &r.ICI.MaxWordlineImbalance, MaxBitlineImbalance: &r.ICI.MaxBitlineImbalance,
		AdjacentDifferences: r.ICI.AdjacentDifferences, WorstCaseBER: r.ICI.WorstCaseBER, MeanBER: r.ICI.MeanBER,
		MaxBitlineRise: &r.ICI.MaxBitlineRise, MeanBitlineRise: r.ICI.MeanBitlineRise, BitlineRises: r.ICI.BitlineRises,
	}}
}

// modesAndSteps is modesOf, with a mode that has stepped down parted by its steps. The steps have only their histograms and error rates.
func modesAndSteps(r *experiment.Result) []mode {
	modes := modesOf(r)
	last := modes[len(modes)-1]
	var steps []mode
	for _, step := range r.ICIByStep() {
		levels := len(step.AdjacentDifferences)
		if step.MeanBER != nil {
			steps = append(steps, mode{name: strings.TrimSpace(fmt.Sprintf("%s on %d levels", last.name, levels)), hot: last.hot, levels: levels, ici: step})
		}
	}
	if !slices.ContainsFunc(steps, func(step mode) bool { return step.levels < last.levels }) {
		return modes
	}
	return append(modes[:len(modes)-1], steps...)
}

// byLevels parts a result by the levels of its modes, since a block on fewer levels is rated for many times the erases.
func byLevels(r *experiment.Result) []mode {
	modes := modesOf(r)
	if len(modes) == 1 || modes[0].levels == modes[1].levels {
		return []mode{wholeChip(r)}
	}
	for i := range modes {
		modes[i].name = fmt.Sprintf("on %d levels", modes[i].levels)
	}
	return modes
}

// suffix follows the name of a row in a legend.
func (m mode) suffix() string {
	if m.name == "" {
		return ""
	}
	return ", " + m.name
}

// erasesAt returns the mode's part of a sample.
func (m mode) erasesAt(s experiment.Sample) uint64 {
	switch {
	case m.name == "":
		return s.Erases
	case m.hot:
		return s.HotErases
	}
	return s.Erases - s.HotErases
}

// denseReduction is the erase reduction of a row whose modes differ in levels, if only the erases on the most levels count. It is nil for any other row.
func denseReduction(row, baseline *experiment.Row) *float64 {
	reduction := row.EraseReduction(baseline)
	if reduction == nil || len(byLevels(row.Result)) == 1 || *row.Result.Uncoded.Erases == 0 {
		return nil
	}
	share := func(r *experiment.Result) float64 { return float64(byLevels(r)[0].erases) / float64(r.Erases.Total) }
	return new(*reduction * share(baseline.Result) / share(row.Result))
}

// wearReduction is the erase reduction if each erase counts as a share of the cycles that its mode's levels are usually rated for.
func wearReduction(row, baseline *experiment.Row) *float64 {
	reduction := row.EraseReduction(baseline)
	if reduction == nil || !wearsByRating(row.Result) || !wearsByRating(baseline.Result) {
		return nil
	}
	wearAnErase := func(r *experiment.Result) (mean float64) {
		for _, m := range byLevels(r) {
			mean += float64(m.erases) / float64(r.Erases.Total) / wear.UsualRating(m.levels)
		}
		return mean
	}
	return new(*reduction * (wearAnErase(baseline.Result) / wearAnErase(row.Result)))
}

// wearsByRating is false where erases are not counted by step, and where a run's own wear model has both modes wear a shared block alike.
func wearsByRating(r *experiment.Result) bool {
	sharesBlocks := len(byLevels(r)) > 1 && *r.Policy.CacheBytes == 0
	return r.StepDown.Levels == nil && (!sharesBlocks || r.Wear.Pseudo == nil || *r.Wear.Pseudo == wear.Damage)
}

// wearMargin scales the margin of the erase reduction, so it takes the modes' shares of the erases as exact.
func wearMargin(row, baseline *experiment.Row) *float64 {
	reduction := wearReduction(row, baseline)
	if reduction == nil {
		return nil
	}
	return times(row.ReductionMargin(baseline), new(*reduction / *row.EraseReduction(baseline)))
}

// hasFewerLevels reports whether some row has a mode on fewer levels than its chip.
func (c Comparison) hasFewerLevels() bool {
	return slices.ContainsFunc(c.measured(), func(row Row) bool {
		return slices.ContainsFunc(modesOf(row.Result), func(m mode) bool { return m.levels < row.Result.Device.Levels })
	})
}
