package experiment

import (
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/internal/profile"
	"github.com/womfs/womfs/blockdev/wear"
)

// ErrNoLifetime is why a setup does not fit UntilWorn if its chip is worn out before the first write.
var ErrNoLifetime = errors.New("it has no lifetime to measure")

// codeWear is what the wear model makes of the code that holds a chip's capacity, under random data. With two modes the uncoded mode holds the capacity.
type codeWear struct {
	model *wear.Model
	// stages are the code and each step down that outlasts the earlier stages.
	stages []stage
}

type stage struct {
	*profile.Ageing
	// from and to are the wear between which a block is in the stage, at the least rise.
	from, to float64
}

func sampleWear(model *wear.Model, s Setup) (codeWear, error) {
	codes := blockdev.Modes(s.Code)[:1]
	if s.Policy.StepDown && s.Geometry.HotCells == 0 {
		codes = append(codes, blockdev.Steps(s.Code)...)
	}
	c := codeWear{model: model}
	from := 0.0
	for _, code := range codes {
		err := model.CheckLevels(code.Levels())
		if err != nil {
			return c, err
		}
		sampled, err := profile.Sample(code)
		if err != nil {
			return c, err
		}
		ageing := sampled.Under(model)
		to := ageing.Lifespan(code.Writes(), ageing.LeastRise())
		if to > from || c.stages == nil {
			c.stages = append(c.stages, stage{ageing, from, to})
			from = to
		}
	}
	return c, nil
}

// rate is the error rate of the worst write at some wear. The rise is for a block's worst wordline under rewrites, and is nil if unknown.
func (c codeWear) rate(wear float64, rise *float64) float64 {
	for _, s := range c.stages {
		if wear < s.Lifespan(s.Writes(), s.rise(rise)) {
			return s.Rate(s.rise(rise), wear)
		}
	}
	return c.last().Rate(c.last().rise(rise), wear)
}

func (s stage) rise(underRewrites *float64) float64 {
	if underRewrites == nil || s.Writes() == 1 {
		return s.LeastRise()
	}
	return *underRewrites
}

func (c codeWear) last() stage { return c.stages[len(c.stages)-1] }

// lifeUsed is about the share of its writes that a block has had at some wear, of the writes that were left to the block at its starting age.
func (c codeWear) lifeUsed(wear float64) float64 {
	writesUntil := func(wear float64) (writes float64) {
		for _, s := range c.stages {
			writes += float64(s.Writes()) * max(min(wear, s.to)-s.from, 0)
		}
		return writes
	}
	before := writesUntil(c.model.Params().Age)
	return (writesUntil(wear) - before) / (writesUntil(c.last().to) - before)
}

// checkLifetime returns why a chip is worn out from the start, or nil. Such a chip would still take one fill, and a gain over that fill would mean nothing.
func (c codeWear) checkLifetime() error {
	params, limit := c.model.Params(), c.model.Limit()
	whenNew := c.last().Rate(c.last().LeastRise(), 0)
	switch {
	case limit == 0: // with no correction to fail, nothing wears out
		return nil
	case whenNew >= limit:
		return fmt.Errorf("%w: its error rate is %.2e when new, and an --ecc of %d stands only %.2e; raise --ecc", ErrNoLifetime, whenNew, params.ECC, limit)
	case c.rate(params.Age, nil) >= limit:
		return fmt.Errorf("%w: it wears out at %.0f cycles, and the --age is %g; lower that", ErrNoLifetime, c.last().to, params.Age)
	}
	return nil
}
