package volume_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/fsck"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/internal/host/twin"
	"github.com/womfs/womfs/internal/testkit"
)

func openOn(t *testing.T, on *twin.Twin, dir string, readOnly bool) *volume.Volume {
	t.Helper()
	v, err := volumetest.Open(dir, volume.Options{Host: on.Host(), ReadOnly: readOnly})
	testkit.Must(t, err)
	testkit.Must(t, v.Start())
	return v
}

func TestAMountAfterAFailedSyncTrustsNoPageInTheCacheAlone(t *testing.T) {
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	const blocks = 16
	for seed := range uint64(8) {
		dir, v := volumetest.NewSmall(t)
		testkit.Must(t, v.Close())
		on, old := twin.New(seed), testkit.Noise(1, blocks*volume.BlockSize)
		v = openOn(t, on, dir, false)
		file := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, old)
		testkit.Must(t, v.Sync())
		for block := range int64(blocks) {
			_, err := v.Write(file, []byte{^old[block*volume.BlockSize]}, block*volume.BlockSize)
			testkit.Must(t, err)
		}
		on.Fail(twin.Fault{Call: twin.Sync, N: 1 + int(seed%2), Scope: twin.Once}) // the image's, or the log's
		first, second := v.Sync(), v.Sync()
		if first == nil || second == nil || v.Health() == nil {
			t.Fatal("the failure is forgotten")
		}
		if seed/2%2 == 0 {
			crash(t, dir, v)
		} else if v.Close() == nil {
			t.Error("the unmount reports no failure")
		}
		if seed >= 4 { // which leaves torn wordlines that no mark shows
			testkit.Must(t, on.DropCache())
		}
		v = openOn(t, on, dir, false)
		shown, err := readWholeTree(v)
		testkit.Must(t, errors.Join(err, v.Sync()))
		crash(t, dir, v)
		testkit.Must(t, on.DropCache())
		v = openOn(t, on, dir, true)
		kept, err := readWholeTree(v)
		testkit.Must(t, errors.Join(err, v.Close()))
		for at, b := range kept.data[file] {
			if b != shown.data[file][at] || b != old[at] && at%volume.BlockSize != 0 {
				t.Fatalf("seed %d: byte %d has changed", seed, at)
			}
		}
	}
}

// blocksOn lists the blocks of a file whose wordlines touch a page of the image.
func blocksOn(t *testing.T, v *volume.Volume, file uint64, blocks, page int64) map[fileBlock]bool {
	on, g := map[fileBlock]bool{}, v.Chip().Geometry()
	for block := range blocks {
		line, err := v.Inspect(file, block)
		testkit.Must(t, err)
		mode := g.Base()
		if g.HotCells != 0 && line.Mode != "raw" {
			mode = g.Hot()
		}
		if line.ImageOffset < page+host.PageBytes() && page < line.ImageOffset+mode.Offset(1)-mode.Offset(0) {
			on[fileBlock{file, block}] = true
		}
	}
	return on
}

func TestABadBlockUnderAnyPageCostsOnlyItsWordlines(t *testing.T) {
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	const blocks = maxTestFile / volume.BlockSize
	dir, v := volumetest.NewSmall(t)
	data := testkit.Noise(1, blocks*volume.BlockSize)
	file := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, data)
	testkit.Must(t, v.Sync())
	g, losses := v.Chip().Geometry(), map[int64]map[fileBlock]bool{}
	for page := int64(0); page < g.ImageBytes(); page += host.PageBytes() {
		// Of the pages that were never used, a few will do.
		if page < g.Offset(2*g.Wordlines()+1) || page >= g.ImageBytes()-3*host.PageBytes() {
			losses[page] = blocksOn(t, v, file, blocks, page)
		}
	}
	states := []snapshot{snap(t, dir)}
	testkit.Must(t, v.Close())
	states = append(states, snap(t, dir))
	want := history{{names: map[string]uint64{"file": file}, data: map[uint64][]byte{file: data}}}
	for page, lost := range losses {
		if testing.Short() && page/host.PageBytes()%5 != 0 {
			continue
		}
		t.Run(fmt.Sprint(page), func(t *testing.T) {
			states[page/host.PageBytes()%2].write(t, dir)
			on := twin.New(1)
			on.Spoil(filepath.Join(dir, volume.ImageName), page)
			for _, repair := range []bool{false, true, false} {
				v, err := volumetest.Open(dir, volume.Options{Host: on.Host(), ReadOnly: !repair})
				testkit.Must(t, err)
				findings, err := fsck.Check(v, repair)
				testkit.Must(t, err)
				_, err = compare(v, want, findings)
				testkit.Must(t, err)
				got, err := readTree(v)
				testkit.Must(t, errors.Join(err, v.Close()))
				if !maps.Equal(got.unknown, lost) {
					t.Fatalf("%v give EIO, and %v are on the page", got.unknown, lost)
				}
			}
			// The volume goes on, through an erase of every block.
			v := openOn(t, on, dir, false)
			for i := 0; v.Stats().Erases.Total < 2*uint64(g.Blocks); i++ {
				_, err := v.Write(file, testkit.Noise(uint64(i), len(data)), 0)
				testkit.Must(t, err)
			}
			_, err := v.Write(file, data, 0)
			testkit.Must(t, err)
			got, err := readWholeTree(v)
			testkit.Must(t, errors.Join(err, want.explains(got), v.Close()))
		})
	}
}

