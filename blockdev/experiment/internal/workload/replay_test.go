package workload

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
)

func readText(t testing.TB, text string) *Replay {
	t.Helper()
	load, err := ReadTrace(trace.Source{Paths: []string{"-"}, Stdin: strings.NewReader(text)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := load.Close(); err != nil {
			t.Error(err)
		}
	})
	return load
}

func TestAReplayClosesTheGapsOfEachDevice(t *testing.T) {
	load := readText(t, `fio version 2 iolog
/a add
/b add
/a write 1099511627776 8192
/b write 1099511627776 512
/a write 8000 400
/a write 123456789 0
/a read 0 1048576
/b read 0 4096
/a trim 8192 9000000000000
`)
	r := record(t, load, 0, 1)
	want := []string{"write 8192+8192", "write 16384+512", "write 3904+400", "read 0+8192", "trim 4096+12288"}
	counts := blockdev.Host{Writes: 4, BytesWritten: 9104, BytesRead: 1<<20 + 4096, BytesTrimmed: 9e12}
	if !slices.Equal(r.calls, want) || r.host != counts || load.Footprint() != 5*blockSize || load.PassBytes() != 9104 {
		t.Errorf("got %q and %+v", r.calls, r.host)
	}
}

// The model is a sorted list of the written blocks. The trace is long enough to need a file.
func TestCompactionAgreesWithAListOfBlocks(t *testing.T) {
	type request struct {
		op             string
		offset, length int64 // device 1 starts at 1<<50
	}
	var requests []request
	random, text, written := rand.New(rand.NewPCG(1, 1)), []byte("fio version 2 iolog\n0 read 0 0\n"), map[int64]bool{}
	for range 12_000 {
		q := request{[]string{"write", "read", "trim"}[random.IntN(3)], random.Int64N(1 << (20 + random.IntN(14))), 1 + random.Int64N(1<<random.IntN(23))}
		device := random.Int64N(2)
		text = fmt.Appendf(text, "%d %s %d %d\n", device, q.op, q.offset, q.length)
		q.offset += device << 50
		for block := q.offset / blockSize; q.op == "write" && block*blockSize < q.offset+q.length; block++ {
			written[block] = true
		}
		requests = append(requests, q)
	}
	var want []string
	blocks := slices.Sorted(maps.Keys(written))
	for _, q := range requests {
		first, _ := slices.BinarySearch(blocks, q.offset/blockSize)
		var start, length int64
		for i := first; i < len(blocks) && blocks[i]*blockSize < q.offset+q.length; i++ {
			from, to := max(q.offset, blocks[i]*blockSize), min(q.offset+q.length, (blocks[i]+1)*blockSize)
			length += to - from
			if i == first {
				start = int64(i)*blockSize + from%blockSize
			}
		}
		if length > 0 {
			want = append(want, fmt.Sprint(q.op, " ", start, "+", length))
		}
	}
	load := readText(t, string(text))
	if got := record(t, load, 0, 2).calls; !slices.Equal(got, slices.Repeat(want, 2)) || load.Footprint() != int64(len(blocks))*blockSize {
		t.Errorf("%d calls over %d bytes differ from twice %d over %d blocks", len(got), load.Footprint(), len(want), len(blocks))
	}
}

