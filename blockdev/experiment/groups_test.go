package experiment

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

func readGrouped(t *testing.T, text string, rules ...string) *Load {
	t.Helper()
	load, err := ReadTrace(TraceSource{Paths: []string{"-"}, Stdin: strings.NewReader(text), Columns: "offset:4K,size:4K,group", Groups: rules})
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, load.Close()) })
	return load
}

// logAndSet has half its writes go round a large log, and half at random to 4% of the data.
func logAndSet(t *testing.T, blocks int) *Load {
	random, set := rand.New(rand.NewPCG(1, 1)), blocks/25
	var text strings.Builder
	for i := range 6 * (blocks - set) {
		fmt.Fprintf(&text, "%d,1,log\n%d,1,set\n", i%(blocks-set), blocks-set+random.IntN(set))
	}
	return readGrouped(t, text.String())
}

func chipFor(t *testing.T, load *Load, spec string, fill float64, policy blockdev.Policy) Setup {
	return planned(t, spec, 16, blockdev.Size{Usable: int64(float64(load.DataBytes()) / fill), SparePercent: 10, EraseBlock: 128 << 10}, policy)
}

func oracle() blockdev.Policy {
	return blockdev.Policy{Scheme: &placement.Factory{Name: "oracle", New: schemes.Oracle, Foresees: true}}
}

func TestHintsKeepALogApartFromARandomSet(t *testing.T) {
	e := Experiment{Load: logAndSet(t, 8192), Counting: true, Precondition: true, Passes: 2}
	plain := mustRun(t, e, chipFor(t, e.Load, "raw", 1, blockdev.Policy{}))
	if *plain.WriteAmplification < 2.5 {
		t.Errorf("a write amplification of %v without hints", *plain.WriteAmplification)
	}
	for _, spec := range []string{"raw", "imbalance", "raw+trellis", "raw+pslc"} {
		for _, isolation := range []blockdev.Isolation{blockdev.Persistent, blockdev.Initial} {
			r := mustRun(t, e, chipFor(t, e.Load, spec, 1, blockdev.Policy{Hints: true, Isolation: isolation}))
			// The cache folds nearly every write, and the code spends a few moves on saving erases.
			most := cmp.Or(map[string]float64{"raw+pslc": 2.2, "raw+trellis": 1.2}[spec], 1.1)
			if spec == "raw+trellis" && *r.BitsPerCellErase < 4 {
				t.Errorf("%s: %v bits a cell an erase, which raw has with no relocation", isolation, *r.BitsPerCellErase)
			}
			if *r.WriteAmplification > most || r.Policy.Illegal != nil || warnsOf(r, "--hints") {
				t.Errorf("%s, %s: a write amplification of %v; %q", spec, isolation, *r.WriteAmplification, r.Warnings())
			}
		}
	}
}

func TestHintsSayWhenTheyCannotWork(t *testing.T) {
	hints := blockdev.Policy{Hints: true}
	small := Experiment{Load: logAndSet(t, 512), Counting: true, Passes: 1}
	if r := mustRun(t, small, chipFor(t, small.Load, "raw", 1, hints)); !warnsOf(r, "too few open erase blocks") || *r.Policy.Handles != 1 {
		t.Errorf("%d handles: %q", *r.Policy.Handles, r.Warnings())
	}
	for workload, warns := range map[string]bool{"uniform": true, "hotcold:80/20": false} {
		r := runWorkload(t, Experiment{Counting: true, Passes: 2}, workload, 16<<20, planned(t, "raw", 16, blockdev.Size{Usable: 16 << 20, SparePercent: 20, EraseBlock: 64 << 10}, hints))
		if warnsOf(r, "--hints") != warns {
			t.Errorf("%s: %q", workload, r.Warnings())
		}
	}
	typo := Experiment{Load: readGrouped(t, "0,1,a\n1,1,b\n", "x=c"), Counting: true, Passes: 1}
	if r := mustRun(t, typo, chipFor(t, typo.Load, "raw", 1, blockdev.Policy{})); !warnsOf(r, `take nothing that the load writes: ["x=c"]`) {
		t.Error(r.Warnings())
	}
}

func TestASchemeSeesEachWritesGroup(t *testing.T) {
	seen := map[string]int{}
	spy := &placement.Factory{Name: "spy", New: func(shape placement.Shape) placement.Scheme {
		scheme := schemes.Plain(shape)
		scheme.Place = func(chip placement.Chip, w placement.Write) int {
			seen[chip.GroupName(chip.Group(w.Block))] |= 1 << w.Block
			return 0
		}
		return scheme
	}}
	e := Experiment{Load: readGrouped(t, "0,2,a\n2,1,b1\n3,1,b2\n0,1,\n", "b=b*"), Passes: 1}
	mustRun(t, e, chipFor(t, e.Load, "raw", 1, blockdev.Policy{Scheme: spy}))
	if want := map[string]int{"a": 0b11, "b": 0b1100, "(all)": 0b1}; !reflect.DeepEqual(seen, want) {
		t.Errorf("the scheme saw %v", seen)
	}
}

