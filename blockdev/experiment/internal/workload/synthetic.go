package workload

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/internal/groups"
)

// Kinds lists the workloads but moving:THETA, for help and error messages. It is a released constant, so it cannot grow.
const Kinds = "uniform, zipf:THETA, hotcold:80/20, sequential or churn"

// tableBytes is the most memory that a workload takes for each place that a request can have.
const tableBytes = 13

// Mix is experiment.Mix, which documents it.
type Mix struct {
	Reads        float64
	RequestBytes int64
}

func (m Mix) validate(data int64) error {
	const sector, largest = 512, 1 << 30
	switch {
	case data < 1:
		return fmt.Errorf("the data must be at least one byte, not %d", data)
	case m.Reads != 100 && !(m.Reads >= 0 && m.Reads <= 99.9): // a pass is sized by its writes
		return fmt.Errorf("%g%% of the requests cannot be reads; use 0 to 99.9, or 100", m.Reads)
	case m.RequestBytes < sector || m.RequestBytes > largest || m.RequestBytes%sector != 0:
		return fmt.Errorf("a request of %d bytes is impossible; use a multiple of 512, up to 1GiB", m.RequestBytes)
	case m.RequestBytes > wholeBlocks(data):
		return fmt.Errorf("a request of %d bytes is larger than the data; use a smaller one, or more data", m.RequestBytes)
	case m.RequestBytes < blockSize && wholeBlocks(data)/m.RequestBytes > math.MaxInt32:
		return fmt.Errorf("the data has too many places for requests of %d bytes; use larger ones", m.RequestBytes)
	}
	return nil
}

func wholeBlocks(bytes int64) int64 { return (bytes + blockSize - 1) / blockSize * blockSize }

// picker returns the rank of the place for the nth write of a phase, or for the phase's nth read.
type picker func(random *rand.Rand, n int64) int64

// The groups of hotcold. No other workload has groups.
const (
	hotGroup = placement.NoGroup + 1 + iota
	coldGroup
)

// synthetic makes requests of one size, at places that are multiples of that size. A pass makes as many writes as the data
// has places, with the reads among the writes. A load of only reads makes as many reads, but its WarmUp writes.
type synthetic struct {
	Mix
	name   string
	places int64
	// picker builds the tables of the distribution, which can be large, only when a run starts.
	picker func() picker
	// scatters says that a rank is not its place.
	scatters bool
	// hotRanks is how many of the first ranks are in the hotGroup, or 0 for a workload with no groups.
	hotRanks int64
	churn    bool // each write follows a trim of its place

	mu    sync.Mutex
	built map[uint64]*distribution // by seed
}

// New returns the workload of a spec, over as much of some data as makes whole requests.
func New(spec string, data int64, mix Mix) (Load, error) {
	err := mix.validate(data)
	if err != nil {
		return nil, err
	}
	w := &synthetic{Mix: mix, name: strings.ToLower(strings.TrimSpace(spec)), places: wholeBlocks(data) / mix.RequestBytes}
	kind, argument, _ := strings.Cut(w.name, ":")
	switch {
	case w.name == "uniform", w.name == "churn":
		w.churn = w.name == "churn"
		w.picker = func() picker { return func(r *rand.Rand, _ int64) int64 { return r.Int64N(w.places) } }
	case w.name == "sequential":
		w.picker = func() picker { return func(_ *rand.Rand, n int64) int64 { return n % w.places } }
	case kind == "zipf", kind == "moving":
		theta, err := strconv.ParseFloat(argument, 64)
		if err != nil || !(theta > 0) || math.IsInf(theta, 0) {
			return nil, fmt.Errorf("workload %q needs an exponent above 0, as in %s:1.2", spec, kind)
		}
		w.scatters = true
		w.picker = func() picker {
			rank := zipf(w.places, theta)
			if kind == "moving" {
				return moving(w.places, rank)
			}
			return rank
		}
	case kind == "hotcold":
		first, second, _ := strings.Cut(argument, "/")
		writes, okWrites := share(first)
		hot, okHot := share(second)
		if !okWrites || !okHot || w.places < 2 {
			return nil, fmt.Errorf("workload %q needs data for two requests, and two percentages between 0 and 100: hotcold:80/20 sends 80%% of the writes to 20%% of the data", spec)
		}
		w.scatters = true
		w.hotRanks = min(max(int64(math.Round(hot*float64(w.places))), 1), w.places-1)
		w.picker = func() picker { return hotCold(w.places, w.hotRanks, writes) }
	default:
		return nil, fmt.Errorf("unknown workload %q; use moving:THETA, %s", spec, Kinds)
	}
	return w, nil
}

