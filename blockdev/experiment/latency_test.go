package experiment

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

func warnsOf(r *Result, words string) bool {
	return strings.Contains(strings.Join(r.Warnings(), "\n"), words)
}

// timedChip is uncoded, with erase blocks of 16 wordlines.
func timedChip(t *testing.T, raw int64, dies int) Setup {
	t.Helper()
	s := planned(t, "raw", 16, blockdev.Size{Raw: raw, SparePercent: 10, EraseBlock: 64 << 10, Channels: dies}, blockdev.Policy{})
	s.Timing = preset(t, "femu")
	return s
}

func TestThePassesStartWithTheQueueAndTheWriteBufferFull(t *testing.T) {
	testkit.Slow(t)
	e, s := *newExperiment(t, "uniform", 4<<20, 0), timedChip(t, 16<<20, 1)
	e.Counting = true
	plain := mustRun(t, e, s)
	for _, c := range []struct {
		buffer int64
		depth  int
	}{{1 << 20, 1}, {16 << 20, 1}, {256 << 20, 1}, {0, 1 << 15}, {64 << 20, 64}} {
		s.Timing.WriteBuffer, s.QueueDepth = c.buffer, c.depth
		r := mustRun(t, e, s)
		if !r.Run.Steady || !near(*r.Timing.Write.Mean, *plain.Timing.Write.Mean*float64(c.depth), 0.005) || !near(*r.Timing.IOPS, *plain.Timing.IOPS, 0.005) {
			t.Errorf("%+v: %v µs at %v a second, against %v at %v; %v", c, *r.Timing.Write.Mean, *r.Timing.IOPS, *plain.Timing.Write.Mean, *plain.Timing.IOPS, r.Warnings())
		}
		if r.First[0].Arrival != 0 || r.History[0].Time != 0 {
			t.Errorf("%+v: the passes start at %v", c, r.First[0].Arrival)
		}
	}
}

func TestAQueueOrAWriteBufferThatStartsEmptyIsNotSteady(t *testing.T) {
	testkit.Slow(t)
	e := *newExperiment(t, "uniform", 4<<20, 200)
	e.Counting, e.Precondition = true, false
	buffered, deep := timedChip(t, 16<<20, 1), timedChip(t, 16<<20, 1)
	buffered.Timing.WriteBuffer, deep.QueueDepth = 64<<20, 1<<15
	for _, s := range []Setup{buffered, deep} {
		if r := mustRun(t, e, s); r.Run.Steady || !warnsOf(r, "too short for its queue or write buffer") || r.Run.WriteMeanInterval != nil {
			t.Errorf("%+v: %v", r.Run, r.Warnings())
		}
	}
}

// spacedWrites goes twice through 512 blocks. The first burst of the writes come at once, and all together at a mean gap.
func spacedWrites(t *testing.T, gap time.Duration, burst int) *Load {
	t.Helper()
	var text strings.Builder
	for i := range 1024 {
		at := time.Duration(i) * gap
		if i < burst {
			at = 0
		}
		fmt.Fprintf(&text, "%d,h,0,Write,%d,4096,1\n", at/100, i%512*blockSize)
	}
	return mustTrace(t, text.String())
}

func TestAnyBacklogThatGrowsIsWarnedOf(t *testing.T) {
	testkit.Slow(t)
	for name, c := range map[string]struct {
		dies, burst int
		buffer      int64
		transfer    time.Duration
	}{
		"a die":                     {dies: 1},
		"a die, under bursts":       {dies: 1, burst: 600},
		"a die, behind a buffer":    {dies: 1, buffer: 64 << 20},
		"a channel":                 {dies: 8, transfer: time.Millisecond},
		"a buffer of a single slot": {dies: 4, buffer: blockSize},
	} {
		s := planned(t, "raw", 16, blockdev.Size{Raw: 8 << 20, SparePercent: 10, EraseBlock: 64 << 10, Dies: c.dies}, blockdev.Policy{})
		s.Timing, s.QueueDepth = preset(t, "femu"), 256
		s.Timing.WriteBuffer, s.Timing.Transfer = c.buffer, c.transfer
		most := *mustRun(t, Experiment{Load: spacedWrites(t, 0, 0), Passes: 50, Precondition: true, Counting: true}, s).Timing.IOPS
		s.QueueDepth, s.TraceArrivals = 0, true
		for _, passes := range []int{10, 100} {
			for load, grows := range map[float64]bool{0.9: false, 1.003: true} {
				e := Experiment{Load: spacedWrites(t, time.Duration(float64(time.Second)/most/load), c.burst), Passes: passes, Precondition: true, Counting: true}
				if r := mustRun(t, e, s); r.Run.Steady == grows || warnsOf(r, "backlog grows") != grows || warnsOf(r, "code's limit") {
					t.Errorf("%s at a load of %v, %d passes: steady %t, %v", name, load, passes, r.Run.Steady, r.Warnings())
				}
			}
		}
	}
}

