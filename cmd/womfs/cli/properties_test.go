package cli

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var propertySeeds = flag.Int("seeds", 12, "the random command lines that each property is tried on") //nolint:gochecknoglobals // go test parses flags before any test runs

// randomFlags are legal for a counting comparison, and lack only a chip's size and a load.
type randomFlags struct {
	random          *rand.Rand
	code            string
	policy, timing  string
	dies, mebibytes int
}

func (f *randomFlags) pick(values ...string) string { return values[f.random.IntN(len(values))] }

// forRandomFlags tries a property on the flags of each seed.
func forRandomFlags(t *testing.T, property func(*testing.T, *randomFlags)) {
	seeds := *propertySeeds
	if testing.Short() {
		seeds = 1
	}
	for seed := range uint64(seeds) {
		f := &randomFlags{random: rand.New(rand.NewPCG(seed, 19))}
		f.code = f.pick("imbalance", "imbalance:a=4", "womv", "stack", "lattice", "trellis", "trellis:bits=2")
		f.dies, f.mebibytes = 1<<f.random.IntN(3), 2+f.random.IntN(3)
		f.policy = fmt.Sprintf("--seed %d --gc %s --reuse=%s --wear-gap %s --spare %s --fill %s --erase-block 64k", seed,
			f.pick("cost-benefit", "greedy", "fifo", "random"), f.pick("true", "true", "false"), f.pick("none", "none", "8"), f.pick("15", "25"), f.pick("50", "75", "90"))
		f.timing = fmt.Sprintf("--timing %s --queue-depth %s --write-buffer %s", f.pick("femu", "mqsim", "tlc"), f.pick("1", "4", "64"), f.pick("none", "64k", "8M"))
		t.Run(fmt.Sprint(seed), func(t *testing.T) { property(t, f) })
	}
}

// load is a workload, or a made-up trace of reads and writes at any offset.
func (f *randomFlags) load(t *testing.T) string {
	t.Helper()
	if f.random.IntN(3) > 0 {
		return fmt.Sprintf("--workload %s --data %dM", f.pick("uniform", "zipf:0.9", "zipf:1.2", "hotcold:80/20", "sequential", "churn"), f.mebibytes)
	}
	text := []byte("fio version 2 iolog\n")
	for range 500 {
		text = fmt.Appendf(text, "f %s %d %d\n", f.pick("write", "write", "read"), 512*f.random.IntN(1+f.random.IntN(f.mebibytes<<12)), 512<<f.random.IntN(7))
	}
	path := filepath.Join(t.TempDir(), "trace")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return "--trace " + path
}

// compare runs raw and the code on some dies.
func (f *randomFlags) compare(t *testing.T, dies int, more ...string) []measuredRow {
	t.Helper()
	line := fmt.Sprintf("compare --counting --code raw,%s --channels %d %s %s", f.code, dies, f.policy, strings.Join(more, " "))
	t.Log(line)
	return printedJSON[[]measuredRow](t, line)
}

func halfWidth(interval *[2]float64) float64 { return (interval[1] - interval[0]) / 2 }

func TestPropertyARowAgainstItselfIsOne(t *testing.T) {
	forRandomFlags(t, func(t *testing.T, f *randomFlags) {
		rows := f.compare(t, f.dies, f.load(t), "--timing none,femu --queue-depth", f.pick("1", "32"))
		if *rows[0].EraseReduction != 1 || *rows[2].EraseReduction != 1 || *rows[3].EraseReduction != *rows[1].EraseReduction {
			t.Errorf("%v and %v, and with a clock %v and %v", *rows[0].EraseReduction, *rows[1].EraseReduction, *rows[2].EraseReduction, *rows[3].EraseReduction)
		}
	})
}

// The dies double too, since each die keeps some erase blocks to itself. Zipf's law and a trace change shape with their size.
func TestPropertyTwiceTheChipWithTwiceTheDataHasTheSameRatios(t *testing.T) {
	forRandomFlags(t, func(t *testing.T, f *randomFlags) {
		const rounding = 0.02 // to whole erase blocks
		workload := "--workload " + f.pick("uniform", "hotcold:80/20", "sequential", "churn")
		small := f.compare(t, f.dies, workload, fmt.Sprintf("--data %dM", f.mebibytes))[1]
		large := f.compare(t, 2*f.dies, workload, fmt.Sprintf("--data %dM", 2*f.mebibytes))[1]
		within := rounding + (halfWidth(small.Interval)+halfWidth(large.Interval)) / *small.EraseReduction
		if math.Abs(*large.EraseReduction / *small.EraseReduction - 1) > within || math.Abs(*large.WriteAmplification / *small.WriteAmplification - 1) > within {
			t.Errorf("a reduction of %v became %v, and a write amplification of %v became %v", *small.EraseReduction, *large.EraseReduction, *small.WriteAmplification, *large.WriteAmplification)
		}
	})
}