func TestATerabyteOfFootprintTakesLittleMemory(t *testing.T) {
	var text strings.Builder
	for i := range 1024 {
		fmt.Fprintf(&text, "%d,host,0,Write,%d,1073741824,1\n", i, i<<31)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	load := readText(t, text.String())
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; load.Footprint() != 1<<40 || used > 128<<20 {
		t.Errorf("a footprint of %d bytes took %d", load.Footprint(), used)
	}
}

type timedRecorder struct{ recorder }

func (r *timedRecorder) Arrive(at time.Duration) { r.calls = append(r.calls, at.String()) }

func (r *timedRecorder) ReadUnwritten(first, count int64) error {
	r.calls = append(r.calls, fmt.Sprint("unwritten ", first, "+", count))
	return nil
}

// The model is a map of the written blocks.
func TestEveryBlockOfAReadIsInTheFootprintOrToldAsUnwritten(t *testing.T) {
	random, written := rand.New(rand.NewPCG(1, 1)), map[int64]bool{}
	text := []byte("fio version 2 iolog\n")
	var reads [][2]int64
	var writes int64
	for i := range 600 {
		offset, length := random.Int64N(1<<(20+random.IntN(7))), 1+random.Int64N(1<<random.IntN(23))
		if i%2 == 1 {
			text, reads = fmt.Appendf(text, "f read %d %d\n", offset, length), append(reads, [2]int64{offset, length})
			continue
		}
		length = 1 + length/16
		text = fmt.Appendf(text, "f write %d %d\n", offset, length)
		for block := offset / blockSize; block*blockSize < offset+length; block++ {
			written[block] = true
			writes++
		}
	}
	var want, got []int64
	for _, read := range reads {
		for block := read[0] / blockSize; block*blockSize < read[0]+read[1]; block++ {
			if !written[block] {
				want = append(want, block)
			}
		}
	}
	load, r := readText(t, string(text)), &timedRecorder{recorder{writes: map[int64]int{}}}
	if err := load.Start(0, 0)(r); err != nil {
		t.Fatal(err)
	}
	for _, call := range r.calls {
		var first, count int64
		_, _ = fmt.Sscanf(call, "unwritten %d+%d", &first, &count) // other calls leave the count at 0
		for i := range count {
			got = append(got, first+i)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("%d unwritten blocks were read, want %d", len(got), len(want))
	}
	if want := float64(writes-int64(len(written))) / float64(writes); load.Overwrites != want {
		t.Errorf("%v of the writes overwrite, want %v", load.Overwrites, want)
	}
}

func TestEveryPassTellsTheTimes(t *testing.T) {
	load := readText(t, "128166372003061629,h,0,Write,0,512,1\n128166372003061630,h,0,Read,8192,512,1\n128166372013061630,h,0,Read,0,512,1\n")
	r, pass := &timedRecorder{recorder{writes: map[int64]int{}}}, load.Start(0, 0)
	for range 2 {
		if err := pass(r); err != nil {
			t.Fatal(err)
		}
	}
	want := slices.Repeat([]string{"0s", "write 0+512", "100ns", "unwritten 2+1", "1.0000001s", "read 0+512"}, 2)
	if !slices.Equal(r.calls, want) || load.Duration != time.Second+100 || load.TimeErr != nil {
		t.Errorf("got %q over %v, %v", r.calls, load.Duration, load.TimeErr)
	}
}

type idleTarget struct{}

func (idleTarget) Read(_, _ int64) error          { return nil }
func (idleTarget) Write(int, int64, int64) error  { return nil }
func (idleTarget) Trim(_, _ int64) error          { return nil }
func (idleTarget) Count(blockdev.Host)            {}
func (idleTarget) ReadUnwritten(_, _ int64) error { return nil }
func (idleTarget) Arrive(time.Duration)           {}

// BenchmarkReplay has random requests to 8 volumes of 64 GiB.
func BenchmarkReplay(b *testing.B) {
	const requests = 2_000_000
	var text strings.Builder
	random := rand.New(rand.NewPCG(1, 1))
	for i := range requests {
		fmt.Fprintf(&text, "%d,%c,%d,%d,%d\n", random.IntN(8), "WWR"[random.IntN(3)], random.Int64N(1<<24)*blockSize, blockSize<<random.IntN(6), 1577808000000000+i*37)
	}
	report := func(b *testing.B) { b.ReportMetric(float64(b.Elapsed())/float64(b.N)/requests, "ns/request") }
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			readText(b, text.String())
		}
		report(b)
	})
	b.Run("pass", func(b *testing.B) {
		pass := readText(b, text.String()).Start(0, 0)
		for b.Loop() {
			if err := pass(idleTarget{}); err != nil {
				b.Fatal(err)
			}
		}
		report(b)
	})
}
