package volume_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/internal/testkit"
	"github.com/womfs/womfs/meta"
)

// flaw is a safeguard that a run does without, to show that the cuts would notice.
type flaw string

const (
	noFlaw flaw = ""
	// lateSync takes the ordering out of checkpoints.
	lateSync flaw = "the metadata committed before the cells were synced"
	// unsyncedLog answers a sync as soon as its record is written.
	unsyncedLog flaw = "the log's records left unsynced"
	// trustedIntents hides each power cut, so that recovery takes the cut for a kill.
	trustedIntents flaw = "the write-intent map trusted after a power cut"
	// lateIntents shows recovery the map as it was a step before the kill.
	lateIntents flaw = "the write-intent map written after the cells"
	// notAtomic holds rewrites in place to the promise of --atomic.
	notAtomic flaw = "whole blocks expected without --atomic"
)

// crashRun works on a volume, and at every program, erase, sync and finished
// operation checks what a power cut there would leave. At a third of these steps it checks a kill too, and after some crashes it writes again.
type crashRun struct {
	workload
	setup  setup
	flaw   flaw
	atomic bool // so each block must be whole
	header nand.Header
	config blockdev.Config
	medium *crashable
	left   []byte // by the last cut
	// live is the volume's metadata. Its copies, as files and as an open store, are redone when a checkpoint may have changed the metadata.
	live     string
	metadata snapshot
	frozen   *meta.Store
	stale    bool

	cuts, torn int
	afterlives afterlives
	// longestReplay is the most records that a recovery took from the log, and tornRecords how many records the recoveries dropped.
	longestReplay, tornRecords int
	// spared counts the kills after which recovery could leave erase blocks unread.
	spared int
	// headers are the image's last two headers, the older first.
	headers [2][]byte
	last    blockdev.Stats
	broken  error
}

func runCrashes(t *testing.T, s setup, seed uint64, flaw flaw) *crashRun {
	return runCrashesOf(workload{t: t}, s, seed, flaw)
}

func runCrashesOf(w workload, s setup, seed uint64, flaw flaw) *crashRun {
	const lives, operations = 3, 90
	t := w.t
	w.random = rand.New(rand.NewPCG(seed, 5))
	s.policy.Seed = seed
	r := &crashRun{
		workload: w, setup: s, afterlives: afterlives{random: rand.New(rand.NewPCG(seed, 6))},
		header: s.header(t), live: filepath.Join(testkit.MemoryDir(t), "live"), flaw: flaw,
		atomic: s.policy.Atomic || flaw == notAtomic,
	}
	image := make([]byte, r.header.Geometry.ImageBytes())
	var err error
	r.config, err = volume.DeviceConfig(r.header)
	testkit.Must(t, err)
	r.volume, err = volume.CreateOn(r.chip(leftover(image)), r.header, r.live)
	testkit.Must(t, err)
	r.age(r.header.Capacity)
	testkit.Must(t, r.volume.Close())
	// Each life starts from a crash of the life before, so recovery is cut too.
	cache := [16]byte{1}
	for life := uint64(0); life < lives && r.broken == nil; life++ {
		if r.medium == nil || r.medium.cache != cache { // after a kill, what was unsynced stays unsynced
			r.medium = newCrashable(image)
		}
		r.medium.syncLate, r.medium.step, r.medium.cache = flaw == lateSync, r.cut, cache
		r.medium.skipsLogSync = flaw == unsyncedLog
		var medium nand.Medium = r.medium
		if (seed+life)%2 == 0 {
			medium = crashableDisk{r.medium}
		}
		r.freeze()
		v, err := volume.OpenOn(r.chip(medium), r.header, r.live, s.options())
		testkit.Must(t, err)
		r.resume(v)
		for i := 0; i < operations && r.broken == nil && !v.WornOut(); i++ {
			r.operate()
			r.cut(false)
			if s.policy.IdleWork > 0 {
				r.workIdle()
			}
		}
		r.last = v.Stats()
		if (seed/2+life)%2 == 0 {
			image = r.medium.cut(nil, r.random)
			cache[0]++
		}
		testkit.Must(t, errors.Join(v.Store().Close(), v.Device().Close()))
	}
	testkit.Must(t, r.frozen.Close())
	return r
}

