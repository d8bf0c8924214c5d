package experiment

import (
	"sync/atomic"
)

// reportBytes is what a run writes between two reports.
const reportBytes = 32 << 20

// Progress is how far a run has come.
type Progress struct {
	Spec string
	// Written is the bytes since the run's last report.
	Written int64
	// Life is about the share of its life that the chip has used, with UntilWorn.
	Life float64
	// Phase says in words what the run is doing, as in "warming up".
	Phase string
	// Left is about the bytes that the run, or all the rows of its comparison, will still
	// write. Left rises when the figures turn out to need longer to settle.
	Left int64
	// Memory is about the bytes that the run takes.
	Memory int64
}

// task is one run's part in the progress of an experiment.
type task struct {
	phase               string
	written, unreported int64
	// left is the bytes that this run is expected to write still, and allLeft the same for all the runs.
	left    int64
	allLeft *atomic.Int64
}

// newTask expects the least that a run will write.
func (e *Experiment) newTask(allLeft *atomic.Int64, s Setup) *task {
	t := &task{allLeft: allLeft}
	t.expect(e.leastBytes(s))
	return t
}

func (e *Experiment) leastBytes(s Setup) int64 {
	cycleBytes := float64(s.Geometry.Blocks*s.Geometry.Wordlines()*s.Code.Writes()) * blockSize
	switch {
	case e.UntilWorn:
		return capped(cycleBytes * max(float64(s.Wear.Endurance)-s.Wear.Age, 1))
	case e.Precondition:
		return capped((1+minCycles)*cycleBytes) + e.passBytes(e.leastPasses(s))
	}
	return e.passBytes(e.leastPasses(s))
}

func (e *Experiment) passBytes(passes int) int64 {
	return capped(float64(passes) * float64(e.Load.requests.PassBytes()))
}

// capped keeps the sum of many runs' bytes from overflowing.
func capped(bytes float64) int64 { return int64(min(bytes, 1<<50)) }

// bytes is all that the run has written.
func (t *task) bytes() int64 { return t.written + t.unreported }

func (t *task) expect(bytes int64) {
	bytes = max(bytes, 0)
	t.allLeft.Add(bytes - t.left)
	t.left = bytes
}

// enter starts a phase of the run.
func (s *session) enter(phase string) {
	s.task.phase = phase
	s.report()
}

// progress notes the bytes of a request.
func (s *session) progress(written int64) {
	s.task.unreported += written
	if s.task.unreported >= reportBytes {
		s.report()
	}
}

func (s *session) report() {
	t := s.task
	p := Progress{Spec: s.setup.Code.Spec(), Written: t.unreported, Phase: t.phase}
	t.expect(t.left - t.unreported)
	t.written += t.unreported
	t.unreported = 0
	if s.Progress == nil {
		return
	}
	if s.UntilWorn {
		p.Life = s.codeWear.lifeUsed(*s.host.stats().Wear.Mean)
	}
	if p.Life > 0.05 { // until then, the first fill counts for too much
		t.expect(capped(float64(t.written) * (1 - p.Life) / p.Life))
	}
	p.Left, p.Memory = t.allLeft.Load(), s.memory(s.setup)
	s.Progress(p)
}