func TestAHeaderMayNameAGroupColumn(t *testing.T) {
	load := mustTrace(t, "device_id,opcode,offset,length,timestamp,group\n7,W,0,8192,1,wal\n7,W,8192,4096,2,\n")
	if groups := load.Trace().Groups; len(groups) != 2 || groups[0].Name != "wal" || groups[0].Programs != 2 || groups[1].Name != "7" {
		t.Errorf("%+v", groups)
	}
}

func TestTenantsHaveTheirOwnAddressesAndAreMergedByTime(t *testing.T) {
	var paths []string
	for _, text := range []string{
		"1000 0 0 8 0\n3000 0 8 8 0\n5000 0 16 8 0\n",
		"time_us,op,offset,length,host_bytes,host_writes,file\n0,write,8192,4096,4096,1,/old\n5,reset,,,,,\n" +
			"9,write,0,4096,,,/1.log\n9,write,4096,4096,8192,1,/1.log\n12,write,0,4096,4096,1,/2.log\n13,end,,,,,\n",
	} {
		paths = append(paths, filepath.Join(t.TempDir(), "trace"))
		testkit.Must(t, os.WriteFile(paths[len(paths)-1], []byte(text), 0o644))
	}
	load, err := ReadTrace(TraceSource{Paths: paths, Tenants: true})
	testkit.Must(t, err)
	defer func() { testkit.Must(t, load.Close()) }()
	var order []string
	spy := &placement.Factory{Name: "spy", New: func(shape placement.Shape) placement.Scheme {
		scheme := schemes.Plain(shape)
		scheme.Wrote = func(chip placement.Chip, block int, _ placement.Mode) {
			order = append(order, fmt.Sprint(chip.GroupName(chip.Group(block)), " ", block))
		}
		return scheme
	}}
	r := mustRun(t, Experiment{Load: load, Passes: 1}, chipFor(t, load, "raw", 1, blockdev.Policy{Scheme: spy}))
	want := []string{"trace (2): /old 5", "trace (1) 0", "trace (2): /#.log 3", "trace (2): /#.log 4", "trace (1) 1", "trace (2): /#.log 3", "trace (1) 2"}
	if !reflect.DeepEqual(order, want) || r.Host.BytesWritten != 6*4096 || r.Host.Writes != 5 || !r.Run.Trace.Recording.Complete {
		t.Errorf("%q, with %+v", order, r.Host)
	}
	testkit.Must(t, os.WriteFile(paths[0], []byte("5000 0 0 8 0\n3000 0 8 8 0\n"), 0o644))
	if _, err := ReadTrace(TraceSource{Paths: paths, Tenants: true}); err == nil || !strings.Contains(err.Error(), "cannot be merged") {
		t.Error(err)
	}
}

func TestTheCausesAddUpToTheErases(t *testing.T) {
	load := madeUpTrace(t, 1, 3000, 4<<20)
	for _, spec := range []string{"raw", "imbalance", "trellis", "raw+trellis", "raw+pslc"} {
		for _, policy := range []blockdev.Policy{{}, {NoReuse: true, WearGap: 3}, {Hints: true}, oracle()} {
			for _, counting := range []bool{true, false} {
				if !counting && (policy.NoReuse || testing.Short()) {
					continue
				}
				r := mustRun(t, Experiment{Load: load, Counting: counting, Passes: 6, Why: true}, chipFor(t, load, spec, 0.6, policy))
				c, erases := r.Why.Erases, float64(r.Erases.Total)
				if sum := c.HostWrites + c.Relocation + c.Folds + c.Unused; erases == 0 || math.Abs(sum-erases) > 1e-6 || min(c.HostWrites, c.Relocation, c.Folds, c.Unused) < 0 {
					t.Errorf("%s with %+v: %+v, and %v erases", spec, policy, c, erases)
				}
				if _, err := json.Marshal(r); err != nil || r.Policy.Illegal != nil {
					t.Errorf("%s with %+v: %v, and illegal answers in %v", spec, policy, err, r.Policy.Illegal)
				}
			}
		}
	}
}

