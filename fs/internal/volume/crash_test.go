package volume

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/meta"
)

const maxTestFile = 5 * BlockSize

// crashRun works on a volume, and at every program, erase, sync and finished
// operation checks what a power cut there would leave.
type crashRun struct {
	t       *testing.T
	header  nand.Header
	policy  blockdev.Policy
	random  *rand.Rand
	volume  *Volume
	medium  *crashable
	history history
	// live is the volume's metadata, and frozen a copy of it, redone when a checkpoint may have changed it.
	live, frozen string
	stale        bool

	cuts, torn, erases int
	broken             error
}

func runCrashes(t *testing.T, header nand.Header, policy blockdev.Policy, operations int, syncLate bool) *crashRun {
	dir := scratchDir(t)
	r := &crashRun{
		t: t, header: header, policy: policy, random: rand.New(rand.NewPCG(policy.Seed, 5)),
		live: filepath.Join(dir, "live"), frozen: filepath.Join(dir, "frozen"),
	}
	image := make([]byte, header.Geometry.ImageBytes())
	v, err := create(r.chip(leftover(image)), header, r.live)
	must(t, err)
	// Use up most wordlines first, so that the cuts soon meet garbage collection.
	aged := mustMake(t, v, Root, "aged", fileMode, nil)
	for range 300 {
		_, err := v.Write(aged, []byte{byte(r.random.Uint32())}, r.random.Int64N(header.Capacity))
		must(t, err)
	}
	must(t, errors.Join(v.Remove(Root, "aged"), v.Forget(aged, 1), v.ResetStats(), v.Close()))
	r.history = history{{map[string]uint64{}, map[uint64][]byte{}}}
	// Each life starts from a crash of the one before, so recovery is cut too.
	for range 3 {
		r.medium, r.stale = newCrashable(image), true
		r.medium.syncLate, r.medium.step = syncLate, r.cut
		r.freeze()
		if r.volume, err = open(r.chip(r.medium), header, r.live, Options{Policy: policy}); err != nil {
			t.Fatal(err)
		}
		recovered, err := readTree(r.volume)
		must(t, errors.Join(err, r.volume.sweepOrphans(), r.volume.checkpoint(always)))
		r.history = history{recovered}
		for i := 0; i < operations/3 && r.broken == nil; i++ {
			r.operate()
			r.cut(false)
		}
		image, r.erases = r.medium.cut(r.random), int(r.volume.Stats().Erases.Total)
		r.medium.step = func(bool) {}
		must(t, errors.Join(r.volume.store.Close(), r.volume.device.Close()))
		if r.broken != nil {
			break
		}
	}
	return r
}

func (r *crashRun) chip(medium nand.Medium) *nand.Chip {
	chip, err := nand.New(r.header.Geometry, medium)
	must(r.t, err)
	return chip
}

// freeze copies the metadata, and has Badger replay its log once for all the cuts that follow.
func (r *crashRun) freeze() {
	copyMeta(r.t, r.live, r.frozen)
	store, err := meta.Open(r.frozen, meta.Options{})
	must(r.t, err)
	must(r.t, store.Close())
	r.stale = false
}

func (r *crashRun) cut(syncing bool) {
	if r.broken != nil {
		return
	}
	if r.stale || syncing {
		r.freeze()
	}
	r.stale = syncing // the commit comes next
	r.cuts++
	v, err := open(r.chip(leftover(r.medium.cut(r.random))), r.header, r.frozen, Options{ReadOnly: true})
	must(r.t, err)
	r.torn += v.device.Stats().Recovery.TornWordlines
	found, err := problems(v, false)
	if err == nil && len(found) > 0 {
		err = fmt.Errorf("fsck: %v", found)
	}
	got, readErr := readTree(v)
	if err = errors.Join(err, readErr, r.history.explains(got)); err != nil {
		r.broken = fmt.Errorf("cut %d: %w", r.cuts, err)
	}
	must(r.t, v.Close())
}

