package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/womfs/womfs/blockdev"
)

// The rate of erases can stay level for a long time while the chip creeps towards another state. So a run also watches
// what changes slowly: the hot mode, and where the data lies. Amounts of data are shares of the room, which is the
// wordlines without data, since the room decides how much is relocated.
const (
	// A trend is fitted to trendBatches stretches of a run, leaving out the first trendStart of the run.
	trendBatches, trendStart = 8, 0.2
	// trendSigmas is how many standard errors a trend must have to stand out from chance.
	trendSigmas = 2.5
	// Random writes shake a hot mode into its size, and the last of that growth hardly moves the erases.
	// A looped trace has nothing random, and under such a trace the smallest creep can end in a collapse.
	workloadCreep, traceCreep = 0.25, 0.005
	// dieCreep is how far the fullest die may pull away from the emptiest.
	dieCreep = 0.05
	// Data is still being sorted if restCreep more has come to rest in the last half of a run, and the erases fell by sortingGain.
	restCreep, sortingGain = 0.01, 0.003
)

// slowState follows a chip from the start of its warm-up to the end of its passes.
type slowState struct {
	dies     int
	hotCreep float64
	marks    []stateMark
	passes   int
	reads    int64 // requests that write nothing
	// cacheOnEachDie says that the chip has several dies, and a hot mode that takes every write.
	cacheOnEachDie bool
	// outlasted says that a drift has kept the warm-up going, and unfinished is the drift that was left at the warm-up's limit.
	outlasted  bool
	unfinished string
	// settlingErases are the erases that the chip needed to settle.
	settlingErases uint64
	// base turns the device's counters into the totals since the warm-up began.
	base stateTotals
	// hotSamples are the blocks in the hot mode at some moments since the last mark.
	hotSamples []float64
	// wear has each erase block's wear at the last mark, and erasedAt the host's programs when the block's wear last changed.
	wear     []int
	erasedAt []uint64
}

// stateTotals are the host's bytes, the programs for the host, the host's programs in the hot mode, the relocations and the erases.
type stateTotals struct{ bytes, programs, hotPrograms, relocations, erases uint64 }

func (t stateTotals) minus(other stateTotals) stateTotals {
	return stateTotals{t.bytes - other.bytes, t.programs - other.programs, t.hotPrograms - other.hotPrograms, t.relocations - other.relocations, t.erases - other.erases}
}

// stateMark is the chip at the end of a pass.
type stateMark struct {
	stateTotals
	// hotData is the mean data in the hot mode since the mark before. Resting is the data in erase blocks that have not been erased in the last half of the run.
	hotData, resting float64
	// dieGap is the data that the fullest die has more than the emptiest, over a die's room.
	dieGap float64
}

func totalsOf(s blockdev.Stats) stateTotals {
	totals := stateTotals{bytes: s.Host.BytesWritten, programs: s.Programs.Total - s.Programs.Relocated, relocations: s.Programs.Relocated, erases: s.Erases.Total}
	if s.Hot.Programs != nil {
		totals.hotPrograms = *s.Hot.Programs
	}
	return totals
}

func newSlowState(s blockdev.Stats, d device, looped bool) *slowState {
	state := &slowState{
		dies: s.Device.Channels * s.Device.Dies, hotCreep: workloadCreep, marks: []stateMark{{}},
		base: totalsOf(s), wear: d.Wear(), erasedAt: make([]uint64, s.Device.EraseBlocks),
	}
	state.cacheOnEachDie = state.dies > 1 && s.Policy.Admit != nil && *s.Policy.Admit == blockdev.AdmitAll
	if looped {
		state.hotCreep = traceCreep
	}
	return state
}

func (w *slowState) last() stateMark { return w.marks[len(w.marks)-1] }

func (w *slowState) totals(s blockdev.Stats) stateTotals { return totalsOf(s).minus(w.base) }

// sampleHotData may be called at any moment. The data of a trace comes and goes within a pass, so the ends of passes alone are too noisy.
func (w *slowState) sampleHotData(s blockdev.Stats) {
	var blocks float64
	if s.Hot.DataBytes != nil {
		blocks = float64(*s.Hot.DataBytes / blockSize)
	}
	w.hotSamples = append(w.hotSamples, blocks)
}

