package blockdev

import (
	"bytes"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

func alongBitlines(s Stats) int { return max(s.ICI.MaxBitlineImbalance, s.ICI.MaxBitlineRise) }

// stay is a block's time on a wordline.
type stay struct {
	wordline int
	// then has the cells of each neighbour when the stay began.
	then map[int][]int
	// mean is the rise of both neighbours together so far.
	mean float64
}

// riseWatcher follows each cell of a chip with one mode, from the image alone.
type riseWatcher struct {
	r     *rig
	live  map[uint32]*stay
	stays []*stay
	// ofACell is the most that any cell has risen beside a live wordline. Bound and boundOfBoth are from the lowest and highest levels.
	ofACell, bound, boundOfBoth int
}

func watchRises(r *rig) *riseWatcher {
	w := &riseWatcher{r: r, live: map[uint32]*stay{}}
	g := r.chip.Geometry()
	r.medium.changed = func(offset int64, length int) {
		if slot := g.Offset(1) - g.Offset(0); int64(length) <= slot {
			w.programmed(int((offset - g.Offset(0)) / slot))
		}
	}
	return w
}

func (w *riseWatcher) levels(wordline int) []int {
	return balance.Levels(w.r.chip.Cells(wordline), w.r.config.Code.Levels())[:w.r.config.Code.Cells()]
}

func (w *riseWatcher) programmed(wordline int) {
	_, spare, _ := w.r.chip.Read(wordline)
	perBlock := w.r.chip.Geometry().Wordlines()
	own := &stay{wordline: wordline, then: map[int][]int{}}
	for _, n := range []int{wordline - 1, wordline + 1} {
		if n >= 0 && n/perBlock == wordline/perBlock {
			own.then[n] = w.levels(n)
		}
	}
	w.live[spare.Owner] = own
	w.stays = append(w.stays, own)
	for _, s := range w.live {
		if s.then[wordline] != nil {
			w.measure(s)
		}
	}
}

func (w *riseWatcher) measure(s *stay) {
	s.mean = 0
	both := 0
	for n, then := range s.then {
		now := w.levels(n)
		if slices.Equal(now, then) {
			continue
		}
		for i := range now {
			w.ofACell = max(w.ofACell, now[i]-then[i])
			s.mean += float64(now[i]-then[i]) / float64(len(now))
		}
		w.bound = max(w.bound, slices.Max(now)-slices.Min(then))
		both += slices.Max(now) - slices.Min(then)
	}
	w.boundOfBoth = max(w.boundOfBoth, both)
}

// histogram returns how many stays are sure to be in each bin, and how many may be. The device rounds each program's rise a little.
func (w *riseWatcher) histogram(bins int) (sure, possible []uint64, mean float64) {
	sure, possible = make([]uint64, bins), make([]uint64, bins)
	for _, s := range w.stays {
		low, high := int(math.Round(s.mean-0.01)), int(math.Round(s.mean+0.01))
		possible[high]++
		if low == high {
			sure[high]++
		} else {
			possible[low]++
		}
		mean += s.mean / float64(len(w.stays))
	}
	return sure, possible, mean
}

func TestRisesMatchTheCells(t *testing.T) {
	for _, c := range []struct {
		spec          string
		levels, limit int
	}{{"raw", 16, 0}, {"imbalance", 16, 0}, {"imbalance", 16, 5}, {"trellis", 16, 0}, {"trellis", 16, 5}, {"womv", 32, 12}} {
		r := newRig(t, mustCode(t, c.spec, c.levels), 12, 6, Policy{BitlineLimit: c.limit})
		watcher := watchRises(r)
		for range 900 {
			block := r.random.IntN(1 + r.random.IntN(r.capacityBlocks()))
			if r.random.IntN(30) == 0 {
				testkit.Must(t, r.Trim(int64(block)*BlockSize, BlockSize))
				delete(watcher.live, uint32(block))
			} else {
				r.write(block*BlockSize, BlockSize)
			}
		}
		s := r.Stats()
		got := s.ICI
		sure, possible, mean := watcher.histogram(2*c.levels - 1)
		if got.MaxBitlineRise != watcher.bound || got.MaxBitlineRiseBothSides != watcher.boundOfBoth || math.Abs(*got.MeanBitlineRise-mean) > 0.002 {
			t.Errorf("%v: rises of %d, %d and a mean of %v; want %d, %d and %v", c, got.MaxBitlineRise, got.MaxBitlineRiseBothSides, *got.MeanBitlineRise, watcher.bound, watcher.boundOfBoth, mean)
		}
		var programs uint64
		for rise, count := range got.BitlineRises {
			programs += count
			if count < sure[rise] || count > possible[rise] {
				t.Errorf("%v: %d programs with a rise of %d, want %d to %d", c, count, rise, sure[rise], possible[rise])
			}
		}
		if programs != s.Programs.Total || watcher.ofACell < got.MaxBitlineRise-1 {
			t.Errorf("%v: %d of %d programs counted, and no cell rose by more than %d", c, programs, s.Programs.Total, watcher.ofACell)
		}
		if c.limit > 0 && (max(watcher.ofACell, alongBitlines(s)) > c.limit || s.Programs.Evicted == 0) {
			t.Errorf("%v: a cell rose by %d, with %d evictions", c, watcher.ofACell, s.Programs.Evicted)
		}
	}
}

func TestAResetForgetsTheRisesUntilANeighbourRisesAgain(t *testing.T) {
	r := newRig(t, mustCode(t, "imbalance", 16), 6, 8, Policy{})
	r.write(0, 2*BlockSize)
	r.write(BlockSize, BlockSize)
	before := *r.Stats().ICI.MeanBitlineRise * 3 // of three programs, only the first block's has had a rise
	r.ResetStats()
	if s := r.Stats().ICI; s.MeanBitlineRise != nil || s.MaxBitlineRise != 0 || slices.Max(s.BitlineRises) != 0 {
		t.Errorf("after a reset: %+v", s)
	}
	r.write(BlockSize, BlockSize)
	if s := r.Stats().ICI; *s.MeanBitlineRise*2 < before+0.5 || s.BitlineRises[0] != 1 {
		t.Errorf("the first block had suffered %v, and now there is %+v", before, s)
	}
}

func TestWithTwoModesTheLimitHoldsInTheHotOne(t *testing.T) {
	r := newRig(t, mustCode(t, "raw+trellis", 16), 40, 16, Policy{BitlineLimit: 5, Separate: true})
	const blocks = 300
	r.write(0, blocks*BlockSize)
	for range 4000 {
		r.write(r.random.IntN(1+r.random.IntN(1+r.random.IntN(60)))*BlockSize, BlockSize)
	}
	r.verify()
	s := r.Stats()
	hot, uncoded := s.Hot.ICI, s.Uncoded.ICI
	if max(*hot.MaxBitlineImbalance, *hot.MaxBitlineRise) != 5 || *uncoded.MaxBitlineRise != 15 || s.ICI.MaxBitlineRise != 15 || s.Programs.Evicted == 0 {
		t.Errorf("%d evictions; %s", s.Programs.Evicted, s.Summary())
	}
	for rise, count := range s.ICI.BitlineRises {
		if hot.BitlineRises[rise]+uncoded.BitlineRises[rise] != count {
			t.Errorf("the modes have %v and %v, and the chip %v", hot.BitlineRises, uncoded.BitlineRises, s.ICI.BitlineRises)
		}
	}
}

// Requests of many blocks, from several goroutines, have neighbours under way at once.
//
//womfs:concurrent
func TestTheLimitHoldsUnderParallelWrites(t *testing.T) {
	for _, spec := range []string{"imbalance", "trellis"} {
		r := newRig(t, mustCode(t, spec, 16), 10, 24, Policy{BitlineLimit: 5})
		const writers = 4
		var running sync.WaitGroup
		for writer := range writers {
			running.Go(func() {
				for i := range 300 {
					first := (i*i*7 + writer) % (r.capacityBlocks() - 8)
					_, err := r.WriteAt(r.noise[i:][:(1+i%8)*BlockSize], int64(first)*BlockSize)
					if err != nil {
						t.Error(err)
					}
				}
			})
		}
		running.Wait()
		testkit.Must(t, r.table.Audit())
		if s := r.Stats(); alongBitlines(s) != 5 || s.Erases.Total == 0 {
			t.Errorf("%s: %s", spec, s.Summary())
		}
	}
}

//womfs:concurrent
func TestNeighboursAreProgrammedTogetherWhereTheLimitAllows(t *testing.T) {
	r := newRig(t, mustCode(t, "trellis", 16), 6, 64, Policy{BitlineLimit: 5})
	data := r.noise[:64*BlockSize]
	for write := 1; write <= r.config.Code.Writes(); write++ {
		n, _, err := r.writeBatch(r.takeBatch(), nil, data, 0)
		if err != nil || n != len(data) {
			t.Fatalf("write %d: one batch took %d blocks: %v", write, n/BlockSize, err)
		}
	}
	if s := r.Stats(); s.Programs.Fresh != 64 || alongBitlines(s) > 5 {
		t.Error(s.Summary())
	}
}

func TestTheBitlinesShareMovesTheErrorRates(t *testing.T) {
	rates := func(spec string, limit int, share float64) (worst, mean float64) {
		r := newRig(t, mustCode(t, spec, 16), 8, 16, Policy{BitlineLimit: limit})
		r.overwrite(1500, r.capacityBlocks())
		s, model := r.Stats(), ici.DefaultModel()
		model.Bitline = share
		s.ApplyModel(model)
		return *s.ICI.WorstCaseBER, *s.ICI.MeanBER
	}
	rawWorst, rawMean := rates("raw", 0, 0)
	for _, share := range []float64{0.5, 1} {
		sameWorst, _ := rates("raw", 0, share)
		freeWorst, freeMean := rates("trellis", 0, share)
		limitedWorst, _ := rates("trellis", 5, share)
		want := ici.DefaultModel().BER(16, int(math.Ceil((1-share)*3+share*10)))
		if sameWorst != rawWorst || freeMean > rawMean/4 || limitedWorst > want || freeWorst <= want || share == 1 && freeWorst <= rawWorst {
			t.Errorf("at a share of %v, raw has %.2e at worst, and trellis %.2e or with a limit %.2e; its mean is %.2e", share, sameWorst, freeWorst, limitedWorst, freeMean)
		}
	}
}

func TestErrorsAreDrawnByEachWordlinesOwnRise(t *testing.T) {
	r := newRig(t, mustCode(t, "imbalance", 16), 6, 8, Policy{})
	model := ici.DefaultModel()
	model.Bitline = 1
	var err error
	r.config.Wear, err = wear.New(wear.Params{Errors: true, ECC: 512, Model: model}, r.chip.Geometry())
	testkit.Must(t, err)
	testkit.Must(t, r.commit(false))
	r.restart()
	r.write(0, 2*BlockSize)
	for range 8 {
		r.write(BlockSize, BlockSize)
	}
	victim := 0.0
	for _, level := range balance.Levels(r.chip.Cells(1), 16) {
		victim += float64(level) / float64(r.config.Code.Cells())
	}
	for block, rise := range []float64{victim, 0} {
		r.ResetStats()
		got := make([]byte, BlockSize)
		for range 2000 {
			_, err := r.ReadAt(got, int64(block)*BlockSize)
			testkit.Must(t, err)
		}
		drawn := r.Stats().Errors
		rate, want := float64(*drawn.CellErrors)/float64(*drawn.CellsRead), model.BERAfterRise(16, 0, rise)
		if math.Abs(rate/want-1) > 0.1 || !bytes.Equal(got, r.model[block*BlockSize:][:BlockSize]) {
			t.Errorf("after a rise of %.1f, %.2e of the cells were wrong, want %.2e", rise, rate, want)
		}
	}
}

func TestUncodedDataKeepsItsRiseThroughARestart(t *testing.T) {
	r := newRig(t, mustCode(t, "raw", 16), 6, 8, Policy{})
	r.write(0, len(r.model))
	before, worst := r.table.Rise(r.table.Locate(3)), r.table.WorstRise(0)
	testkit.Must(t, r.commit(true))
	r.restart()
	after, last := r.table.Rise(r.table.Locate(3)), r.table.Rise(r.table.Locate(7))
	if math.Abs(after-before) > 0.2 || math.Abs(r.table.WorstRise(0)-worst) > 0.2 || before < 7 || last != 0 {
		t.Errorf("a rise of %v became %v, the worst of %v became %v, and the last wordline has %v", before, after, worst, r.table.WorstRise(0), last)
	}
}

func TestProgramsWhoseRisesWereNotCountedGiveNoErrorRate(t *testing.T) {
	r := newRig(t, mustCode(t, "imbalance", 16), 6, 8, Policy{})
	r.overwrite(50, r.capacityBlocks())
	s := r.Stats()
	s.Programs.Total++
	for _, share := range []float64{0, 0.5} {
		s.ApplyModel(ici.Model{Margin: 4, Shift: 1, Bitline: share})
		if (s.ICI.MeanBER == nil) != (share > 0) || (s.ICI.WorstCaseBER == nil) != (share > 0) {
			t.Errorf("at a share of %v: %+v", share, s.ICI)
		}
	}
}
