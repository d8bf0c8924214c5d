package volume_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/testkit"
	"github.com/womfs/womfs/internal/testkit/chaos"
)

const maxTestFile = 5 * volume.BlockSize

// setup is a code and a policy to crash and to damage.
type setup struct {
	spec, update string
	levels       int
	policy       blockdev.Policy
	chipSetup
}

// chipSetup is how a chip differs from the smallest.
type chipSetup struct {
	blocks, dies int
	wear         wear.Params
}

func (s setup) header(t testing.TB) nand.Header {
	header := volumetest.SmallHeader(t, s.spec, s.update, s.levels)
	header.Geometry.Blocks, header.Geometry.Dies = max(s.blocks, header.Geometry.Blocks), s.dies
	return header
}

// options keeps the files apart, whose names are numbers and would fold into one group.
func (s setup) options() volume.Options {
	rules, _ := groups.ParseRules([]string{"a=0", "b=1", "c=2"}) // the rules are sound
	return volume.Options{Policy: s.policy, Models: s.models(), Groups: groups.NewRegistry(rules)}
}

// models has a timing model that takes next to no time, if idle work needs a model.
func (s setup) models() volume.Models {
	models := volume.Models{Wear: s.wear}
	if s.policy.IdleWork > 0 {
		models.Timing.Program = time.Nanosecond
	}
	return models
}

func (s setup) String() string { return fmt.Sprintf("%s-%s-%d", s.spec, s.update, s.levels) }

func (s setup) atomic() setup {
	s.policy.Atomic = true
	return s
}

func imbalanceOn8Levels() setup {
	return setup{"imbalance", "frontier", 8, blockdev.Policy{}, chipSetup{}}
}

func imbalanceOn16Levels() setup {
	return setup{"imbalance", "frontier", 16, blockdev.Policy{}, chipSetup{}}
}

func womvOn10Levels() setup {
	return setup{"womv", "frontier", 10, blockdev.Policy{}, chipSetup{}}
}

func uncoded() setup {
	return setup{"raw", "frontier", 8, blockdev.Policy{}, chipSetup{}}
}

func imbalanceOnTwoDies() setup {
	return setup{"imbalance", "frontier", 6, blockdev.Policy{}, chipSetup{blocks: 12, dies: 2}}
}

func imbalanceAsHotMode() setup {
	return setup{"raw+imbalance", "frontier", 16, blockdev.Policy{}, chipSetup{blocks: 12}}
}

func slcAsHotMode() setup {
	return setup{"raw+pslc", "frontier", 32, blockdev.Policy{}, chipSetup{blocks: 8}}
}

// setups has a fixed order, since a setup's place is its seed.
func setups() []setup {
	return []setup{
		imbalanceOn8Levels(),
		imbalanceOn16Levels(),
		{"imbalance", "frontier", 16, blockdev.Policy{GC: blockdev.FIFO, WearGap: 1, BitlineLimit: 5}, chipSetup{}},
		{"imbalance", "frontier", 17, blockdev.Policy{NoReuse: true}, chipSetup{}},
		{"imbalance", "naive", 8, blockdev.Policy{GC: blockdev.Random}, chipSetup{}},
		{"imbalance:a=4", "frontier", 12, blockdev.Policy{}, chipSetup{}},
		{"lattice:d=3", "frontier", 8, blockdev.Policy{}, chipSetup{}},
		{"stack", "frontier", 8, blockdev.Policy{GC: blockdev.Greedy}, chipSetup{}},
		womvOn10Levels(),
		uncoded(),
		{"trellis", "frontier", 6, blockdev.Policy{}, chipSetup{}},
		{"trellis:bits=1", "frontier", 4, blockdev.Policy{GC: blockdev.Greedy}, chipSetup{}},
		{"trellis:bits=2", "frontier", 16, blockdev.Policy{BitlineLimit: 9}, chipSetup{}},
		imbalanceOnTwoDies(),
		imbalanceAsHotMode(),
		{"raw+trellis", "frontier", 8, blockdev.Policy{Separate: true}, chipSetup{blocks: 10}},
		slcAsHotMode(),
		{"raw+pmlc", "frontier", 16, blockdev.Policy{Cache: 4 * volume.BlockSize}, chipSetup{blocks: 14, dies: 2}},
	}
}

// wearingSetups wear so fast that within a run of cuts their blocks take every step down, or are left to the hot mode.
func wearingSetups() []setup {
	steps := blockdev.Policy{StepDown: true}
	cached := blockdev.Policy{StepDown: true, Admit: blockdev.AdmitAll, Cache: 4 * volume.BlockSize}
	wearsAt := func(cycles int, ratings wear.Ratings) wear.Params {
		return wear.Params{Endurance: cycles, ECC: wear.DefaultECC, Law: wear.Erases, Ratings: ratings}
	}
	return []setup{
		{"trellis:bits=1", "frontier", 4, steps, chipSetup{8, 1, wearsAt(2, wear.Ratings{SLC: 100})}},
		{"imbalance", "frontier", 8, steps, chipSetup{12, 2, wearsAt(1, wear.Ratings{MLC: 100})}},
		{"raw+imbalance", "frontier", 8, cached, chipSetup{20, 1, wearsAt(5, wear.Ratings{MLC: 100})}},
		{"raw+pslc", "frontier", 8, blockdev.Policy{}, chipSetup{16, 1, wearsAt(15, wear.Ratings{})}},
	}
}

// limitedSetups have a bitline limit so tight that laggards are often evicted.
func limitedSetups() []setup {
	return []setup{
		{"imbalance", "frontier", 16, blockdev.Policy{BitlineLimit: 3}, chipSetup{blocks: 8}},
		{"trellis", "frontier", 16, blockdev.Policy{BitlineLimit: 4, Separate: true}, chipSetup{blocks: 8}},
		{"raw+trellis", "frontier", 16, blockdev.Policy{BitlineLimit: 3}, chipSetup{blocks: 12}},
	}
}