// workIdle often leaves a victim half moved.
func (r *crashRun) workIdle() {
	for range r.random.IntN(6) {
		_, err := r.volume.IdleRound()
		if !errors.Is(err, blockdev.ErrCheckpoint) {
			testkit.Must(r.t, err)
		}
	}
}

func (r *crashRun) chip(medium nand.Medium) *nand.Chip {
	chip, err := nand.New(r.header.Geometry, medium)
	testkit.Must(r.t, err)
	return chip
}

// freeze copies the metadata, and has Badger replay its log once for all the cuts that follow.
func (r *crashRun) freeze() {
	if r.frozen != nil {
		testkit.Must(r.t, r.frozen.Close())
	}
	dir := r.live + "-frozen"
	r.metadata = snap(r.t, r.live)
	r.metadata.write(r.t, dir)
	var err error
	r.frozen, err = meta.Open(dir, meta.Options{})
	testkit.Must(r.t, err)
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
	var left nand.Medium = leftover(r.left)
	if r.flaw == trustedIntents {
		left = survivor{r.left, r.medium.cache}
	}
	var err error
	if r.afterlifeIsDue() {
		err = r.liveOn(leftover(slices.Clone(r.left)))
	}
	if err := errors.Join(err, r.examine(r.chip(left))); err != nil {
		r.broken = fmt.Errorf("cut %d: %w", r.cuts, err)
	} else if err := r.kill(); err != nil {
		r.broken = fmt.Errorf("a kill at cut %d: %w", r.cuts, err)
	}
}

func (r *crashRun) kill() error {
	if header := r.medium.image[:headerBytes]; !bytes.Equal(header, r.headers[1]) {
		r.headers = [2][]byte{r.headers[1], bytes.Clone(header)}
	}
	if r.random.IntN(3) > 0 {
		return nil
	}
	copy(r.left, r.medium.image)
	if r.flaw == lateIntents && r.headers[0] != nil {
		copy(r.left[intentsStart:intentsEnd], r.headers[0][intentsStart:])
	}
	if r.afterlifeIsDue() {
		if err := r.liveOn(survivor{slices.Clone(r.left), r.medium.cache}); err != nil {
			return err
		}
	}
	chip := r.chip(survivor{r.left, r.medium.cache})
	if changed, known := chip.ChangedBlocks(); known && len(changed) < r.header.Geometry.Blocks {
		r.spared++
	}
	return r.examine(chip)
}

// examine recovers what a crash left, and holds the volume to the promises.
func (r *crashRun) examine(chip *nand.Chip) error {
	v, log, err := volume.Recover(chip, r.header, r.frozen, r.config)
	if err != nil {
		return err
	}
	r.longestReplay = max(r.longestReplay, len(log.Records))
	if log.Torn() {
		r.tornRecords++
	}
	r.torn += v.Device().Stats().Recovery.TornWordlines
	got, err := soundTree(v)
	if r.atomic {
		err = errors.Join(err, r.history.hasWhole(got))
	}
	return errors.Join(err, r.history.explains(got), v.Device().Close())
}

