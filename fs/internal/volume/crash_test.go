package volume

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/meta"
)

// crashRun works on a volume, and at every program, erase, sync and finished
// operation checks what a power cut there would leave.
type crashRun struct {
	workload
	header nand.Header
	config blockdev.Config
	medium *crashable
	left   []byte // by the last cut
	// live is the volume's metadata, and frozen a copy of it, redone when a checkpoint may have changed it.
	live   string
	frozen *meta.Store
	stale  bool

	cuts, torn int
	last       blockdev.Stats
	broken     error
}

func runCrashes(t *testing.T, s setup, seed uint64, syncLate bool) *crashRun {
	const lives, operations = 3, 90
	s.policy.Seed = seed
	r := &crashRun{
		workload: workload{t: t, random: rand.New(rand.NewPCG(seed, 5))},
		header:   s.header(t), live: filepath.Join(scratchDir(t), "live"),
	}
	image := make([]byte, r.header.Geometry.ImageBytes())
	var err error
	r.config, err = deviceConfig(r.header, blockdev.Policy{})
	must(t, err)
	r.volume, err = create(r.chip(leftover(image)), r.header, r.live)
	must(t, err)
	r.age(r.header.Capacity)
	must(t, r.volume.Close())
	// Each life starts from a crash of the one before, so recovery is cut too.
	for life := uint64(0); life < lives && r.broken == nil; life++ {
		r.medium = newCrashable(image)
		r.medium.syncLate, r.medium.step = syncLate, r.cut
		var medium nand.Medium = r.medium
		if (seed+life)%2 == 0 {
			medium = crashableDisk{r.medium}
		}
		r.freeze()
		v, err := open(r.chip(medium), r.header, r.live, Options{Policy: s.policy, Models: Models{Wear: s.wear}})
		must(t, err)
		r.resume(v)
		for i := 0; i < operations && r.broken == nil && !v.wornOut; i++ {
			r.operate()
			r.cut(false)
		}
		image, r.last = r.medium.cut(nil, r.random), v.Stats()
		must(t, errors.Join(v.store.Close(), v.device.Close()))
	}
	must(t, r.frozen.Close())
	return r
}

func (r *crashRun) chip(medium nand.Medium) *nand.Chip {
	chip, err := nand.New(r.header.Geometry, medium)
	must(r.t, err)
	return chip
}

// freeze copies the metadata, and has Badger replay its log once for all the cuts that follow.
func (r *crashRun) freeze() {
	if r.frozen != nil {
		must(r.t, r.frozen.Close())
	}
	dir := r.live + "-frozen"
	snap(r.t, r.live).write(r.t, dir)
	var err error
	r.frozen, err = meta.Open(dir, meta.Options{})
	must(r.t, err)
}

func (r *crashRun) cut(synced bool) {
	if r.broken != nil {
		return
	}
	if r.stale {
		r.freeze()
	}
	r.stale = synced
	r.cuts++
	r.left = r.medium.cut(r.left, r.random)
	if err := r.examine(); err != nil {
		r.broken = fmt.Errorf("cut %d: %w", r.cuts, err)
	}
}

// examine recovers what the last cut left, and holds it to the promises.
func (r *crashRun) examine() error {
	v, err := pair(r.chip(leftover(r.left)), r.header, r.frozen, Options{ReadOnly: true})
	if err == nil {
		err = v.restore(r.config)
	}
	if err != nil {
		return err
	}
	r.torn += v.device.Stats().Recovery.TornWordlines
	found, err := problems(v, false)
	if err == nil && len(found) > 0 {
		err = fmt.Errorf("fsck: %v", found)
	}
	got, readErr := readWholeTree(v)
	return errors.Join(err, readErr, r.history.explains(got), v.device.Close())
}

func TestAPowerCutAtEveryStep(t *testing.T) {
	all := setups()
	if testing.Short() {
		all = all[:1]
	}
	for seed, s := range all {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			r := runCrashes(t, s, uint64(seed), false)
			t.Logf("%d cuts, %d torn wordlines mended, %d erases", r.cuts, r.torn, r.last.Erases.Total)
			must(t, r.broken)
			tears := !slices.Contains([]string{"imbalance:a=4", "lattice:d=3", "raw"}, s.spec) && !strings.HasPrefix(s.spec, "trellis")
			if r.cuts < 500 || r.last.Erases.Total == 0 || (r.torn > 0) != tears {
				t.Error("the run did not reach what it is meant to test")
			}
		})
	}
}

func TestAPowerCutAtEveryStepOfRetiringBlocks(t *testing.T) {
	for seed, s := range []setup{
		{"raw", "frontier", 16, blockdev.Policy{}, chipSetup{12, 1, wear.Params{Endurance: 7, ECC: wear.DefaultECC}}},
		{"raw", "frontier", 16, blockdev.Policy{GC: blockdev.FIFO}, chipSetup{16, 2, wear.Params{Endurance: 5, ECC: wear.DefaultECC}}},
		{"imbalance", "frontier", 4, blockdev.Policy{}, chipSetup{12, 1, wear.Params{Endurance: 3, ECC: wear.DefaultECC}}},
	} {
		r := runCrashes(t, s, uint64(seed), false)
		t.Logf("%s: %d cuts, %d blocks retired", s, r.cuts, *r.last.Wear.RetiredBlocks)
		if must(t, r.broken); r.last.Lifetime.BytesWritten == nil || *r.last.Wear.RetiredBlocks < 2 {
			t.Errorf("%s: the chip did not wear out", s)
		}
	}
}

func TestThePowerCutsNoticeAMissingSync(t *testing.T) {
	for seed := range uint64(3) {
		if r := runCrashes(t, setups()[0], seed, true); r.broken == nil {
			t.Errorf("seed %d: %d cuts passed with the metadata committed before the cells were synced", seed, r.cuts)
		}
	}
}