func TestAHostThatReadsNothingHasNothingWrittenOff(t *testing.T) {
	dir, v := volumetest.NewSmall(t)
	file := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, testkit.Noise(1, 3*volume.BlockSize))
	testkit.Must(t, v.Close())
	on := twin.New(1)
	v = openOn(t, on, dir, false)
	on.Fail(twin.Fault{Call: twin.Read, N: 1, Scope: twin.Lasting})
	if _, err := fsck.Check(v, true); err == nil || !strings.Contains(err.Error(), "check the host disk") {
		t.Errorf("a repair: %v", err)
	}
	if v.Close() == nil || !on.Mend() {
		t.Error("the repair was stored")
	}
	v = openOn(t, on, dir, true)
	got, err := readWholeTree(v)
	testkit.Must(t, errors.Join(err, v.Close()))
	if !bytes.Equal(got.data[file], testkit.Noise(1, 3*volume.BlockSize)) {
		t.Error("the file is wrong")
	}
}

func TestNoWayOfGrowingAFileShowsBlocksPastItsEnd(t *testing.T) {
	const size, grown = volume.BlockSize + 100, 5 * volume.BlockSize
	for way, grow := range map[string]func(v *volume.Volume, file uint64) error{
		"truncate":  func(v *volume.Volume, file uint64) error { return v.Truncate(file, grown) },
		"fallocate": func(v *volume.Volume, file uint64) error { return v.Fallocate(file, 0, 0, grown) },
		"zero range": func(v *volume.Volume, file uint64) error {
			return v.Fallocate(file, unix.FALLOC_FL_ZERO_RANGE, grown-1, 1)
		},
		"a write further on": func(v *volume.Volume, file uint64) error {
			_, err := v.Write(file, []byte{0}, grown-1)
			return err
		},
		"a write inside such a block": func(v *volume.Volume, file uint64) error {
			_, err := v.Write(file, []byte{0}, 3*volume.BlockSize+9)
			return errors.Join(err, v.Truncate(file, grown))
		},
		"an append": func(v *volume.Volume, file uint64) error {
			_, err := v.Write(file, make([]byte, volume.BlockSize), size)
			return errors.Join(err, v.Truncate(file, grown))
		},
	} {
		dir, v := volumetest.NewSmall(t)
		file := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, testkit.Noise(1, size))
		// This is what a write leaves when a block fails after those beyond it are programmed.
		err := v.WriteBlocks(file, testkit.Noise(2, 3*volume.BlockSize), 2*volume.BlockSize)
		testkit.Must(t, errors.Join(err, v.ForcedCheckpoint()))
		crash(t, dir, v)
		v = volumetest.MustOpen(t, dir, false)
		testkit.Must(t, grow(v, file))
		got, err := readWholeTree(v)
		testkit.Must(t, err)
		if !bytes.Equal(got.data[file], append(testkit.Noise(1, size), make([]byte, grown-size)...)) {
			t.Errorf("%s shows them", way)
		}
		testkit.Must(t, v.Close())
	}
}

func TestAMountThatDropsAtomicHasItsTearsMended(t *testing.T) {
	dir, v := volumetest.NewSmall(t)
	testkit.Must(t, v.Close())
	v, err := volumetest.Open(dir, volume.Options{Policy: blockdev.Policy{Atomic: true}})
	testkit.Must(t, err)
	file := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, testkit.Noise(1, volume.BlockSize))
	testkit.Must(t, v.Sync())
	crash(t, dir, v)
	v = volumetest.MustOpen(t, dir, false)
	_, err = v.Write(file, testkit.Noise(2, volume.BlockSize), 0)
	testkit.Must(t, err)
	interrupt(t, v, file, 0)
	crash(t, dir, v)
	v = volumetest.MustOpen(t, dir, true)
	got, err := readWholeTree(v)
	testkit.Must(t, err)
	if v.Stats().Recovery.TornWordlines != 1 || !bytes.Equal(got.data[file], testkit.Noise(2, volume.BlockSize)) {
		t.Errorf("the file is wrong after %+v", v.Stats().Recovery)
	}
	testkit.Must(t, v.Close())
}
