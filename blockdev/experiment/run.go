package experiment

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
)

// samples is the number of points in a result's history.
const samples = 100

// The phases of a load. Each has its own requests, so every code is measured on the same ones.
const (
	warmUpPhase = iota
	measuredPhase
)

// Experiment is what all the runs of a comparison share.
type Experiment struct {
	Load   *Load
	Passes int
	Seed   uint64
	// Model gives the error rates; the zero value means the default model.
	Model ici.Model
	// Precondition fills the device and warms it up first.
	Precondition bool
	// Progress is told of the bytes written, now and then, from several goroutines.
	Progress func(written int64)
}

// Method records how a result was measured.
type Method struct {
	Workload     string `json:"workload"`
	DataBytes    int64  `json:"data_bytes"`
	Passes       int    `json:"passes"`
	Seed         uint64 `json:"seed"`
	WarmUpBytes  uint64 `json:"warm_up_bytes"`
	WarmUpErases uint64 `json:"warm_up_erases"`
	Steady       bool   `json:"steady"`
}

// Sample is the state of the counters at one point of the measured passes.
type Sample struct{ HostBytes, Programs, Erases uint64 }

// Result is the outcome of one run.
type Result struct {
	blockdev.Stats
	Run     Method   `json:"run"`
	History []Sample `json:"-"`
	Wear    []int    `json:"-"`
}

// Run measures one setup. The same seed gives the same result.
func (e *Experiment) Run(s Setup) (Result, error) {
	if err := e.Fits(s); err != nil {
		return Result{}, err
	}
	return e.run(s)
}

func (e *Experiment) run(s Setup) (r Result, err error) {
	chip, err := nand.NewInMemory(s.Geometry)
	if err != nil {
		return r, err
	}
	s.Policy.Seed = e.Seed
	device, err := blockdev.New(chip, blockdev.Config{Code: s.Code, Capacity: s.Capacity, Policy: s.Policy, CallerCounts: true})
	if err != nil {
		return r, errors.Join(err, chip.Close())
	}
	defer func() { err = errors.Join(err, device.Close()) }()

	footprint, progress := e.Load.DataBytes(), e.batchedProgress()
	h := newHost(device, footprint, e.Seed)
	r.Run = Method{Workload: e.Load.requests.Name(), DataBytes: footprint, Passes: e.Passes, Seed: e.Seed}
	if e.Precondition {
		if err := fill(h, footprint, s.Code.Writes()); err != nil {
			return r, err
		}
		if r.Run.Steady, err = warmUp(h, e.Load.requests.Start(e.Seed, warmUpPhase), progress); err != nil {
			return r, err
		}
		warm := h.stats()
		r.Run.WarmUpBytes, r.Run.WarmUpErases = warm.Host.BytesWritten, warm.Erases.Total
		device.ResetStats()
	}
	if r.History, err = e.measure(h, progress); err != nil {
		return r, err
	}
	r.Stats, r.Wear = h.stats(), device.Wear()
	r.ApplyModel(cmp.Or(e.Model, ici.DefaultModel()))
	return r, h.Read(0, footprint)
}

func (e *Experiment) measure(h *host, progress func(int64)) (history []Sample, err error) {
	history = []Sample{{}}
	total, done := float64(e.Passes)*float64(e.Load.requests.PassBytes()), 0.0
	h.after = func(written int64) {
		progress(written)
		if done += float64(written); written > 0 && done*samples >= total*float64(len(history)) {
			s := h.stats()
			history = append(history, Sample{s.Host.BytesWritten, s.Programs.Total, s.Erases.Total})
		}
	}
	pass := e.Load.requests.Start(e.Seed, measuredPhase)
	for range e.Passes {
		if err := pass(h); err != nil {
			return nil, err
		}
	}
	return history, nil
}

func (e *Experiment) batchedProgress() func(int64) {
	var unreported int64
	return func(written int64) {
		if unreported += written; unreported >= 16<<20 && e.Progress != nil {
			e.Progress(unreported)
			unreported = 0
		}
	}
}

// Warnings lists what makes the result's figures doubtful.
func (r *Result) Warnings() (warnings []string) {
	const few = 30 // with fewer, one erase more or less moves a ratio by over 3%
	switch erases := r.Erases.Total; {
	case erases == 0:
		warnings = append(warnings, "no erase happened while measuring; raise --passes or use a smaller chip")
	case erases < few:
		warnings = append(warnings, fmt.Sprintf("only %d erases happened while measuring, so ratios of them are coarse; raise --passes", erases))
	}
	if r.Run.WarmUpBytes > 0 && !r.Run.Steady {
		warnings = append(warnings, "the rate of erases had not settled when the warm-up reached its limit")
	}
	return warnings
}