// note marks the end of a pass.
func (w *slowState) note(s blockdev.Stats, d device) {
	m := stateMark{stateTotals: w.totals(s)}
	room := float64(int64(s.Device.Wordlines) - s.Device.UsedBytes/blockSize)
	w.sampleHotData(s)
	m.hotData = stat.Mean(w.hotSamples, nil) / room
	w.hotSamples = w.hotSamples[:0]
	wear, byDie := d.Wear(), make([]int, w.dies)
	for block, live := range d.Live() {
		if wear[block] != w.wear[block] {
			w.erasedAt[block] = m.programs
		}
		if w.erasedAt[block] <= m.programs/2 {
			m.resting += float64(live) / room
		}
		byDie[block%w.dies] += live
	}
	m.dieGap = float64((slices.Max(byDie)-slices.Min(byDie))*w.dies) / room
	w.wear = wear
	w.marks = append(w.marks, m)
}

// noteReset takes what the device's counters showed before a reset. The base then wraps around, and the totals go on.
func (w *slowState) noteReset(before blockdev.Stats) { w.base = w.base.minus(totalsOf(before)) }

// indexAt returns the first mark at or after a share of the run.
func (w *slowState) indexAt(share float64) int {
	programs := uint64(share * float64(w.last().programs))
	i, _ := slices.BinarySearchFunc(w.marks, programs, func(m stateMark, programs uint64) int { return cmp.Compare(m.programs, programs) })
	return i
}

// drift says which slow state is still changing, or nothing.
func (w *slowState) drift() string {
	hotShare := w.trend(func(before, m stateMark) float64 { return m.hotShareSince(before) })
	hotData := w.trend(func(_, m stateMark) float64 { return m.hotData })
	dieGap := w.trend(func(_, m stateMark) float64 { return m.dieGap })
	switch {
	case hotShare.exceeds(w.hotCreep):
		return fmt.Sprintf("the hot mode's share of the writes has gone from %.1f%% to %.1f%%", 100*hotShare.first, 100*hotShare.last)
	case hotData.exceeds(w.hotCreep):
		return fmt.Sprintf("the data in the hot mode has changed by %+.1f%%", 100*(hotData.last/hotData.first-1))
	case dieGap.exceeds(dieCreep):
		return "data is still shifting between the dies"
	case w.isSorting():
		return "data that is seldom written is still being sorted from the rest"
	}
	return ""
}

func (m stateMark) hotShareSince(before stateMark) float64 {
	return float64(m.hotPrograms-before.hotPrograms) / float64(max(m.programs-before.programs, 1))
}

func (m stateMark) eraseRateSince(before stateMark) float64 {
	return float64(m.erases-before.erases) / float64(max(m.programs-before.programs, 1))
}

// isSorting reports whether collection is still laying cold data to rest, which lowers the erases for hundreds of cycles.
func (w *slowState) isSorting() bool {
	quarter, half, last := w.marks[w.indexAt(0.25)], w.marks[w.indexAt(0.5)], w.last()
	return last.resting-half.resting > restCreep && last.eraseRateSince(half) < (1-sortingGain)*half.eraseRateSince(quarter)
}

// splitsWrites reports whether the hot mode has lately taken some of the writes and left others.
func (w *slowState) splitsWrites() bool {
	const some = 0.01
	share := w.last().hotShareSince(w.marks[max(w.indexAt(0.5)-1, 0)])
	return share > some && share < 1-some
}

// trend is a straight line through the batches of a figure. The zero value is level.
type trend struct {
	// first and last are the means of the first batch and the last.
	first, last float64
	// change is along the whole line, and noise is the standard error of the change.
	change, noise float64
}

func (t trend) exceeds(creep float64) bool {
	return math.Abs(t.change) > max(creep, trendSigmas*t.noise)
}

// trend fits a line to a figure of each mark, or of the stretch before each mark. Too few marks give a level line.
func (w *slowState) trend(figure func(before, m stateMark) float64) trend {
	bound := func(batch int) int { return w.indexAt(trendStart+(1-trendStart)*float64(batch)/trendBatches) + 1 }
	var places, means []float64
	for batch := range trendBatches {
		first, end := bound(batch), bound(batch+1)
		var sum float64
		for i := first; i < end; i++ {
			sum += figure(w.marks[i-1], w.marks[i])
		}
		if end > first {
			places = append(places, float64(batch))
			means = append(means, sum/float64(end-first))
		}
	}
	if len(means) < trendBatches {
		return trend{}
	}
	start, slope := stat.LinearRegression(places, means, nil, false)
	var squares float64
	for i, mean := range means {
		residual := mean - start - slope*places[i]
		squares += residual * residual
	}
	slopeNoise := math.Sqrt(squares / (trendBatches - 2) / (stat.Variance(places, nil) * (trendBatches - 1)))
	return trend{first: means[0], last: means[trendBatches-1], change: slope * trendBatches, noise: slopeNoise * trendBatches}
}
