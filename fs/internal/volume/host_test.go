package volume_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/fsck"
	"github.com/womfs/womfs/fs/internal/mkfs"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/internal/host/twin"
	"github.com/womfs/womfs/internal/testkit"
)

// The outcomes of a fault, beside allRight and someEIO.
const (
	stopped  outcome = "an error with the cause, and right data at the next mount"
	unopened outcome = "refused with the cause, for a bad block under meta or under format 2's one header"
	logLost  outcome = "refused with the cause, for a bad block under the log; after a repair, right data or EIO"
)

// faultRun is one seeded life of a volume, which can be lived again with any call to the host failing.
type faultRun struct {
	t     *testing.T
	setup setup
	seed  uint64
	dir   string
	start state // as a crash left it
	// logged has the files at the start's last full checkpoint, and at each sync since.
	logged history
	// replayed says that the last life got as far as a mount, which has replayed the start's log.
	replayed bool
}

func newFaultRun(t *testing.T, s setup, seed uint64) *faultRun {
	r := &faultRun{t: t, setup: s, seed: seed, dir: filepath.Join(testkit.MemoryDir(t), "vol")}
	header := s.header(t)
	testkit.Must(t, mkfs.Format(r.dir, header))
	v, err := volumetest.Open(r.dir, volume.Options{Policy: s.policy, Host: host.With(sameBoot{})})
	testkit.Must(t, err)
	w := workload{t: t, random: rand.New(rand.NewPCG(seed, 8)), volume: v}
	w.age(header.Capacity)
	for range 17 {
		w.operate()
	}
	testkit.Must(t, v.ForcedCheckpoint())
	r.logged = history{w.history[len(w.history)-1]}
	for range 3 {
		w.operate()
		testkit.Must(t, v.Sync())
		r.logged = append(r.logged, w.history[len(w.history)-1])
	}
	if r.migrates() { // format 2 has no log
		testkit.Must(t, v.ForcedCheckpoint())
	}
	r.start = state{files: snap(t, r.dir), history: w.history[len(w.history)-1:]}
	testkit.Must(t, v.Close())
	if r.migrates() {
		r.start.files[volume.ImageName] = inFormat2(r.start.files[volume.ImageName], header.Geometry)
	}
	return r
}

// inFormat2 returns an image without its log and its trailer, for a run that begins with a migration.
func inFormat2(image storedFile, g nand.Geometry) storedFile {
	const versionAt, checksumAt = 8, 508
	size := g.Offset(g.Blocks * g.Wordlines())
	data := []byte(image.data[:size])
	binary.LittleEndian.PutUint32(data[versionAt:], 2)
	binary.LittleEndian.PutUint32(data[checksumAt:], crc32.Checksum(data[:checksumAt], crc32.MakeTable(crc32.Castagnoli)))
	return storedFile{string(bytes.TrimRight(data, "\x00")), size}
}

// crash ends a volume as kill -9 would.
func crash(t *testing.T, dir string, v *volume.Volume) {
	metaDir := filepath.Join(dir, volume.MetaName)
	files := snap(t, metaDir)
	_ = v.Store().Close() // all that Close does is undone
	testkit.Must(t, errors.Join(v.Device().Close(), v.CloseLock()))
	files.write(t, metaDir)
}

func (r *faultRun) mount(on *twin.Twin) (*volume.Volume, error) {
	v, err := volumetest.Open(r.dir, volume.Options{Policy: r.setup.policy, Host: on.Host()})
	if err != nil {
		return nil, err
	}
	if err := v.Start(); err != nil {
		return nil, errors.Join(err, v.Close())
	}
	return v, nil
}

// live works on the volume until a call fails. It returns what the files may hold, and the errors that the volume returned.
func (r *faultRun) live(on *twin.Twin, killed bool) (want history, told error) {
	const operations = 25
	v, err := r.mount(on)
	r.replayed = err == nil
	if err != nil {
		return r.start.history, err
	}
	w := workload{t: r.t, random: rand.New(rand.NewPCG(r.seed, 9)), volume: v, history: r.start.history[:1:1], syncsOften: syncsOften(r.seed + 1)}
	for i := 0; i < operations && told == nil; i++ {
		told = w.attempt()
	}
	// A call that failed may have done a part of its work.
	latest := w.history[len(w.history)-1:]
	if told != nil {
		latest = w.history[len(w.history)-2:]
	}
	got, err := readTree(v)
	if err == nil {
		testkit.Must(r.t, latest.explains(got))
	}
	told = errors.Join(told, err, v.Health())
	if killed {
		crash(r.t, r.dir, v)
		return w.history, told
	}
	if err := v.Close(); err != nil {
		return w.history, errors.Join(told, err)
	}
	return latest, told
}

