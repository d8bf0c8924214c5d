package experiment

import "github.com/womfs/womfs/blockdev/experiment/internal/workload"

// Workloads shows the specs that [Workload] takes.
const Workloads = workload.Kinds

// Load is the requests of an experiment, from [Workload] or [ReadTrace]. Runs may share one.
type Load struct {
	requests workload.Load
	replay   *workload.Replay // nil for a workload
}

// Workload returns made-up writes of 4 KiB, over some bytes of data.
func Workload(spec string, data int64) (*Load, error) {
	requests, err := workload.New(spec, data)
	if err != nil {
		return nil, err
	}
	return &Load{requests: requests}, nil
}

// DataBytes is how much a device must hold for the load: the blocks that it writes to.
func (l *Load) DataBytes() int64 { return l.requests.Footprint() }

func (l *Load) onlyReads() bool { return l.requests.PassBytes() == 0 }

// Close frees what a trace keeps. A workload needs no closing.
func (l *Load) Close() error {
	if l.replay == nil {
		return nil
	}
	return l.replay.Close()
}
