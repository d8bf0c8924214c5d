package experiment

import "github.com/womfs/womfs/blockdev/experiment/internal/workload"

// Workloads shows the specs that [Workload] takes, beside moving:THETA.
const Workloads = workload.Kinds

// Load is the requests of an experiment, from [Workload] or [ReadTrace]. Runs may share one.
type Load struct {
	requests workload.Load
	replay   *workload.Replay // nil for a workload
	// cold is the bytes that follow the requests' own on the device.
	cold int64
}

// Workload returns made-up writes of 4 KiB, over some bytes of data.
func Workload(spec string, data int64) (*Load, error) {
	requests, err := workload.New(spec, data)
	if err != nil {
		return nil, err
	}
	return &Load{requests: requests}, nil
}

// DataBytes is how much a device must hold for the load: the blocks that it writes to, and the cold ones.
func (l *Load) DataBytes() int64 { return l.requests.Footprint() + l.cold }

// AddCold adds data that is written once, before all else, as most of a real disk is outside a trace. It is rounded up to whole blocks.
func (l *Load) AddCold(bytes int64) {
	l.cold += (max(bytes, 0) + blockSize - 1) / blockSize * blockSize
}

func (l *Load) onlyReads() bool { return l.requests.PassBytes() == 0 }

// Close frees what a trace keeps. A workload needs no closing.
func (l *Load) Close() error {
	if l.replay == nil {
		return nil
	}
	return l.replay.Close()
}