// try lives with a fault, and then follows the remedy: mend the host, and mount again.
func (r *faultRun) try(fault twin.Fault) (result outcome, reached bool) {
	t, random := r.t, rand.New(rand.NewPCG(r.seed, uint64(fault.N)))
	r.start.files.write(t, r.dir)
	on := twin.New(random.Uint64())
	on.Fail(fault)
	want, told := r.live(on, random.IntN(2) == 0)
	reached = on.Mend()
	if told != nil && (!reached || !namesTheHost(told, fault)) {
		t.Fatalf("an error without its cause: %v", told)
	}
	nothing := func() error { return nil }
	cutRecovery := func() error {
		v, err := volumetest.Open(r.dir, volume.Options{Policy: r.setup.policy, Host: on.Host()})
		if err == nil { // the mount below meets a refusal again
			crash(t, r.dir, v)
		}
		return on.CutPower()
	}
	testkit.Must(t, []func() error{nothing, nothing, on.DropCache, on.CutPower, cutRecovery}[random.IntN(5)]())

	v, err := r.mount(on)
	if fault.Scope == twin.BadBlock && r.hasNoCopy(err) {
		return unopened, reached
	}
	if fault.Scope == twin.BadBlock && errors.Is(err, syscall.EIO) && strings.Contains(err.Error(), "the log in nand.img is unreadable") {
		r.salvage(on, want)
		return logLost, reached
	}
	testkit.Must(t, err)
	findings, err := fsck.Check(v, false)
	testkit.Must(t, err)
	result, err = compare(v, want, findings)
	testkit.Must(t, err)
	shown, err := readTree(v)
	testkit.Must(t, err)
	// A page can lie under two wordlines.
	if result == passedTorn || len(shown.unknown) > 2 || len(shown.unknown) > 0 && fault.Scope != twin.BadBlock {
		t.Fatalf("%s, with %v lost: %v", result, shown.unknown, findings)
	}

	// What the mount above has shown must be on the disk.
	if random.IntN(2) == 0 {
		crash(t, r.dir, v)
	} else {
		testkit.Must(t, v.Close())
	}
	testkit.Must(t, on.CutPower())
	v, err = volumetest.Open(r.dir, volume.Options{ReadOnly: true, Host: on.Host()})
	testkit.Must(t, err)
	kept, err := readTree(v)
	testkit.Must(t, err)
	found, err := volumetest.Problems(v, false)
	testkit.Must(t, errors.Join(err, v.Close()))
	if !shown.equal(kept) || len(found) > 0 && fault.Scope != twin.BadBlock {
		t.Fatalf("the files changed when the cache was dropped; %v are lost, and fsck says %v", kept.unknown, found)
	}
	if told != nil && result == allRight {
		result = stopped
	}
	return result, reached
}

// salvage repairs a volume whose log cannot be read. If the log is still the start's, its syncs may be lost.
func (r *faultRun) salvage(on *twin.Twin, want history) {
	if !r.replayed {
		want = r.logged
	}
	v, err := volumetest.Open(r.dir, volume.Options{Host: on.Host(), Salvage: true})
	testkit.Must(r.t, err)
	findings, err := fsck.Check(v, true)
	testkit.Must(r.t, err, v.Close())
	v, err = r.mount(on)
	testkit.Must(r.t, err)
	result, err := compare(v, want, findings)
	testkit.Must(r.t, err, v.Close())
	if result == passedTorn {
		r.t.Fatal(result)
	}
}

// hasNoCopy reports whether a refusal is for a read of something that is stored only once.
func (r *faultRun) hasNoCopy(err error) bool {
	if !errors.Is(err, syscall.EIO) {
		return false
	}
	return strings.Contains(err.Error(), "/"+volume.MetaName+"/") || r.migrates() && strings.Contains(err.Error(), "cannot read the header")
}

func (r *faultRun) migrates() bool { return r.seed%2 == 1 }

func (t tree) equal(other tree) bool {
	return maps.Equal(t.names, other.names) && maps.Equal(t.unknown, other.unknown) && maps.EqualFunc(t.data, other.data, bytes.Equal)
}

func namesTheHost(err error, fault twin.Fault) bool {
	if errors.Is(err, blockdev.ErrDamaged) {
		return fault.Scope == twin.BadBlock || fault.Call == twin.Writeback // after these faults the old cells fail a read, until the next mount
	}
	text := err.Error()
	return strings.Contains(text, "host") && !strings.Contains(text, "damaged") &&
		(errors.Is(err, syscall.EIO) || strings.Contains(text, "refuses a store"))
}

// failEachCall fails each call of a seeded run in turn, and counts the outcomes. The scopes take turns, from the seed.
func failEachCall(t *testing.T, s setup, seed uint64) map[outcome]int {
	r, outcomes := newFaultRun(t, s, seed), map[outcome]int{}
	for _, call := range []twin.Call{twin.Read, twin.Write, twin.Sync, twin.Writeback, twin.Allocate} {
		scopes := []twin.Scope{twin.Once, twin.Lasting, twin.Total}
		switch call {
		case twin.Read:
			scopes = append(scopes, twin.BadBlock)
		case twin.Writeback:
			scopes = []twin.Scope{twin.Once}
		}
		for n, reached := 1, true; reached; n++ {
			fault := twin.Fault{Call: call, N: n, Scope: scopes[(n+int(seed/2))%len(scopes)]}
			reached = false // if -run leaves the subtest out
			t.Run(fmt.Sprint(call, " ", n, " ", fault.Scope), func(t *testing.T) {
				var result outcome
				r.t = t
				result, reached = r.try(fault)
				if reached {
					outcomes[result]++
				}
			})
		}
	}
	return outcomes
}

func TestAFailureOfEachCallToTheHost(t *testing.T) {
	testkit.Slow(t)
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	for seed, s := range []setup{imbalanceOn8Levels(), imbalanceOn8Levels().atomic(), imbalanceAsHotMode()} {
		t.Run(fmt.Sprint("seed-", seed), func(t *testing.T) {
			seen := failEachCall(t, s, uint64(seed))
			t.Log(seen)
			if seen[allRight]*seen[someEIO]*seen[stopped] == 0 {
				t.Error("the run did not reach what it is meant to test")
			}
		})
	}
}
