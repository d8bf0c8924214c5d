package workload

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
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

func (r *recorder) Write(offset, length int64) error {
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
			if all += math.Pow(rank, -theta); rank == 20 {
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
		load, err := New(spec, blocks*blockSize)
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
		if _, err := New(spec, 1<<20); err == nil {
			t.Errorf("%q was taken", spec)
		}
	}
}

func TestAReplayClosesTheGapsOfEachDevice(t *testing.T) {
	const text = `fio version 2 iolog
/a add
/b add
/a write 1099511627776 8192
/b write 1099511627776 512
/a write 8000 400
/a write 123456789 0
/a read 0 1048576
/b read 0 4096
/a trim 8192 9000000000000
`
	// A pipe gives the same as a file.
	for _, source := range []io.Reader{strings.NewReader(text), io.MultiReader(strings.NewReader(text))} {
		load, err := ReadTrace(source, "", 1<<20)
		if err != nil {
			t.Fatal(err)
		}
		r := record(t, load, 0, 1)
		want := []string{"write 8192+8192", "write 16384+512", "write 3904+400", "read 0+8192", "trim 4096+4096", "trim 8192+8192"}
		counts := blockdev.Host{Writes: 4, BytesWritten: 9104, BytesRead: 1<<20 + 4096, BytesTrimmed: 9e12}
		if !slices.Equal(r.calls, want) || r.host != counts || load.Footprint() != 5*blockSize || load.PassBytes() != 9104 || load.Close() != nil {
			t.Errorf("got %q and %+v", r.calls, r.host)
		}
	}
}

func TestAFootprintPastMemoryIsRefusedAtItsLine(t *testing.T) {
	var text strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&text, "%d,host,0,Write,%d,1073741824,1\n", i, i<<30)
	}
	if _, err := ReadTrace(strings.NewReader(text.String()), "", 10<<30); err == nil || !strings.Contains(err.Error(), "line 11") {
		t.Errorf("got %v", err)
	}
}