func TestAReadTakesAsLongWhetherOrNotTheTraceWritesItsBlocks(t *testing.T) {
	const read = 40.0
	for name, c := range map[string]struct {
		trace string
		dies  int
		want  float64 // the mean, in µs
	}{
		"never written":            {"read 8192 4096", 1, read},
		"unaligned":                {"read 512 4096", 1, 2 * read},
		"across dies":              {"read 512 16384", 4, 2 * read},
		"written later":            {"read 0 4096\nwrite 0 4096", 1, read},
		"written later, unaligned": {"read 4000 200\nwrite 0 8192", 1, 2 * read},
		"written in part":          {"write 4096 100\nwrite 12288 4096\nread 100 16384", 1, 5 * read},
		"trimmed":                  {"trim 0 4096\nread 0 8192\nwrite 0 8192", 1, read},
	} {
		load := mustTrace(t, "fio version 2 iolog\nf "+strings.ReplaceAll(c.trace, "\n", "\nf ")+"\n")
		for _, e := range []Experiment{{Counting: true}, {}, {Counting: true, Precondition: true}} {
			e.Load, e.Passes = load, 1
			if got := *mustRun(t, e, timedChip(t, 2<<20, c.dies)).Timing.Read.P50; got != c.want {
				t.Errorf("%s, %+v: %v µs, want %v", name, e, got, c.want)
			}
		}
	}
}

func TestABlockThatIsNeverWrittenStaysOnOneDie(t *testing.T) {
	for stride, dies := range map[int]float64{0: 1, blockSize: 8} {
		text := []byte("fio version 2 iolog\n")
		for i := range 800 {
			text = fmt.Appendf(text, "f read %d 4096\n", i*stride)
		}
		s := timedChip(t, 4<<20, 8)
		s.QueueDepth = 32
		if got := *mustRun(t, Experiment{Load: mustTrace(t, string(text)), Precondition: true}, s).Timing.IOPS; !near(got, dies/40e-6, 0.001) {
			t.Errorf("a stride of %d: %.0f reads a second", stride, got)
		}
	}
}

func TestATraceThatWritesNothingRunsOnlyToTimeItsReads(t *testing.T) {
	reads, trims := mustTrace(t, "fio version 2 iolog\nf read 0 4096\n"), mustTrace(t, "fio version 2 iolog\nf trim 0 4096\n")
	timed, untimed, wearing := timedChip(t, 2<<20, 1), newSetup(t, "raw", 16, 8<<20, blockdev.Policy{}), timedChip(t, 2<<20, 1)
	wearing.Wear.Endurance, wearing.Wear.ECC = 10, 40
	for words, err := range map[string]error{
		"add --timing":  (&Experiment{Load: reads}).Fits(untimed),
		"reads nothing": (&Experiment{Load: trims}).Fits(timed),
		"never wear":    (&Experiment{Load: reads, UntilWorn: true}).Fits(wearing),
	} {
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q, got %v", words, err)
		}
	}
	if r := mustRun(t, Experiment{Load: reads, Precondition: true}, timed); !r.Run.Steady || len(r.Warnings()) > 0 {
		t.Errorf("%+v: %v", r.Run, r.Warnings())
	}
}

func TestLatenciesThatTooFewPassesCannotSettleAreWarnedOf(t *testing.T) {
	// A quiet second, then a burst that the chip catches up on in the next.
	load := mustTrace(t, "1,h,0,Write,0,4096,1\n"+strings.Repeat("10000000,h,0,Write,0,262144,1\n", 50))
	s := timedChip(t, 2<<20, 1)
	s.TraceArrivals = true
	s.Timing.Erase = 1
	if r := mustRun(t, Experiment{Load: load, Passes: 1, Precondition: true, Counting: true}, s); !warnsOf(r, "may outrun") {
		t.Errorf("one pass: %v", r.Warnings())
	}
	if r := mustRun(t, Experiment{Load: load, Passes: 40, Precondition: true, Counting: true}, s); !r.Run.Steady {
		t.Errorf("40 passes: %v", r.Warnings())
	}
	// One pass in sixteen has an erase, which takes far longer than all the writes.
	s.TraceArrivals, s.Timing.Erase = false, time.Second
	r := mustRun(t, Experiment{Load: mustTrace(t, "1,h,0,Write,0,4096,1\n"), Passes: 24, Precondition: true, Counting: true}, s)
	if !warnsOf(r, "mean latency of a write had not settled") {
		t.Errorf("%v: %v", r.Run.WriteMeanInterval, r.Warnings())
	}
}
