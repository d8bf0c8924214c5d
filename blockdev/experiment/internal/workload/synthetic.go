package workload

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/womfs/womfs/blockdev"
)

// Kinds lists the workloads but moving:THETA, for help and error messages. It is a released constant, so it cannot grow.
const Kinds = "uniform, zipf:THETA, hotcold:80/20, sequential or churn"

// TableBytes is the most memory that a workload takes for each block of its data.
const TableBytes = 13

// picker returns the block for the nth write of a phase.
type picker func(random *rand.Rand, n int64) int64

// synthetic writes single blocks. A pass writes as many as the data has.
type synthetic struct {
	name   string
	blocks int64
	// picker builds the tables of the distribution, which can be large, only when a run starts.
	picker func(layout *rand.Rand) picker
	churn  bool // each write follows a trim of its block

	mu    sync.Mutex
	built map[uint64]picker // by seed
}

// New returns the workload of a spec, over some bytes of data.
func New(spec string, data int64) (Load, error) {
	w := &synthetic{name: strings.ToLower(strings.TrimSpace(spec)), blocks: (data + blockSize - 1) / blockSize}
	if w.blocks < 1 {
		return nil, fmt.Errorf("the data must be at least one byte, not %d", data)
	}
	kind, argument, _ := strings.Cut(w.name, ":")
	switch {
	case w.name == "uniform", w.name == "churn":
		w.churn = w.name == "churn"
		w.picker = func(*rand.Rand) picker { return func(r *rand.Rand, _ int64) int64 { return r.Int64N(w.blocks) } }
	case w.name == "sequential":
		w.picker = func(*rand.Rand) picker { return func(_ *rand.Rand, n int64) int64 { return n % w.blocks } }
	case kind == "zipf", kind == "moving":
		theta, err := strconv.ParseFloat(argument, 64)
		if err != nil || !(theta > 0) || math.IsInf(theta, 0) {
			return nil, fmt.Errorf("workload %q needs an exponent above 0, as in %s:1.2", spec, kind)
		}
		w.picker = func(layout *rand.Rand) picker {
			rank := zipf(w.blocks, theta)
			if kind == "moving" {
				rank = moving(w.blocks, rank)
			}
			return scattered(layout, w.blocks, rank)
		}
	case kind == "hotcold":
		first, second, _ := strings.Cut(argument, "/")
		writes, okWrites := share(first)
		hot, okHot := share(second)
		if !okWrites || !okHot || w.blocks < 2 {
			return nil, fmt.Errorf("workload %q needs two blocks of data and two percentages between 0 and 100: hotcold:80/20 sends 80%% of the writes to 20%% of the data", spec)
		}
		w.picker = func(layout *rand.Rand) picker { return scattered(layout, w.blocks, hotCold(w.blocks, writes, hot)) }
	default:
		return nil, fmt.Errorf("unknown workload %q; use moving:THETA, %s", spec, Kinds)
	}
	return w, nil
}

func share(percent string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.TrimSuffix(percent, "%"), 64)
	return value / 100, err == nil && value > 0 && value < 100
}

// zipf picks rank r, from 0, in proportion to (r+1)^-theta. math/rand's takes no theta up to 1.
func zipf(ranks int64, theta float64) picker {
	cumulative, sum := make([]float64, ranks), 0.0
	for r := range cumulative {
		sum += math.Pow(float64(r+1), -theta)
		cumulative[r] = sum
	}
	// guide has the first rank of each equal share of the sum, so that a search takes a few steps in one place.
	guide, rank := make([]int32, 1<<bits.Len64(uint64(ranks/8))), int32(0)
	for i := range guide {
		for cumulative[rank] < float64(i)/float64(len(guide))*sum {
			rank++
		}
		guide[i] = rank
	}
	return func(r *rand.Rand, _ int64) int64 {
		u := r.Float64()
		i := int(u * float64(len(guide)))
		end := int32(ranks - 1)
		if i+1 < len(guide) {
			end = guide[i+1]
		}
		further, _ := slices.BinarySearch(cumulative[guide[i]:end], u*sum)
		return int64(guide[i]) + int64(further)
	}
}

// moving shifts the ranks by a seventh of the data after every two passes.
func moving(ranks int64, rank picker) picker {
	const parts, passes = 7, 2
	return func(r *rand.Rand, n int64) int64 {
		shifts := n / (passes * ranks) % ranks
		return (rank(r, n) + shifts*max(ranks/parts, 1)) % ranks
	}
}

func hotCold(ranks int64, writes, data float64) picker {
	hot := min(max(int64(math.Round(data*float64(ranks))), 1), ranks-1)
	return func(r *rand.Rand, _ int64) int64 {
		if r.Float64() < writes {
			return r.Int64N(hot)
		}
		return hot + r.Int64N(ranks-hot)
	}
}

// scattered spreads the ranks over the data, so that the fill does not sort hot from cold for free.
func scattered(layout *rand.Rand, blocks int64, rank picker) picker {
	order := make([]int32, blocks)
	for i := range order {
		order[i] = int32(i)
	}
	layout.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	return func(r *rand.Rand, n int64) int64 { return int64(order[rank(r, n)]) }
}

func (w *synthetic) Name() string     { return w.name }
func (w *synthetic) Footprint() int64 { return w.blocks * blockSize }
func (w *synthetic) PassBytes() int64 { return w.Footprint() }

// pickerFor builds the tables once, for all the phases and runs of a seed.
func (w *synthetic) pickerFor(seed uint64) picker {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.built[seed] == nil {
		w.built = map[uint64]picker{seed: w.picker(rand.New(rand.NewPCG(seed, 0)))}
	}
	return w.built[seed]
}

func (w *synthetic) Start(seed, phase uint64) func(Target) error {
	pick, random := w.pickerFor(seed), rand.New(rand.NewPCG(seed, 1+phase))
	var written int64
	return func(target Target) error {
		for range w.blocks {
			offset := pick(random, written) * blockSize
			written++
			host := blockdev.Host{Writes: 1, BytesWritten: blockSize}
			if w.churn {
				if err := target.Trim(offset, blockSize); err != nil {
					return err
				}
				host.BytesTrimmed = blockSize
			}
			if err := target.Write(offset, blockSize); err != nil {
				return err
			}
			target.Count(host)
		}
		return nil
	}
}