func share(percent string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.TrimSuffix(percent, "%"), 64)
	return value / 100, err == nil && value > 0 && value < 100
}

func (w *synthetic) Name() string     { return w.name }
func (w *synthetic) Footprint() int64 { return wholeBlocks(w.places * w.RequestBytes) }
func (w *synthetic) Memory() int64    { return w.places * tableBytes }

func (w *synthetic) PassBytes() int64 {
	if w.Reads == 100 {
		return 0
	}
	return w.places * w.RequestBytes
}

func (w *synthetic) GroupName(group int) string {
	if w.hotRanks == 0 {
		return groups.AllName
	}
	return []string{placement.NoGroup: groups.OtherName, hotGroup: "hot", coldGroup: "cold"}[group]
}

func (w *synthetic) groupOf(rank int64) int {
	switch {
	case w.hotRanks == 0:
		return placement.NoGroup
	case rank < w.hotRanks:
		return hotGroup
	}
	return coldGroup
}

// distributionFor builds the tables once, for all the phases and runs of a seed.
func (w *synthetic) distributionFor(seed uint64) *distribution {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.built[seed] == nil {
		d := &distribution{rank: w.picker()}
		if w.scatters {
			d.scatter(rand.New(rand.NewPCG(seed, 0)), w.places)
		}
		w.built = map[uint64]*distribution{seed: d}
	}
	return w.built[seed]
}

// readStreams keeps the random numbers of the reads apart, so that the writes are the same with any share of reads.
const readStreams = 1 << 40

func (w *synthetic) Start(seed, phase uint64) func(Target) error {
	d := w.distributionFor(seed)
	reads := rand.New(rand.NewPCG(seed, readStreams+phase))
	writes := rand.New(rand.NewPCG(seed, 1+phase))
	share := w.Reads
	if share == 100 && phase == WarmUp {
		share = 0
	}
	var read, written int64
	var ranks, places [ahead]int64 // of the next writes
	var blocks [ahead]int64
	drawAhead := func(target Target) {
		for i := range places {
			ranks[i] = d.rank(writes, written+int64(i))
			places[i] = d.place(ranks[i])
			blocks[i] = places[i] * w.RequestBytes / blockSize
		}
		expect(target, blocks[:])
	}
	return func(target Target) (err error) {
		for end := written + w.places; written < end && err == nil; {
			if share == 0 || 100*reads.Float64() >= share {
				if written%ahead == 0 {
					drawAhead(target)
				}
				err = w.write(target, w.groupOf(ranks[written%ahead]), places[written%ahead])
				written++
				continue
			}
			// The ranks of a moving load go by its writes.
			n := written
			if w.name == "sequential" {
				n = read
			}
			err = w.read(target, d.place(d.rank(reads, n)))
			read++
			if share == 100 {
				written++
			}
		}
		return err
	}
}

func (w *synthetic) read(target Target, place int64) error {
	err := target.Read(place*w.RequestBytes, w.RequestBytes)
	if err == nil {
		target.Count(blockdev.Host{BytesRead: uint64(w.RequestBytes)})
	}
	return err
}

func (w *synthetic) write(target Target, group int, place int64) (err error) {
	offset := place * w.RequestBytes
	host := blockdev.Host{Writes: 1, BytesWritten: uint64(w.RequestBytes)}
	if w.churn {
		err = target.Trim(offset, w.RequestBytes)
		host.BytesTrimmed = host.BytesWritten
	}
	if err == nil {
		err = target.Write(group, offset, w.RequestBytes)
	}
	if err == nil {
		target.Count(host)
	}
	return err
}
