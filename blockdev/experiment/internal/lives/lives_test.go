package lives

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/womfs/womfs/blockdev/experiment/internal/merge"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
	"github.com/womfs/womfs/internal/testkit"
)

const blocks = 300

type request struct {
	trim           bool
	offset, length int64
}

// script is a load whose passes are all the same. All its writes are in group 1.
type script struct {
	workload.Load
	requests []request
}

func randomScript(seed uint64, requests int) (s script) {
	random := rand.New(rand.NewPCG(seed, 1))
	for range requests {
		offset := random.Int64N(1 + random.Int64N(blocks*blockSize))
		s.requests = append(s.requests, request{random.IntN(8) == 0, offset, 1 + random.Int64N(min(5*blockSize, blocks*blockSize-offset))})
	}
	return s
}

func (script) Footprint() int64 { return blocks * blockSize }

func (s script) Start(_, _ uint64) func(workload.Target) error {
	return func(target workload.Target) (err error) {
		for _, q := range s.requests {
			if q.trim {
				err = target.Trim(q.offset, q.length)
			} else {
				err = target.Write(1, q.offset, q.length)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}

// diary has each block that reaches the chip in order, with the life that is found for the block by looking back.
type diary struct {
	deaf
	buffer  *merge.Buffer
	written []int64
	lives   []int
	last    map[int64]int
}

func diaryOf(t *testing.T, s script, passes int, bufferBytes int64) *diary {
	d := &diary{last: map[int64]int{}}
	if bufferBytes > 0 {
		d.buffer = merge.New(bufferBytes, d.reach)
	}
	for range passes {
		testkit.Must(t, s.Start(0, 0)(d))
	}
	return d
}

func (d *diary) end(block int64) {
	if i, live := d.last[block]; live {
		d.lives[i] = len(d.written) - 1 - i
		delete(d.last, block)
	}
}

func (d *diary) Write(group int, offset, length int64) error {
	if d.buffer != nil {
		return d.buffer.Write(group, offset, length)
	}
	return d.reach(group, offset, length)
}

func (d *diary) reach(_ int, offset, length int64) error {
	for block := offset / blockSize; block*blockSize < offset+length; block++ {
		d.written = append(d.written, block)
		d.lives = append(d.lives, 1<<30)
		d.end(block)
		d.last[block] = len(d.written) - 1
	}
	return nil
}

func (d *diary) Trim(offset, length int64) error {
	if d.buffer != nil {
		d.buffer.Trim(offset, length)
	}
	for block := range int64(blocks) {
		if block*blockSize >= offset && (block+1)*blockSize <= offset+length {
			d.end(block)
		}
	}
	return nil
}

func TestTheFutureKnowsWhatIsLeftOfEachLife(t *testing.T) {
	for seed := range uint64(8) {
		s, bufferBytes := randomScript(seed, []int{100, 5000}[seed%2]), int64(seed/4*16*blockSize)
		d := diaryOf(t, s, 40000/len(s.requests), bufferBytes)
		f := NewFuture(blocks+1, blocks)
		testkit.Must(t, f.Start(s.Start(0, 0), bufferBytes, func(bool) error { return nil }))
		writtenAt := map[int64]int{}
		for now, block := range d.written[:len(d.written)/2] {
			testkit.Must(t, f.Advance(block*blockSize, blockSize))
			writtenAt[block] = now
			for _, asked := range []int64{block, d.written[now/2]} {
				then := writtenAt[asked]
				if want := min(max(then+d.lives[then]-now, 0), f.Horizon()); f.Life(int(asked)) != want {
					t.Fatalf("seed %d: at write %d block %d has %d left, want %d", seed, now, asked, f.Life(int(asked)), want)
				}
			}
		}
		if f.Life(blocks) != f.Horizon() {
			t.Errorf("cold data has a life of %d", f.Life(blocks))
		}
		f.Close()
	}
}

func TestTheCensusHasEachLifeOfALoopedPass(t *testing.T) {
	s := randomScript(1, 2000)
	d := diaryOf(t, s, 2, 0)
	var want Histogram
	for _, life := range d.lives[:len(d.lives)/2] {
		octave := &want.Octaves[bits.Len(uint(life))]
		octave.Writes++
		octave.Sum += float64(life)
	}
	got, err := Census(s, 0, true)
	testkit.Must(t, err)
	if len(got) != 1 || *got[1] != want {
		t.Errorf("got %v, want %v", got[1], want)
	}
}

func TestTheShortestLivesFitFirst(t *testing.T) {
	var h Histogram
	h.Octaves[2] = Octave{Writes: 500, Sum: 500 * 2}
	h.Octaves[10] = Octave{Writes: 400, Sum: 400 * 1000}
	h.Survivors = 100
	for room, want := range map[float64]float64{-1: 0, 1: 0.5, 201: 0.7, 401: 0.9, 601: 0.95, 801: 1} {
		if got := h.ShareWithin(room, 801); got != want {
			t.Errorf("%v of the writes fit in %v blocks, want %v", got, room, want)
		}
	}
}
