package integration

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

const (
	patchedBytes = 3 << 20
	recordBytes  = 5000
)

// load works on a mount until the mount dies, and remembers what the mount promised.
type load struct {
	v     *volume
	syncs atomic.Int64
	// powerless is set just before a power cut. No program hears of a sync that ends after a real
	// power cut, but an ext4 that is being shut down can still report success for what it has dropped.
	powerless atomic.Bool
	// patched is a file that is overwritten in place. loose has the bits that have changed since its last fsync.
	patched, loose []byte
	// records is how many records an O_SYNC log has taken, and version is the last version of a file that is replaced by rename.
	records, version uint64
}

func newLoad(v *volume) *load {
	l := &load{v: v, patched: testkit.Noise(0, patchedBytes), loose: make([]byte, patchedBytes)}
	testkit.Must(v.t, errors.Join(os.WriteFile(v.path("patched"), l.patched, 0o644), os.WriteFile(v.path("replaced"), testkit.Noise(0, recordBytes), 0o644)))
	shell(v.t, v.mnt, "touch log; sync .")
	return l
}

// patch syncs once in so many writes.
func (l *load) patch(random *rand.Rand, syncEvery int) {
	file, err := os.OpenFile(l.v.path("patched"), os.O_WRONLY, 0)
	for err == nil {
		offset := random.IntN(patchedBytes)
		data := testkit.Noise(random.Uint64(), 1+random.IntN(min(patchedBytes-offset, 20000)))
		for i, b := range data {
			l.loose[offset+i] |= b ^ l.patched[offset+i]
		}
		copy(l.patched[offset:], data)
		_, err = file.WriteAt(data, int64(offset))
		if err == nil && random.IntN(syncEvery) == 0 {
			err = file.Sync()
			if err == nil && !l.powerless.Load() {
				clear(l.loose)
				l.syncs.Add(1)
			}
		}
	}
	_ = file.Close() // the mount's server is gone
}

func (l *load) appendRecords(flag int) {
	file, err := os.OpenFile(l.v.path("log"), os.O_WRONLY|os.O_APPEND|os.O_SYNC|flag, 0)
	for ; err == nil; time.Sleep(20 * time.Millisecond) {
		_, err = file.Write(testkit.Noise(l.records, 100))
		if l.powerless.Load() {
			break
		} else if err == nil {
			l.records++
		}
	}
	_ = file.Close() // the mount's server is gone
}

// replace never syncs, and keeps freeing blocks for the next version to take.
func (l *load) replace() {
	for err := error(nil); err == nil; time.Sleep(time.Millisecond) {
		l.version++
		err = os.WriteFile(l.v.path("new"), testkit.Noise(l.version, recordBytes), 0o644)
		if err == nil {
			err = os.Rename(l.v.path("new"), l.v.path("replaced"))
		}
	}
}

// until runs the load, and has crash end the mount at a random moment after a few syncs.
func (l *load) until(seed uint64, crash func()) {
	var running sync.WaitGroup
	random, synced := rand.New(rand.NewPCG(seed, 0)), l.syncs.Load()
	// Frequent syncs go to the log, and rare syncs are too large for the log.
	running.Go(func() { l.patch(rand.New(rand.NewPCG(seed, 1)), []int{100, 100, 3}[seed%3]) })
	running.Go(func() { l.appendRecords(int(seed%2) * unix.O_DIRECT) })
	running.Go(l.replace)
	eventually(l.v.t, "the load has synced", func() bool { return l.syncs.Load() >= synced+3 })
	time.Sleep(time.Duration(random.IntN(100_000)) * time.Microsecond)
	crash()
	running.Wait()
	l.powerless.Store(false)
}

// verify mounts the crashed volume, and returns the first broken promise.
func (l *load) verify() error {
	if problems, err := l.v.problems(); err != nil || len(problems) > 0 {
		return errors.Join(fmt.Errorf("fsck: %v", problems[:min(3, len(problems))]), err)
	}
	v := l.v.mount()
	patched, log, replaced := readFile(v.t, v.path("patched")), readFile(v.t, v.path("log")), readFile(v.t, v.path("replaced"))
	if !v.stats().Recovery.Crashed || len(patched) != patchedBytes || uint64(len(log)/100) < l.records {
		return fmt.Errorf("%+v with %d patched bytes and %d of %d records", v.stats().Recovery, len(patched), len(log)/100, l.records)
	}
	for i, b := range patched {
		if (b^l.patched[i])&^l.loose[i] != 0 {
			return fmt.Errorf("byte %d changed outside any unsynced write", i)
		}
	}
	for n, record := range slices.Collect(slices.Chunk(log, 100)) {
		if !bytes.HasPrefix(testkit.Noise(uint64(n), 100), record) {
			return fmt.Errorf("record %d is wrong", n)
		}
	}
	l.patched, l.loose, l.records = patched, make([]byte, patchedBytes), uint64(len(log)/100)
	// The kernel splits a write at a page boundary, so an unfinished record can be there in part.
	testkit.Must(v.t, os.Truncate(v.path("log"), int64(l.records)*100))
	for version := range l.version + 1 {
		if bytes.Equal(replaced, testkit.Noise(l.version-version, recordBytes)) {
			return nil
		}
	}
	return fmt.Errorf("the replaced file, of %d bytes, is no version of itself", len(replaced))
}

