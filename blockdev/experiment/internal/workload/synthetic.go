package workload

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/womfs/womfs/blockdev"
)

// Kinds lists the workloads for help and error messages.
const Kinds = "uniform, zipf:THETA, hotcold:80/20, sequential or churn"

// picker returns the block for each write of a pass, the nth first.
type picker func(random *rand.Rand, n int64) int64

// synthetic writes single blocks. A pass writes as many as the data has.
type synthetic struct {
	name   string
	blocks int64
	// picker builds the tables of the distribution, which can be large, only when a run starts.
	picker func(layout *rand.Rand) picker
	churn  bool // each write follows a trim of its block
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
		w.picker = func(*rand.Rand) picker { return func(_ *rand.Rand, n int64) int64 { return n } }
	case kind == "zipf":
		theta, err := strconv.ParseFloat(argument, 64)
		if err != nil || !(theta > 0) || math.IsInf(theta, 0) {
			return nil, fmt.Errorf("workload %q needs an exponent above 0, as in zipf:1.2", spec)
		}
		w.picker = func(layout *rand.Rand) picker { return scattered(layout, w.blocks, zipf(w.blocks, theta)) }
	case kind == "hotcold":
		first, second, _ := strings.Cut(argument, "/")
		writes, okWrites := share(first)
		hot, okHot := share(second)
		if !okWrites || !okHot || w.blocks < 2 {
			return nil, fmt.Errorf("workload %q needs two blocks of data and two percentages between 0 and 100: hotcold:80/20 sends 80%% of the writes to 20%% of the data", spec)
		}
		w.picker = func(layout *rand.Rand) picker { return scattered(layout, w.blocks, hotCold(w.blocks, writes, hot)) }
	default:
		return nil, fmt.Errorf("unknown workload %q; use %s", spec, Kinds)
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
	return func(r *rand.Rand, _ int64) int64 {
		rank, _ := slices.BinarySearch(cumulative, r.Float64()*sum)
		return int64(rank)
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
	order := layout.Perm(int(blocks))
	return func(r *rand.Rand, n int64) int64 { return int64(order[rank(r, n)]) }
}

func (w *synthetic) Name() string     { return w.name }
func (w *synthetic) Footprint() int64 { return w.blocks * blockSize }
func (w *synthetic) PassBytes() int64 { return w.Footprint() }

func (w *synthetic) Start(seed, phase uint64) func(Target) error {
	pick, random := w.picker(rand.New(rand.NewPCG(seed, 0))), rand.New(rand.NewPCG(seed, 1+phase))
	return func(target Target) error {
		for n := range w.blocks {
			offset, host := pick(random, n)*blockSize, blockdev.Host{Writes: 1, BytesWritten: blockSize}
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