// Over a long run, what the erased blocks held is what was programmed.
func TestEachCauseFollowsItsPrograms(t *testing.T) {
	for _, spec := range []string{"raw", "trellis", "raw+pslc"} {
		s := planned(t, spec, 16, blockdev.Size{Usable: 8 << 20, SparePercent: 15, EraseBlock: 128 << 10}, blockdev.Policy{})
		r := runWorkload(t, Experiment{Counting: true, Precondition: true, Passes: 300, Why: true}, "hotcold:80/20", 7<<20, s)
		last, base := float64(s.Geometry.Wordlines()*r.Code.Writes), float64(s.Geometry.Wordlines())
		host, folds := float64(r.Programs.Total-r.Programs.Relocated)/last, 0.0
		if r.Hot.Folds != nil {
			host = float64(*r.Hot.Programs)/float64(s.Geometry.Hot().Wordlines()) + float64(r.Programs.Total-r.Programs.Relocated-*r.Hot.Programs)/base
			folds = float64(*r.Hot.Folds) / base
		}
		c, groups := r.Why.Erases, r.Why.Groups
		if !near(c.HostWrites, host, 0.01) || !near(c.Relocation+c.Folds, float64(r.Programs.Relocated)/last, 0.01) || !near(c.Folds+1, folds+1, 0.01) {
			t.Errorf("%s: %+v, for %+v", spec, c, r.Programs)
		}
		if (c.CodedWordlineWrites != nil) != (spec == "trellis") || spec == "trellis" && !near(*c.CodedWordlineWrites, 14*(1-c.Unused/float64(r.Erases.Total)), 1e-6) {
			t.Errorf("%s: %+v", spec, c)
		}
		if groups[0].Name != "hot" || !near(*groups[0].WriteShare, 0.8, 0.01) || *groups[1].RelocationShare < 0.4 || (groups[0].CodedShare != nil) != (spec == "trellis") {
			t.Errorf("%s: %+v", spec, groups)
		}
		for _, life := range groups[0].Lives { // a hot block is written four times in each pass
			if want := 1 - math.Exp(-4*life.Under); math.Abs(life.Share-want) > 0.04 {
				t.Errorf("%v of the hot writes die within %v, want %v", life.Share, life.Under, want)
			}
		}
	}
}

// shortAndLong rewrites each block of a log at once, and then leaves the block for a whole round. The load's other writes are at random. Heat cannot tell the log's two writes apart.
func shortAndLong(t *testing.T) *Load {
	const log, table = 2000, 6000
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	for i := range 20 * log {
		fmt.Fprintf(&text, "%[1]d,1,log\n%[1]d,1,log\n%d,1,table\n", i%log, log+random.IntN(table))
	}
	return readGrouped(t, text.String())
}

func TestTheOracleAndTheBufferTakeWhatDiesAtOnce(t *testing.T) {
	e := Experiment{Load: shortAndLong(t), Counting: true, Precondition: true, Passes: 3, Why: true}
	plain := mustRun(t, e, chipFor(t, e.Load, "raw", 0.9, blockdev.Policy{}))
	sorted := mustRun(t, e, chipFor(t, e.Load, "raw", 0.9, oracle()))
	coded := mustRun(t, e, chipFor(t, e.Load, "raw+trellis", 0.9, oracle()))
	if *sorted.BitsPerCellErase < 1.5**plain.BitsPerCellErase || *coded.BitsPerCellErase < 1.2**sorted.BitsPerCellErase || *coded.Hot.WriteShare < 1.0/3 {
		t.Errorf("%v bits a cell an erase, %v with the oracle, and %v with two modes", *plain.BitsPerCellErase, *sorted.BitsPerCellErase, *coded.BitsPerCellErase)
	}
	if codable := *plain.Why.CodableShare; codable < *coded.Hot.WriteShare || codable > 0.6 || !strings.Contains(plain.Why.Sentence, "die soon enough") {
		t.Errorf("%v of the writes were coded. %s", *coded.Hot.WriteShare, plain.Why.Sentence)
	}
	for _, policy := range []blockdev.Policy{{}, oracle()} {
		s := chipFor(t, e.Load, "raw", 0.9, policy)
		s.MergeBuffer = 16 << 10
		r := mustRun(t, e, s)
		if !near(*r.Run.MergedShare, 1.0/3, 0.01) || r.Host != plain.Host || !near(*r.PartialAmplification, 1-*r.Run.MergedShare, 1e-4) {
			t.Errorf("%v of %+v were merged, and the partial amplification is %v", *r.Run.MergedShare, r.Host, *r.PartialAmplification)
		}
	}
}

func TestCellsAndCountingAgreeBehindABufferAndUnderTheOracle(t *testing.T) {
	load := madeUpTrace(t, 2, 2000, 4<<20)
	for _, policy := range []blockdev.Policy{{}, {Hints: true}, oracle()} {
		s := chipFor(t, load, "raw+imbalance", 0.7, policy)
		s.MergeBuffer = 256 << 10
		s.Timing = preset(t, "femu")
		counted := mustRun(t, Experiment{Load: load, Counting: true, Passes: 5}, s)
		withCells := mustRun(t, Experiment{Load: load, Passes: 5}, s)
		if !reflect.DeepEqual(counted.Programs, withCells.Programs) || !reflect.DeepEqual(counted.Timing, withCells.Timing) || *counted.Run.MergedShare == 0 {
			t.Errorf("%+v, and with cells %+v", counted.Programs, withCells.Programs)
		}
	}
}