func TestAPowerCutAtEveryStep(t *testing.T) {
	all := setups()
	if testing.Short() {
		all = []setup{imbalanceOn8Levels()}
	}
	for seed, s := range all {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			r := runCrashes(t, s, uint64(seed), noFlaw)
			t.Logf("%d cuts, %d torn wordlines mended, %d erases, %d volumes written again", r.cuts, r.torn, r.last.Erases.Total, r.afterlives.count)
			testkit.Must(t, r.broken)
			tears := !slices.Contains([]string{"imbalance:a=4", "lattice:d=3", "raw", "raw+pslc", "raw+pmlc"}, s.spec) && !strings.Contains(s.spec, "trellis")
			// Every program and erase is cut, so these counters show cuts in folds, and where a block changed its mode.
			if hot := r.last.Hot; hot.Levels != nil && (*hot.Folds == 0 || *hot.Erases == 0 || *hot.Erases == r.last.Erases.Total) {
				t.Errorf("%d folds, and %d of the erases in the hot mode", *hot.Folds, *hot.Erases)
			}
			if r.cuts < 500 || r.spared < 100 || r.last.Erases.Total == 0 || (r.torn > 0) != tears || r.afterlives.erases == 0 {
				t.Error("the run did not reach what it is meant to test")
			}
		})
	}
}

func TestAPowerCutTearsNoBlockOfAnAtomicMount(t *testing.T) {
	all := []setup{imbalanceOn8Levels(), womvOn10Levels(), imbalanceOnTwoDies(), imbalanceAsHotMode()}
	if testing.Short() {
		all = []setup{imbalanceOn8Levels()}
	}
	for seed, s := range all {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			r := runCrashes(t, s.atomic(), uint64(seed), noFlaw)
			testkit.Must(t, r.broken)
			if r.cuts < 500 || r.last.Erases.Total == 0 || r.last.Programs.InPlace == 0 || r.torn > 0 {
				t.Errorf("%d cuts tore %d wordlines, in %+v", r.cuts, r.torn, r.last.Programs)
			}
		})
	}
}

func TestAPowerCutAtEveryStepOfFrequentSyncs(t *testing.T) {
	for seed, s := range []setup{imbalanceOn8Levels(), uncoded(), imbalanceOn8Levels().atomic(), imbalanceAsHotMode(), slcAsHotMode()} {
		t.Run(s.String(), func(t *testing.T) {
			testkit.Slow(t)
			t.Parallel()
			r := runCrashesOf(workload{t: t, syncsOften: true}, s, uint64(seed), noFlaw)
			testkit.Must(t, r.broken)
			t.Logf("%d cuts tore %d records, and replayed up to %d", r.cuts, r.tornRecords, r.longestReplay)
			if r.tornRecords < 20 || r.longestReplay < 5 || r.last.Erases.Total == 0 {
				t.Error("the run did not reach what it is meant to test")
			}
		})
	}
}

func TestAPowerCutAtEveryStepOfRetiringBlocks(t *testing.T) {
	for seed, s := range []setup{
		{"raw", "frontier", 16, blockdev.Policy{}, chipSetup{12, 1, wear.Params{Endurance: 7, ECC: wear.DefaultECC}}},
		{"raw", "frontier", 16, blockdev.Policy{GC: blockdev.FIFO}, chipSetup{16, 2, wear.Params{Endurance: 4, ECC: wear.DefaultECC}}},
		{"imbalance", "frontier", 4, blockdev.Policy{}, chipSetup{12, 1, wear.Params{Endurance: 3, ECC: wear.DefaultECC}}},
	} {
		r := runCrashes(t, s, uint64(seed), noFlaw)
		t.Logf("%s: %d cuts, %d blocks retired", s, r.cuts, *r.last.Wear.RetiredBlocks)
		testkit.Must(t, r.broken)
		if r.last.Lifetime.BytesWritten == nil || *r.last.Wear.RetiredBlocks < 2 {
			t.Errorf("%s: the chip did not wear out", s)
		}
	}
}

// cutEach cuts the power at every step of each setup, side by side. Each run that has lost nothing goes to check.
func cutEach(t *testing.T, all []setup, check func(*testing.T, *crashRun)) {
	for seed, s := range all {
		t.Run(s.String(), func(t *testing.T) {
			testkit.Slow(t)
			t.Parallel()
			r := runCrashes(t, s, uint64(seed), noFlaw)
			testkit.Must(t, r.broken)
			check(t, r)
		})
	}
}

