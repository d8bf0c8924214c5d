package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/womfs/womfs/balance/ici"
)

// Row is one setup of a comparison.
type Row struct {
	Setup
	// Load, unless nil, takes the place of the experiment's Load.
	Load *Load
	// Model, unless it is the zero value, takes the place of the experiment's Model.
	Model ici.Model
	// Unfit is why the setup cannot run, in which case there is no result.
	Unfit  error
	Result *Result
}

// contender is a row that is being measured.
type contender struct {
	*Row
	experiment *Experiment // with the row's load
	session    *session    // nil while it does not fit in memory beside the others
	task       *task
	passes     int
	done       bool // its run can take no more passes
}

// Compare runs the rows that fit, as many at once as the processors and the memory
// allow. All rows with the same load get the same passes: as many as the last row to settle needs.
func (e *Experiment) Compare(rows []*Row) (err error) {
	if e.LatencyLog != nil {
		return errors.New("a latency log is for one run, not a comparison")
	}
	var all []*contender
	var left atomic.Int64
	passes := map[*Load]int{}
	var bySeed [][]*contender
	need, free := int64(0), availableMemory()
	for _, row := range rows {
		runs := e.contenders(row, &left)
		if runs == nil {
			continue
		}
		all = append(all, runs...)
		bySeed = append(bySeed, runs)
		passes[row.Load] = max(passes[row.Load], runs[0].experiment.leastPasses(row.Setup))
		need += runs[0].experiment.memory(row.Setup)
	}
	defer func() {
		for _, c := range all {
			err = errors.Join(err, c.session.close())
		}
	}()
	// A row that is not kept starts again if another row needs more passes, and gives the same figures.
	keep := e.Passes == 0 && !e.UntilWorn && need <= free/2
	for behind := all; len(behind) > 0; {
		if err := each(behind, free, func(c *contender) error { return c.advance(passes[c.Load], keep) }); err != nil {
			return err
		}
		for _, c := range all {
			passes[c.Load] = max(passes[c.Load], c.passes)
		}
		behind = nil
		for _, c := range all {
			if c.passes < passes[c.Load] && !c.done {
				behind = append(behind, c)
			}
		}
	}
	err = each(all, free, (*contender).finish)
	if err != nil {
		return err
	}
	for _, runs := range bySeed {
		addLifetimes(runs)
	}
	return nil
}

// contenders returns the row itself, and a copy for each further seed. If the row does not fit, contenders sets the row's Unfit, and returns nil.
func (e *Experiment) contenders(row *Row, left *atomic.Int64) (runs []*contender) {
	own := *e
	own.Load = cmp.Or(row.Load, e.Load)
	own.Model = cmp.Or(row.Model, e.Model)
	if row.Unfit == nil {
		row.Unfit = own.Fits(row.Setup)
	}
	if row.Unfit != nil {
		return nil
	}
	for i := range max(e.Seeds, 1) {
		seeded := own
		seeded.Seed += uint64(i)
		runs = append(runs, &contender{Row: row, experiment: &seeded, task: own.newTask(left, row.Setup)})
		row = new(*row)
	}
	return runs
}

// each does some work on rows side by side.
func each(rows []*contender, free int64, work func(*contender) error) error {
	memory := semaphore.NewWeighted(free)
	runs, failed := errgroup.WithContext(context.Background())
	runs.SetLimit(runtime.GOMAXPROCS(0))
	for _, c := range rows {
		runs.Go(func() error {
			need := min(c.experiment.memory(c.Setup), free)
			if err := memory.Acquire(failed, need); err != nil {
				return err
			}
			defer memory.Release(need)
			if err := work(c); err != nil {
				return fmt.Errorf("%s: %w", c.Code.Spec(), err)
			}
			return nil
		})
	}
	return runs.Wait()
}

// advance leaves a row unfit if its merge buffer stalls, which only running the row can show.
func (c *contender) advance(passes int, keep bool) error {
	err := c.measure(passes, keep)
	if !errors.Is(err, errStalled) {
		return err
	}
	c.Unfit = err
	c.Result = nil
	c.done = true
	c.passes = 0
	c.task.expect(0)
	err = c.session.close()
	c.session = nil
	return err
}

func (c *contender) measure(passes int, keep bool) (err error) {
	if c.session == nil {
		c.session, err = c.experiment.begin(c.Setup, c.task)
		if err != nil {
			return err
		}
	}
	if err := c.session.measure(passes); err != nil {
		return err
	}
	c.passes = c.session.log.passes
	c.done = c.session.result.wornOut || c.session.log.passes < passes
	if keep {
		return nil
	}
	return c.finish()
}

func (c *contender) finish() (err error) {
	if c.session == nil {
		return nil
	}
	c.Result, err = c.session.finish()
	err, c.session = errors.Join(err, c.session.close()), nil
	if c.Result != nil && c.Result.Device.Counting {
		runtime.GC() // the session's tables are on the heap, and the next row may need their room
	}
	return err
}

// EraseReduction is the cells that a baseline erases for each byte written, over the row's. It is nil if either row erased nothing.
func (r *Row) EraseReduction(baseline *Row) *float64 {
	if r.Result == nil || baseline.Result == nil || r.Result.Erases.Total == 0 || baseline.Result.Erases.Total == 0 {
		return nil
	}
	return new(*r.Result.BitsPerCellErase / *baseline.Result.BitsPerCellErase)
}

// ReductionMargin is half the width of the interval around the EraseReduction, or nil.
func (r *Row) ReductionMargin(baseline *Row) *float64 {
	reduction := r.EraseReduction(baseline)
	if reduction == nil || r == baseline || r.Result.Margin() == nil || baseline.Result.Margin() == nil {
		return nil
	}
	return new(*reduction * math.Hypot(*r.Result.Margin(), *baseline.Result.Margin()))
}