// operate does one random thing, having first put its outcome in the history.
func (r *crashRun) operate() {
	next := r.history[len(r.history)-1].clone()
	r.history = append(r.history, next)
	v, name, other := r.volume, fmt.Sprint(r.random.IntN(4)), fmt.Sprint(r.random.IntN(4))
	number, exists := next.names[name]
	offset := r.random.IntN(maxTestFile)
	length := 1 + r.random.IntN(min(maxTestFile-offset, 1<<(6+r.random.IntN(10))))
	resized := func(size int) []byte {
		data := make([]byte, size)
		copy(data, next.data[number])
		next.data[number] = data
		return data
	}
	var err error
	switch n := r.random.IntN(100); {
	case !exists:
		next.names[name], next.data[v.record.NextInode] = v.record.NextInode, nil
		_, err = v.Make(Root, name, Node{Mode: fileMode})
	case n < 72:
		part := resized(max(len(next.data[number]), offset+length))[offset:][:length]
		for i := range part {
			part[i] = byte(r.random.Uint32())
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
		err = errors.Join(v.Rename(Root, name, Root, other, 0), v.Forget(replaced, 1))
	case n < 89:
		delete(next.names, name)
		err = errors.Join(v.Remove(Root, name), v.Forget(number, 1))
	default:
		err = v.Sync()
		r.history = history{next}
	}
	if errors.Is(err, syscall.ENOSPC) {
		r.t.Fatal("the files should fill the volume and no more")
	}
	must(r.t, err)
}

func TestAPowerCutAtEveryStep(t *testing.T) {
	cases := []struct {
		spec, update string
		levels       int
		policy       blockdev.Policy
	}{
		{"imbalance", "frontier", 8, blockdev.Policy{}},
		{"imbalance", "frontier", 16, blockdev.Policy{}},
		{"imbalance", "frontier", 16, blockdev.Policy{GC: blockdev.FIFO, WearGap: 1, BitlineLimit: 5}},
		{"imbalance", "frontier", 17, blockdev.Policy{NoReuse: true}},
		{"imbalance", "naive", 8, blockdev.Policy{GC: blockdev.Random}},
		{"imbalance:a=4", "frontier", 12, blockdev.Policy{}},
		{"lattice:d=3", "frontier", 8, blockdev.Policy{}},
		{"stack", "frontier", 8, blockdev.Policy{GC: blockdev.Greedy}},
		{"womv", "frontier", 10, blockdev.Policy{}},
		{"raw", "frontier", 8, blockdev.Policy{}},
	}
	if testing.Short() {
		cases = cases[:1]
	}
	for seed, c := range cases {
		t.Run(fmt.Sprintf("%s-%s-%d", c.spec, c.update, c.levels), func(t *testing.T) {
			t.Parallel()
			c.policy.Seed = uint64(seed)
			r := runCrashes(t, smallHeader(t, c.spec, c.update, c.levels), c.policy, 270, false)
			t.Logf("%d cuts, %d torn wordlines mended, %d erases", r.cuts, r.torn, r.erases)
			if r.broken != nil {
				t.Fatal(r.broken)
			}
			tears := !slices.Contains([]string{"imbalance:a=4", "lattice:d=3", "raw"}, c.spec)
			if r.cuts < 500 || r.erases == 0 || (r.torn > 0) != tears {
				t.Error("the run did not reach what it is meant to test")
			}
		})
	}
}

func TestThePowerCutsNoticeAMissingSync(t *testing.T) {
	for seed := range uint64(3) {
		r := runCrashes(t, smallHeader(t, "imbalance", "frontier", 8), blockdev.Policy{Seed: seed}, 270, true)
		if r.broken == nil {
			t.Errorf("seed %d: %d cuts passed with the metadata committed before the cells were synced", seed, r.cuts)
		}
	}
}