func TestABufferThatAbsorbsEveryWriteEndsTheRun(t *testing.T) {
	var text strings.Builder
	for block := range 100 {
		fmt.Fprintf(&text, "%[1]d,1,w\n%[1]d,1,t\n", block)
	}
	load, err := ReadTrace(TraceSource{Paths: []string{"-"}, Stdin: strings.NewReader(text.String()), Columns: "offset:4K,size:4K,op"})
	testkit.Must(t, err)
	defer func() { testkit.Must(t, load.Close()) }()
	for bytes, words := range map[int64]string{100: "holds no block", 16 << 10: "absorbs all", 1 << 20: "holds all"} {
		for _, policy := range []blockdev.Policy{{}, oracle()} {
			s := chipFor(t, load, "raw", 1, policy)
			s.MergeBuffer = bytes
			e := Experiment{Load: load, Counting: true, Precondition: true}
			if _, err := e.Run(s); err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("%d bytes: %v", bytes, err)
			}
		}
	}
}

func TestABufferThatStallsCostsOnlyItsOwnRow(t *testing.T) {
	load, err := Workload("zipf:9", 1<<20)
	testkit.Must(t, err)
	for _, e := range []Experiment{{Passes: 200}, {UntilWorn: true, Seeds: 2}} {
		e.Load = load
		e.Counting = true
		plain := chipFor(t, load, "raw", 0.8, blockdev.Policy{})
		plain.Wear = wear.Params{Endurance: 30, ECC: wear.DefaultECC}
		buffered := plain
		buffered.MergeBuffer = 512 << 10
		rows := []*Row{{Setup: plain}, {Setup: buffered}}
		testkit.Must(t, e.Compare(rows))
		if rows[0].Result == nil || rows[1].Result != nil || !errors.Is(rows[1].Unfit, errStalled) {
			t.Errorf("%v, and %v", rows[0].Unfit, rows[1].Unfit)
		}
	}
}

func TestTheOracleGivesUpOnABufferThatPassesOnOnlyATrickle(t *testing.T) {
	load, err := Workload("uniform", 8<<20)
	testkit.Must(t, err)
	e := Experiment{Load: load, Counting: true, Passes: 1}
	s := chipFor(t, load, "raw", 0.8, oracle())
	s.MergeBuffer = 8<<20 - blockSize
	if _, err := e.Run(s); !errors.Is(err, errStalled) {
		t.Error(err)
	}
}

func TestWritesThatAreStillBufferedAreNotMergedAndAreWarnedOf(t *testing.T) {
	e := Experiment{Load: readGrouped(t, "0,10,a\n0,10,a\n10,20,a\n"), Counting: true, Passes: 1}
	s := chipFor(t, e.Load, "raw", 1, blockdev.Policy{})
	s.MergeBuffer = 20 * blockSize
	if r := mustRun(t, e, s); *r.Run.MergedShare != 0.25 || !warnsOf(r, "50% of the writes are still in the merge buffer") {
		t.Errorf("%v were merged: %q", *r.Run.MergedShare, r.Warnings())
	}
}

func TestTheBusiestGroupsOfATraceHaveNumbersHoweverLateTheyCome(t *testing.T) {
	var text strings.Builder
	for i := range 2 * placement.MostGroups {
		fmt.Fprintf(&text, "%d,1,small %d\n", i%100, i)
	}
	e := Experiment{Load: readGrouped(t, text.String()+strings.Repeat("0,100,late\n", 82)), Counting: true, Passes: 1, Why: true}
	groups := mustRun(t, e, chipFor(t, e.Load, "raw", 0.5, blockdev.Policy{})).Why.Groups
	if len(groups) != 2 || groups[0].Name != "late" || !near(*groups[0].WriteShare, 0.5, 0.001) {
		t.Errorf("%+v", groups)
	}
}

func TestAllWritesAreCodableWhereAllTheDataFitsCoded(t *testing.T) {
	s := planned(t, "raw", 16, blockdev.Size{Usable: 32 << 20, SparePercent: 10, EraseBlock: 128 << 10}, blockdev.Policy{})
	r := runWorkload(t, Experiment{Counting: true, Precondition: true, Passes: 20, Why: true}, "zipf:1.2", 8<<20, s)
	if *r.Why.CodableShare != 1 {
		t.Error(r.Why.Sentence)
	}
}
