package workload

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

// recorder is a target that only takes notes.
type recorder struct {
	calls  []string
	writes map[int64]int
	host   blockdev.Host
}

func (r *recorder) note(op string, offset, length int64) error {
	r.calls = append(r.calls, fmt.Sprint(op, " ", offset, "+", length))
	return nil
}

func (r *recorder) Read(offset, length int64) error { return r.note("read", offset, length) }
func (r *recorder) Trim(offset, length int64) error { return r.note("trim", offset, length) }
func (r *recorder) Count(host blockdev.Host)        { r.host.Add(host) }

func (r *recorder) Write(_ int, offset, length int64) error {
	r.writes[offset/blockSize]++
	return r.note("write", offset, length)
}

func record(t *testing.T, load Load, phase uint64, passes int) *recorder {
	t.Helper()
	r, pass := &recorder{writes: map[int64]int{}}, load.Start(1, phase)
	for range passes {
		if err := pass(r); err != nil {
			t.Fatal(err)
		}
	}
	return r
}

func TestDistributions(t *testing.T) {
	const blocks, passes = 100, 1000
	zipfShare := func(theta float64) float64 {
		var hot, all float64
		for rank := 1.0; rank <= blocks; rank++ {
			all += math.Pow(rank, -theta)
			if rank == 20 {
				hot = all
			}
		}
		return hot / all
	}
	// The share of the writes that goes to the 20 blocks that were hottest in another phase.
	for spec, want := range map[string]float64{
		"uniform": 0.2, "churn": 0.2, "sequential": 0.2, "hotcold:80/20": 0.8, "HotCold:95/10": 0.95 + 0.05/9,
		"zipf:0.5": zipfShare(0.5), "zipf:1": zipfShare(1), "zipf:1.2": zipfShare(1.2), "zipf:1000": 1,
	} {
		load, err := New(spec, blocks*blockSize, Mix{RequestBytes: blockSize})
		if err != nil {
			t.Fatal(err)
		}
		before, r, order := record(t, load, 0, passes), record(t, load, 1, passes), make([]int64, blocks)
		for i := range order {
			order[i] = int64(i)
		}
		slices.SortStableFunc(order, func(a, b int64) int { return before.writes[b] - before.writes[a] })
		hot := 0
		for _, block := range order[:20] {
			hot += r.writes[block]
		}
		if got := float64(hot) / (blocks * passes); math.Abs(got-want) > 0.01 || r.host.Writes != blocks*passes || (r.host.BytesTrimmed > 0) != (spec == "churn") {
			t.Errorf("%s: share %.3f, want %.3f; %+v", spec, got, want, r.host)
		}
	}
}

func TestBadWorkloadsAreRefused(t *testing.T) {
	for _, spec := range []string{"", "random", "uniform:1", "zipf", "zipf:0", "zipf:-1", "zipf:nan", "zipf:inf", "hotcold", "hotcold:80", "hotcold:100/20", "hotcold:80/0"} {
		if _, err := New(spec, 1<<20, Mix{RequestBytes: blockSize}); err == nil {
			t.Errorf("%q was taken", spec)
		}
	}
}

func TestAMovingLoadIsZipfWhoseRanksShiftEveryTwoPasses(t *testing.T) {
	const blocks = 700
	load, err := New("moving:3", blocks*blockSize, Mix{RequestBytes: blockSize})
	testkit.Must(t, err)
	pass := load.Start(1, 0)
	var hottest []int64
	for range 16 {
		r := &recorder{writes: map[int64]int{}}
		testkit.Must(t, pass(r))
		for block, writes := range r.writes {
			if writes > blocks*3/4 { // the first rank has 83% of the writes
				hottest = append(hottest, block)
			}
		}
	}
	places := slices.Compact(slices.Clone(hottest))
	if len(hottest) != 16 || len(places) != 8 || hottest[0] != hottest[1] || hottest[14] != hottest[0] {
		t.Errorf("the hottest blocks are %v", hottest)
	}
}
