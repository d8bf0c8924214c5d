package experiment

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// mostSeeds bounds the results that are kept until the last run ends.
const mostSeeds = 1000

// addLifetimes sums up one row's runs with several seeds in the result of the first run.
func addLifetimes(runs []*contender) {
	if len(runs) < 2 {
		return
	}
	for _, run := range runs {
		if run.Unfit != nil {
			runs[0].Unfit = run.Unfit
			runs[0].Result = nil
			return
		}
	}
	r := runs[0].Result
	for _, run := range runs {
		r.Lifetimes = append(r.Lifetimes, *run.Result.Lifetime.BytesWritten)
	}
	mean, half := stat.Mean(r.lifetimes(), nil), halfInterval(r.lifetimes())
	r.Run.Seeds = new(len(runs))
	r.Run.LifetimeMean = &mean
	r.Run.LifetimeInterval = &[2]float64{max(mean-half, 0), mean + half}
}

// lifetimes are the bytes that the chip took with each seed. They are nil unless the chip wore out.
func (r *Result) lifetimes() (bytes []float64) {
	if r == nil || r.Lifetime.BytesWritten == nil {
		return nil
	}
	if r.Lifetimes == nil {
		return []float64{float64(*r.Lifetime.BytesWritten)}
	}
	for _, lifetime := range r.Lifetimes {
		bytes = append(bytes, float64(lifetime))
	}
	return bytes
}

// halfInterval is half the width of the interval around the mean of two or more samples.
func halfInterval(samples []float64) float64 {
	n := float64(len(samples))
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1 + Confidence) / 2)
	return t * stat.StdDev(samples, nil) / math.Sqrt(n)
}

// LifetimeGain is the bytes that each cell of the row's chip took until it wore out, over a baseline's; with Seeds, the ratio is of the means.
// It is nil unless both chips wore out, and neither was worn out from the start.
func (r *Row) LifetimeGain(baseline *Row) *float64 {
	own, other := r.Result.lifetimes(), baseline.Result.lifetimes()
	if own == nil || other == nil || r.Result.noLifetime != nil || baseline.Result.noLifetime != nil {
		return nil
	}
	cells := float64(r.Result.Device.Cells) / float64(baseline.Result.Device.Cells)
	return new(stat.Mean(own, nil) / stat.Mean(other, nil) / cells)
}

// GainMargin is half the width of the interval around the LifetimeGain, or nil without Seeds.
// A seed gives both chips the same weak blocks, so their runs are taken in pairs.
func (r *Row) GainMargin(baseline *Row) *float64 {
	gain := r.LifetimeGain(baseline)
	own, other := r.Result.lifetimes(), baseline.Result.lifetimes()
	if gain == nil || r == baseline || len(own) < 2 || len(own) != len(other) {
		return nil
	}
	ownMean, otherMean := stat.Mean(own, nil), stat.Mean(other, nil)
	excess := make([]float64, len(own))
	for i := range excess {
		excess[i] = own[i]/ownMean - other[i]/otherMean
	}
	return new(*gain * halfInterval(excess))
}