func TestAPowerCutAtEveryStepOfSteppingDown(t *testing.T) {
	cutEach(t, wearingSetups(), func(t *testing.T, r *crashRun) {
		reached := r.last.StepDown.Programs
		if !r.setup.policy.StepDown {
			reached = []uint64{uint64(*r.last.Wear.HotOnlyBlocks)}
		}
		t.Logf("%d cuts reached %v", r.cuts, reached)
		if r.cuts < 500 || slices.Min(reached) == 0 {
			t.Error("the run did not reach what it is meant to test")
		}
	})
}

func TestAPowerCutAtEveryStepOfIdleWork(t *testing.T) {
	policy := blockdev.Policy{IdleWork: time.Nanosecond, Placement: blockdev.ByAddress}
	cutEach(t, []setup{
		{"raw", "frontier", 8, policy, chipSetup{blocks: 14, dies: 2}},
		{"raw+pslc", "frontier", 8, policy, chipSetup{blocks: 10}},
	}, func(t *testing.T, r *crashRun) {
		t.Logf("%d cuts, with %d relocations and %d erases while idle", r.cuts, r.last.Programs.Idle, r.last.Erases.Idle)
		if r.cuts < 500 || r.last.Programs.Idle < 10 || r.last.Erases.Idle < 10 {
			t.Error("the run did not reach what it is meant to test")
		}
	})
}

func TestAPowerCutAtEveryStepUnderRandomAndIllegalAdvice(t *testing.T) {
	cutEach(t, advisedSetups(), func(t *testing.T, r *crashRun) {
		t.Logf("%d cuts, with %d evictions and %d answers overruled", r.cuts, r.last.Programs.Evicted, r.last.Policy.Overruled)
		if r.cuts < 500 || r.last.Programs.Evicted < 10 || r.last.Policy.Overruled < 10 || r.last.Erases.Total == 0 {
			t.Error("the run did not reach what it is meant to test")
		}
	})
}

func TestAPowerCutAtEveryStepOfEvictingLaggards(t *testing.T) {
	cutEach(t, limitedSetups(), func(t *testing.T, r *crashRun) {
		t.Logf("%d cuts, with %d evictions", r.cuts, r.last.Programs.Evicted)
		if r.cuts < 500 || r.last.Programs.Evicted < 10 || r.last.Erases.Total == 0 {
			t.Error("the run did not reach what it is meant to test")
		}
		last := r.last.ICIByStep()[0]
		if *last.MaxBitlineRiseBothSides > 2*r.setup.policy.BitlineLimit {
			t.Errorf("two neighbours rose by %d", *last.MaxBitlineRiseBothSides)
		}
	})
}

func TestAPowerCutAtEveryStepWithHints(t *testing.T) {
	cutEach(t, hintedSetups(), func(t *testing.T, r *crashRun) {
		if r.cuts < 500 || *r.last.Policy.Handles < 2 || r.last.Erases.Total == 0 {
			t.Error("the run did not reach what it is meant to test")
		}
	})
}

func TestAPowerCutAtEveryStepOfEvictingByLife(t *testing.T) {
	cutEach(t, byLifeSetups(), func(t *testing.T, r *crashRun) {
		t.Logf("%d cuts, with %d writes in the hot mode and %d evictions", r.cuts, *r.last.Hot.Programs, r.last.Programs.Evicted)
		if r.cuts < 500 || *r.last.Hot.Programs < 50 || r.last.Programs.Evicted < 5 || *r.last.Hot.Erases == 0 {
			t.Error("the run did not reach what it is meant to test")
		}
	})
}

func TestTheCutsNoticeAMissingSafeguard(t *testing.T) {
	for _, flaw := range []flaw{lateSync, unsyncedLog, trustedIntents, lateIntents, notAtomic} {
		for seed := range uint64(3) {
			if r := runCrashes(t, imbalanceOn8Levels(), seed, flaw); r.broken == nil {
				t.Errorf("seed %d: %d cuts passed with %s", seed, r.cuts, flaw)
			} else {
				t.Logf("%s: %v", flaw, r.broken)
			}
		}
	}
}
