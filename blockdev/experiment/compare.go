package experiment

import (
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// Row is one setup of a comparison.
type Row struct {
	Setup
	// Unfit is why the setup cannot run, in which case there is no result.
	Unfit  error
	Result *Result
}

// Compare runs the rows that fit, as many at once as the processors and the memory allow.
func (e *Experiment) Compare(rows []*Row) error {
	free := availableMemory()
	for _, row := range rows {
		if row.Unfit == nil {
			row.Unfit = e.Fits(row.Setup)
		}
	}
	memory := semaphore.NewWeighted(free)
	runs, failed := errgroup.WithContext(context.Background())
	runs.SetLimit(runtime.GOMAXPROCS(0))
	for _, row := range rows {
		if row.Unfit != nil {
			continue
		}
		runs.Go(func() error {
			need := min(e.memory(row.Setup), free)
			if err := memory.Acquire(failed, need); err != nil {
				return err
			}
			defer memory.Release(need)
			result, err := e.run(row.Setup)
			if err != nil {
				return fmt.Errorf("%s: %w", row.Code.Spec(), err)
			}
			row.Result = &result
			return nil
		})
	}
	return runs.Wait()
}

// EraseReduction is the erases of a baseline over those of the row, or nil if either has none.
func (r *Row) EraseReduction(baseline *Row) *float64 {
	if r.Result == nil || baseline.Result == nil || r.Result.Erases.Total == 0 || baseline.Result.Erases.Total == 0 {
		return nil
	}
	return new(float64(baseline.Result.Erases.Total) / float64(r.Result.Erases.Total))
}
