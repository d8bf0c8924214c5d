package experiment

import (
	"cmp"
	"slices"
	"sync"

	"github.com/womfs/womfs/blockdev/experiment/internal/lives"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
)

// Workloads shows the specs that [Workload] takes, beside moving:THETA.
const Workloads = workload.Kinds

// Load is the requests of an experiment, from [Workload] or [ReadTrace]. Runs may share a Load.
type Load struct {
	requests workload.Load
	replay   *workload.Replay // nil for a workload
	mix      *Mix             // nil for a trace
	// cold is the bytes that follow the requests' footprint on the device.
	cold int64
	// lives is shared with the load's copies, which differ only in their cold data.
	lives *livesCache
}

// livesCache has the census of the last seed that a run has asked for.
type livesCache struct {
	mu      sync.Mutex
	seed    uint64
	byGroup map[int]*lives.Histogram
}

// Mix is the kind and the size of a workload's requests. The zero value is writes of 4 KiB.
type Mix struct {
	// Reads is the share of the requests that are reads, in percent. Reads have the writes' distribution, and do not change the writes.
	Reads float64
	// RequestBytes is a multiple of 512. Each request starts at a multiple of RequestBytes, and data past the last whole request is cold.
	RequestBytes int64
}

// Workload returns made-up writes of 4 KiB, over some bytes of data.
func Workload(spec string, data int64) (*Load, error) { return Mix{}.Workload(spec, data) }

// Workload is the function [Workload] with the requests of the mix.
func (m Mix) Workload(spec string, data int64) (*Load, error) {
	m.RequestBytes = cmp.Or(m.RequestBytes, blockSize)
	requests, err := workload.New(spec, data, workload.Mix(m))
	if err != nil {
		return nil, err
	}
	load := &Load{requests: requests, mix: &m, lives: new(livesCache)}
	load.AddCold(data - requests.Footprint())
	return load, nil
}

// DataBytes is how much a device must hold for the load: the blocks that it writes to, and the cold blocks.
func (l *Load) DataBytes() int64 { return l.requests.Footprint() + l.cold }

// AddCold adds data that is written once, before all else, as most of a real disk is outside a trace. The size is rounded up to whole blocks.
func (l *Load) AddCold(bytes int64) {
	l.cold += (max(bytes, 0) + blockSize - 1) / blockSize * blockSize
}

func (l *Load) onlyReads() bool { return l.requests.PassBytes() == 0 }

// mayRead reports whether the load is a trace, or a workload with reads.
func (l *Load) mayRead() bool { return l.mix == nil || l.mix.Reads > 0 }

// census returns the lives of a pass's writes, by group.
func (l *Load) census(seed uint64) (map[int]*lives.Histogram, error) {
	cache := l.lives
	cache.mu.Lock()
	defer cache.mu.Unlock()
	if cache.byGroup == nil || cache.seed != seed {
		counted, err := lives.Census(l.requests, seed, l.replay != nil)
		if err != nil {
			return nil, err
		}
		cache.seed = seed
		cache.byGroup = counted
	}
	return cache.byGroup, nil
}

// addresses are the numbers that a trace's blocks have in the trace. Cold blocks, and all of a workload's blocks, keep their numbers on the device.
type addresses []int64

func (a addresses) Address(block int64) int64 {
	if block < int64(len(a)) {
		return a[block]
	}
	return block
}

// crowding is the blocks that the fullest die gets by address, over an even share.
func (a addresses) crowding(blocks int64, dies int) float64 {
	counts := make([]int64, dies)
	for block := range blocks {
		counts[a.Address(block)%int64(dies)]++
	}
	return float64(slices.Max(counts)) * float64(dies) / float64(max(blocks, 1))
}

// Close frees what a trace keeps. A workload needs no closing.
func (l *Load) Close() error {
	if l.replay == nil {
		return nil
	}
	return l.replay.Close()
}
