package volume_test

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/fsck"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/testkit"
)

// cutEachStep opens a volume and runs work on it. Wherever the power could fail, it
// has examine look at a directory as a few such cuts leave it. It returns how many steps there were.
func cutEachStep(t *testing.T, dir string, options volume.Options, work func(*volume.Volume) error, examine func(left string)) (steps int) {
	const mostCuts = 200 // at one step
	onFile, header, err := nand.Open(filepath.Join(dir, volume.ImageName), true)
	testkit.Must(t, err)
	image, err := os.ReadFile(filepath.Join(dir, volume.ImageName))
	testkit.Must(t, errors.Join(err, onFile.Close()))
	oldSize := len(image) // before a migration adds the trailer
	image = append(image, make([]byte, int(header.Geometry.ImageBytes())-oldSize)...)
	medium, random, left := newCrashable(image), rand.New(rand.NewPCG(1, 1)), filepath.Join(testkit.MemoryDir(t), "vol")
	var cut []byte
	seen := map[string]bool{}
	medium.step = func(bool) {
		steps++
		files := snap(t, dir)
		for range min(1+8*len(medium.unsynced), mostCuts) {
			cut = medium.cut(cut, random)
			if len(bytes.TrimRight(cut, "\x00")) <= oldSize && random.IntN(2) == 0 {
				cut = cut[:oldSize]
			}
			delete(files, volume.ImageName)
			if id := fmt.Sprint(crc32.ChecksumIEEE(cut), files); !seen[id] {
				seen[id], files[volume.ImageName] = true, storedFile{string(bytes.TrimRight(cut, "\x00")), int64(len(cut))}
				files.write(t, left)
				examine(left)
			}
		}
	}
	chip, err := nand.New(header.Geometry, crashableDisk{medium})
	testkit.Must(t, err)
	v, err := volume.OpenOn(chip, header, filepath.Join(dir, volume.MetaName), options)
	testkit.Must(t, err)
	testkit.Must(t, errors.Join(work(v), v.Close()))
	return steps
}

func TestAPowerCutAtEveryStepOfTheMigration(t *testing.T) {
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	kinds := []string{"2-clean", "2-crashed", "1-clean", "1-crashed"}
	if testing.Short() {
		kinds = kinds[:1]
	}
	for _, kind := range kinds {
		home := testkit.MemoryDir(t)
		if text, err := exec.Command("tar", "-xzf", "../../../integration/testdata/format-"+kind+".tar.gz", "-C", home).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, text)
		}
		dir := filepath.Join(home, "vol")
		numbers := func(v *volume.Volume) []byte {
			st, err := v.Lookup(volume.Root, "numbers")
			testkit.Must(t, err)
			data := make([]byte, st.Size)
			_, err = v.Read(st.Number, data, 0)
			testkit.Must(t, err)
			return data
		}
		before, v := snap(t, dir), volumetest.MustOpen(t, dir, true)
		want := numbers(v)
		testkit.Must(t, v.Close())
		if !maps.Equal(snap(t, dir), before) {
			t.Error("a read-only open changed the volume")
		}
		steps := cutEachStep(t, dir, volume.Options{}, (*volume.Volume).Start, func(left string) {
			testkit.Must(t, volumetest.MustOpen(t, left, false).Close()) // which finishes the migration
			v := volumetest.MustOpen(t, left, true)
			from, to := v.Chip().Migration()
			if from != to || v.Chip().HeaderDamage() != nil {
				t.Fatalf("%s: format %d, %v", kind, from, v.Chip().HeaderDamage())
			}
			if found, err := volumetest.Problems(v, false); err != nil || len(found) > 0 || !bytes.Equal(numbers(v), want) || v.Committed().Number == 0 {
				t.Fatalf("%s: %v, %v, %+v", kind, found, err, v.Committed())
			}
			testkit.Must(t, v.Close())
		})
		if steps < 10 {
			t.Errorf("%s: only %d steps", kind, steps)
		}
	}
}

