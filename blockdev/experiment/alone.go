package experiment

import (
	"errors"
	"sync"
	"sync/atomic"
)

// Job is a row with the experiment that measures it.
type Job struct {
	Row        *Row
	Experiment *Experiment
}

// RunAlone runs each job as [Experiment.Run] does, so that no job makes more passes than it needs. As many jobs run at once as the
// processors and the memory allow. RunAlone calls ended with each job that has got its Result or its Unfit, one call at a time. An error from ended stops the other jobs.
func RunAlone(jobs []Job, ended func(Job) error) error {
	var all []*contender
	var left atomic.Int64
	var ending sync.Mutex
	finishers := map[*contender]func() error{}
	for _, job := range jobs {
		if job.Experiment.LatencyLog != nil {
			return errors.New("a latency log is for one run, not for several jobs")
		}
		own := *job.Row // so that ended may read every job while others run
		runs := job.Experiment.contenders(&own, &left)
		unfinished := len(runs)
		finish := func() error {
			ending.Lock()
			defer ending.Unlock()
			unfinished--
			if unfinished > 0 {
				return nil
			}
			addLifetimes(runs)
			*job.Row = own
			return ended(job)
		}
		if runs == nil {
			err := finish()
			if err != nil {
				return err
			}
		}
		for _, c := range runs {
			finishers[c] = finish
		}
		all = append(all, runs...)
	}
	return each(all, availableMemory(), func(c *contender) error {
		err := c.advance(c.experiment.leastPasses(c.Setup), false)
		if err != nil {
			return errors.Join(err, c.session.close())
		}
		return finishers[c]()
	})
}