func TestPropertyALifetimeIsForEachCellAndWithinTheSumRate(t *testing.T) {
	forRandomFlags(t, func(t *testing.T, f *randomFlags) {
		line := fmt.Sprintf("compare --workload sequential --data 64k --erase-block 64k --spare 40 --raw-size 512k,1M --until-worn --endurance 12 --code %s --cell %s --wear-law %s --age %s --ecc %s",
			f.pick("raw", "womv", "imbalance"), f.pick("qlc", "tlc"), f.pick("charge", "erases"), f.pick("0", "2"), f.pick("40", "60"))
		rows := printedJSON[[]measuredRow](t, line)
		oneCycle := 1 / rows[0].Erases.Mean
		if *rows[0].LifetimeGain != 1 || math.Abs(*rows[1].LifetimeGain-1) > oneCycle {
			t.Errorf("%s: gains of %v and %v", line, *rows[0].LifetimeGain, *rows[1].LifetimeGain)
		}
		if got := *rows[1].BitsPerCellErase; got > rows[1].Code.BitsPerCell*float64(rows[1].Code.Writes) {
			t.Errorf("%s: %v bits a cell an erase", line, got)
		}
	})
}

func TestPropertyNoCodePassesItsSumRateUnwarned(t *testing.T) {
	forRandomFlags(t, func(t *testing.T, f *randomFlags) {
		line := fmt.Sprintf("run --counting --code %s --channels %d %s %s %s", f.code, f.dies, f.policy, f.load(t), f.pick("", "", "--passes 3", "--passes 40 --precondition=false"))
		row := printedJSON[measuredRow](t, line)
		_, stderr, _ := commandLine("", strings.Fields(line)...)
		most := row.Code.BitsPerCell * float64(row.Code.Writes)
		if row.Run.Steady {
			most *= row.Run.ErasesInterval[1] / float64(row.Erases.Total)
		}
		if row.BitsPerCellErase != nil && *row.BitsPerCellErase > most && !strings.Contains(stderr, "pass the code's limit") {
			t.Errorf("%s: %v bits a cell an erase, of %v: %s", line, *row.BitsPerCellErase, most, stderr)
		}
	})
}

func TestPropertyThroughputNeverPassesWhatTheDiesAllow(t *testing.T) {
	forRandomFlags(t, func(t *testing.T, f *randomFlags) {
		for _, row := range f.compare(t, f.dies, f.load(t), f.timing, f.pick("", "--passes 1", "--passes 2 --precondition=false")) {
			times := row.Timing
			cells := 4 / row.Code.BitsPerCell // against the cells of an uncoded wordline
			work := float64(row.Programs.Total)*cells*(*times.ProgramTime+*times.TransferTime) + float64(row.Erases.Total)**times.EraseTime
			if busy := *times.Busy.Read + *times.Busy.Program + *times.Busy.Erase; work/1e6 > 1.0001**times.Seconds*float64(f.dies) || busy > 1+1e-9 {
				t.Errorf("%s: %v s of work in %v s, and busy for %v of it", row.Label, work/1e6, *times.Seconds, busy)
			}
		}
	})
}

// One interval in twenty may miss, so each interval must hold at twice its width, and nine in ten at their own width.
func TestPropertyTenTimesThePassesMovesNoSteadyFigurePastItsInterval(t *testing.T) {
	var figures, misses int
	forRandomFlags(t, func(t *testing.T, f *randomFlags) {
		load := f.load(t)
		rows := f.compare(t, f.dies, load, f.timing)
		long := f.compare(t, f.dies, load, f.timing, fmt.Sprint("--passes ", 10*rows[0].Run.Passes))
		check := func(what string, interval *[2]float64, later float64) {
			if interval == nil {
				return
			}
			off, half := math.Abs(later-(interval[0]+interval[1])/2), halfWidth(interval)
			figures++
			if off > half {
				misses++
			}
			if off > 2*half {
				t.Errorf("%s is %v, outside %v", what, later, *interval)
			}
		}
		for i, row := range rows {
			if !row.Run.Steady {
				continue
			}
			check(row.Label+": a tenth of the erases", row.Run.ErasesInterval, float64(long[i].Erases.Total)/10)
			perErase := *row.WriteAmplification / float64(row.Erases.Total) // as in the plots
			check(row.Label+": the write amplification", &[2]float64{perErase * row.Run.ErasesInterval[0], perErase * row.Run.ErasesInterval[1]}, *long[i].WriteAmplification)
			check(row.Label+": the mean write", row.Run.WriteMeanInterval, *long[i].Timing.Write.Mean)
			if long[i].Timing.Read.Mean != nil {
				check(row.Label+": the mean read", row.Run.ReadMeanInterval, *long[i].Timing.Read.Mean)
			}
		}
		if rows[0].Run.Steady && rows[1].Run.Steady {
			check("the erase reduction", rows[1].Interval, *long[1].EraseReduction)
		}
	})
	t.Logf("%d of %d missed", misses, figures)
	if figures == 0 || misses > figures/10 {
		t.Errorf("%d of %d steady figures moved past their intervals", misses, figures)
	}
}