func TestASalvageThatIsCutShortServesNoLaterBytes(t *testing.T) {
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	dir, v := volumetest.NewSmall(t)
	file := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, []byte("old"))
	testkit.Must(t, v.Sync())
	files := snap(t, dir)
	_, err := v.Write(file, []byte("new"), 0)
	testkit.Must(t, errors.Join(err, v.TimedCheckpoint())) // so the metadata is only one checkpoint behind
	files[volume.ImageName] = snap(t, dir)[volume.ImageName]
	testkit.Must(t, v.Close())
	files.write(t, dir)
	refusals, opened := 0, 0
	cutEachStep(t, dir, volume.Options{Salvage: true}, func(v *volume.Volume) error { _, err := fsck.Check(v, true); return err }, func(left string) {
		v, err := volumetest.Open(left, volume.Options{ReadOnly: true})
		if err != nil && strings.Contains(err.Error(), "meta is older than nand.img") {
			refusals++
			return
		}
		testkit.Must(t, err)
		if got, err := readTree(v); err != nil || !got.unknown[fileBlock{file, 0}] {
			t.Errorf("got %+v, %v", got, err)
		}
		opened++
		testkit.Must(t, v.Close())
	})
	if refusals == 0 || opened == 0 {
		t.Errorf("%d refused and %d opened", refusals, opened)
	}
}

func TestNoCrashHidesWhatRecoveryMended(t *testing.T) {
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	dir, v := volumetest.NewSmall(t)
	file := volumetest.MustMake(t, v, volumetest.MustMake(t, v, volume.Root, "dir", volumetest.DirMode, nil), "file", volumetest.FileMode, make([]byte, 3*volume.BlockSize))
	testkit.Must(t, v.Sync())
	interrupt(t, v, file, 2)
	files := snap(t, dir)
	testkit.Must(t, v.Close())
	files.write(t, dir)
	named := func(dir string, repair bool) (named bool) {
		v := volumetest.MustOpen(t, dir, !repair)
		findings, err := fsck.Check(v, repair)
		testkit.Must(t, errors.Join(err, v.Close()))
		for _, f := range findings {
			named = named || f.Notice && f.Path == "/dir/file" && strings.HasPrefix(f.Text, "block 2: found torn")
		}
		return named
	}
	cutEachStep(t, dir, volume.Options{}, (*volume.Volume).Start, func(left string) {
		if !named(left, false) {
			t.Fatal("fsck does not name the file")
		}
	})
	files.write(t, dir)
	if !named(dir, true) || named(dir, false) {
		t.Error("a repair should name the file for the last time")
	}
}

func TestAnFsyncSyncsOnlyTheLogAndTheTimerAllElse(t *testing.T) {
	header := volumetest.SmallHeader(t, "raw", "frontier", 16)
	medium, syncs := newCrashable(make([]byte, header.Geometry.ImageBytes())), 0
	chip, err := nand.New(header.Geometry, medium)
	testkit.Must(t, err)
	v, err := volume.CreateOn(chip, header, filepath.Join(testkit.MemoryDir(t), volume.MetaName))
	testkit.Must(t, err)
	testkit.Must(t, v.ForcedCheckpoint())
	medium.step = func(synced bool) {
		if synced {
			syncs++
		}
	}
	volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, []byte("data"))
	testkit.Must(t, v.Sync())
	if syncs != 0 {
		t.Errorf("an fsync synced the image %d times", syncs)
	}
	testkit.Must(t, v.TimedCheckpoint())
	if syncs != 1 || v.Store().PendingBytes() > 0 {
		t.Errorf("the timer synced the image %d times, and Badger lacks %d bytes", syncs, v.Store().PendingBytes())
	}
	testkit.Must(t, errors.Join(v.TimedCheckpoint(), v.TimedCheckpoint()))
	if syncs != 2 || len(medium.unsynced) > 0 {
		t.Errorf("an idle volume has %d sectors unsynced after %d syncs", len(medium.unsynced), syncs)
	}
	testkit.Must(t, v.Close())
}