//womfs:concurrent
func TestKillUnderLoad(t *testing.T) {
	for _, c := range []struct {
		mkfs, mount string
		shortKills  uint64
	}{
		{"--code=imbalance", "", 8},
		{"--code=trellis --dies=2 --erase-block=256k", "", 2},
		{"--code=imbalance:a=4", "", 0},
		{"--code=raw+imbalance --erase-block=64k --spare=20", "--separate", 2},
		{"--code=imbalance --erase-block=256k", "-o writeback", 2},
		{"--code=imbalance --erase-block=256k", "--atomic", 0},
	} {
		kills := uint64(8)
		if testing.Short() {
			kills = c.shortKills
		}
		if kills == 0 {
			continue
		}
		v := newVolume(t, append(strings.Fields(c.mkfs), "--size", "4M", "--cell", "tlc")...)
		v.always = strings.Fields(c.mount)
		l := newLoad(v.mount())
		for seed := range kills {
			l.until(seed, v.kill)
			testkit.Must(t, l.verify())
		}
		if kills == 8 && v.stats().Erases.Total == 0 {
			t.Error("the load never reached garbage collection")
		}
	}
}

func TestAnIdleVolumeCheckpointsByItself(t *testing.T) {
	testkit.Slow(t)
	v := newVolume(t, "--size", "1M").mount()
	testkit.Must(t, os.WriteFile(v.path("file"), []byte("unsynced"), 0o644))
	eventually(t, "the metadata has the file", func() bool {
		return try(t, v.dir, "sh", "-c", "grep -q file meta/*.mem").code == 0
	})
	v.kill()
	if got := string(readFile(t, v.mount().path("file"))); got != "unsynced" {
		t.Errorf("got %q", got)
	}
}

// powerCuts puts a volume on an ext4 of its own, and shuts the ext4 down without
// flushing anything, again and again. It returns the first broken promise.
func powerCuts(t *testing.T, program, code string, mountFlags ...string) error {
	disk := newLoopDisk(t, "mkfs.ext4")
	v := plannedVolume(t, disk.dir).mkfs("--size", "4M", "--cell", "tlc", "--code", code).with(mountFlags)
	v.program = program
	l := newLoad(v.mount())
	// About one cut in three shows a log that is not synced, so a few cuts would often miss the flaw.
	const cuts = 20
	for seed := range uint64(cuts) {
		l.until(seed, func() {
			// Start writing back some of the image, so that the cut finds torn wordlines.
			image, err := os.Open(filepath.Join(v.dir, "nand.img"))
			testkit.Must(t, err)
			for page := int64(seed); page < 3000; page += 11 {
				testkit.Must(t, unix.SyncFileRange(int(image.Fd()), page*blockSize, blockSize, unix.SYNC_FILE_RANGE_WRITE))
			}
			testkit.Must(t, image.Close())
			l.powerless.Store(true)
			disk.shutDown()
			v.kill()
		})
		disk.mountAgain()
		if err := l.verify(); err != nil {
			v.damaged = true
			return fmt.Errorf("cut %d: %w", seed, err)
		}
		t.Logf("cut %d: %+v", seed, v.stats().Recovery)
	}
	return nil
}

func TestARealPowerCut(t *testing.T) {
	testkit.Slow(t)
	for _, code := range []string{"imbalance", "trellis", "raw+pslc"} {
		testkit.Must(t, powerCuts(t, "womfs", code))
	}
	testkit.Must(t, powerCuts(t, "womfs", "imbalance", "-o", "writeback"))
}

func TestARealPowerCutNoticesAMissingSync(t *testing.T) {
	testkit.Slow(t)
	for what, program := range map[string]string{
		"its image": mutantOf(t, "../blockdev/checkpoint.go", "d.Flush()", "error(nil)"),
		"its log":   mutantOf(t, "../internal/host/file.go", "unix.RWF_DSYNC", "0"),
	} {
		err := powerCuts(t, program, "imbalance")
		if err == nil {
			t.Errorf("a womfs that commits without syncing %s passed", what)
		}
		t.Log(err)
	}
}

// mutantOf builds womfs with one piece of a file replaced.
func mutantOf(t *testing.T, path, piece, replacement string) (program string) {
	source, err := filepath.Abs(path)
	testkit.Must(t, err)
	text, dir := string(readFile(t, source)), t.TempDir()
	if strings.Count(text, piece) != 1 {
		t.Fatalf("%s no longer has one %s", source, piece)
	}
	mutant, overlay, program := filepath.Join(dir, "mutant.go"), filepath.Join(dir, "overlay.json"), filepath.Join(dir, "womfs")
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": {source: mutant}})
	testkit.Must(t, errors.Join(err, os.WriteFile(mutant, []byte(strings.Replace(text, piece, replacement, 1)), 0o644), os.WriteFile(overlay, replacements, 0o644)))
	testkit.Must(t, build(program, "-overlay", overlay))
	return program
}