// hintedSetups have a spare for a few placement handles, and a group for each file.
func hintedSetups() []setup {
	return []setup{
		{"raw", "frontier", 8, blockdev.Policy{Hints: true}, chipSetup{blocks: 12}},
		{"imbalance", "frontier", 8, blockdev.Policy{Hints: true, Isolation: blockdev.Initial}, chipSetup{blocks: 10}},
	}
}

// byLifeSetups have hints and two modes, so they evict the writes that outlive their group's stay.
func byLifeSetups() []setup {
	return []setup{
		{"raw+trellis", "frontier", 16, blockdev.Policy{Hints: true}, chipSetup{blocks: 16}},
		{"raw+pslc", "frontier", 16, blockdev.Policy{Hints: true, Admit: blockdev.AdmitHeat}, chipSetup{blocks: 16}},
	}
}

// advisedSetups get another scheme at each mount, whose advice is random and often illegal.
func advisedSetups() []setup {
	advised := func(policy blockdev.Policy) blockdev.Policy {
		var mounts uint64
		policy.Scheme = &placement.Factory{Name: "chaos", New: func(shape placement.Shape) placement.Scheme {
			mounts++
			return chaos.Factory(mounts).New(shape)
		}}
		return policy
	}
	return []setup{
		{"imbalance", "frontier", 4, advised(blockdev.Policy{}), chipSetup{blocks: 10}},
		{"raw+imbalance", "frontier", 8, advised(blockdev.Policy{WearGap: 2}), chipSetup{blocks: 9}},
		{"raw+trellis", "frontier", 8, advised(blockdev.Policy{Placement: blockdev.ByAddress}), chipSetup{blocks: 16, dies: 2}},
	}
}

// workload works on a volume at random, and knows what the volume may hold.
type workload struct {
	t       *testing.T
	random  *rand.Rand
	volume  *volume.Volume
	history history
	// syncsOften fills the log with many small records, as a database would.
	syncsOften bool
}

// age uses up most wordlines of a new volume, so that what follows soon meets garbage collection.
func (w *workload) age(capacity int64) {
	v := w.volume
	aged := volumetest.MustMake(w.t, v, volume.Root, "aged", volumetest.FileMode, nil)
	for range 300 {
		_, err := v.Write(aged, []byte{byte(w.random.Uint32())}, w.random.Int64N(capacity))
		testkit.Must(w.t, err)
	}
	testkit.Must(w.t, errors.Join(v.Remove(volume.Root, "aged"), v.Forget(aged, 1), v.ResetStats()))
	w.history = history{newTree()}
}

// resume goes on with a volume that has just been opened.
func (w *workload) resume(v *volume.Volume) {
	recovered, err := readWholeTree(v)
	testkit.Must(w.t, errors.Join(err, v.SweepOrphans(), v.ForcedCheckpoint()))
	w.volume, w.history = v, history{recovered}
}

// operate does one random thing, which must work unless the chip is worn out.
func (w *workload) operate() {
	err := w.attempt()
	if errors.Is(err, syscall.ENOSPC) {
		w.t.Fatal("the files should fill the volume and no more")
	}
	if !errors.Is(err, syscall.EROFS) || !w.volume.WornOut() {
		testkit.Must(w.t, err)
	}
}

// attempt does one random thing, having first put its outcome in the history.
func (w *workload) attempt() (err error) {
	next := w.history[len(w.history)-1].clone()
	w.history = append(w.history, next)
	v, name, other := w.volume, fmt.Sprint(w.random.IntN(4)), fmt.Sprint(w.random.IntN(4))
	number, exists := next.names[name]
	offset := w.random.IntN(maxTestFile)
	length := 1 + w.random.IntN(min(maxTestFile-offset, 1<<(6+w.random.IntN(10))))
	resized := func(size int) []byte {
		data := make([]byte, size)
		copy(data, next.data[number])
		next.data[number] = data
		return data
	}
	n := w.random.IntN(100)
	if w.syncsOften && len(w.history) > 2 && w.random.IntN(3) > 0 {
		n = 99
	}
	switch {
	case !exists:
		next.names[name], next.data[v.NextInode()] = v.NextInode(), nil
		_, err = v.Make(volume.Root, name, volume.Node{Mode: volumetest.FileMode})
	case n < 72:
		part := resized(max(len(next.data[number]), offset+length))[offset:][:length]
		for i := range part {
			part[i] = byte(w.random.Uint32())
		}
		_, err = v.Write(number, part, int64(offset))
	case n < 78:
		resized(offset)
		err = v.Truncate(number, int64(offset))
	case n < 82:
		data := resized(len(next.data[number]))
		clear(data[min(offset, len(data)):min(offset+length, len(data))])
		err = v.Fallocate(number, unix.FALLOC_FL_PUNCH_HOLE|unix.FALLOC_FL_KEEP_SIZE, int64(offset), int64(length))
	case n < 86 && other != name:
		replaced := next.names[other]
		next.names[other] = number
		delete(next.names, name)
		err = errors.Join(v.Rename(volume.Root, name, volume.Root, other, 0), v.Forget(replaced, 1))
	case n < 89:
		delete(next.names, name)
		err = errors.Join(v.Remove(volume.Root, name), v.Forget(number, 1))
	default:
		err = v.Sync()
		if err == nil {
			w.history = history{next}
		}
	}
	return err
}

// syncsOften picks two seeds in five, so that the choice falls in step with no other choice by seed.
func syncsOften(seed uint64) bool { return seed%5%2 == 1 }
