package nand

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/internal/testkit"
)

func kernelTellsPageSizes(t *testing.T) bool {
	const pagemapScan = 0xC0606610
	pagemap, err := os.Open("/proc/self/pagemap")
	if err != nil {
		return false
	}
	err = unix.IoctlSetInt(int(pagemap.Fd()), pagemapScan, 0)
	testkit.Must(t, pagemap.Close())
	return !errors.Is(err, unix.ENOTTY)
}

func TestOnlyScatteredProgramsOfSmallPagesPreferWrite(t *testing.T) {
	g := Geometry{Levels: 16, Blocks: 8, BlockCells: 1 << 21, WordlineCells: 1 << 14}
	path := filepath.Join(t.TempDir(), "image")
	testkit.Must(t, Create(path, Header{Geometry: g}))
	chip, _, err := Open(path, false)
	testkit.Must(t, err)
	defer func() { testkit.Must(t, chip.Close()) }()
	disk, onDisk := chip.medium.(*diskImage)
	if !onDisk || !kernelTellsPageSizes(t) {
		t.Skip("it takes a TMPDIR on a disk, and Linux 6.7")
	}
	testkit.Must(t, unix.Madvise(chip.image, unix.MADV_RANDOM)) // random access keeps the pages small
	twin, err := NewInMemory(g)
	testkit.Must(t, err)
	defer func() { testkit.Must(t, twin.Close()) }()
	cells := bytes.Repeat([]byte{0x21}, g.WordlineBytes())
	for _, w := range []int{600, 3, 900, 300, 301} {
		testkit.Must(t, errors.Join(chip.Program(w, cells, Spare{Generation: 1}), twin.Program(w, cells, Spare{Generation: 1})))
	}
	image, err := os.ReadFile(path)
	testkit.Must(t, err)
	if !bytes.Equal(image[pageBytes:g.wordlinesEnd()], twin.image[pageBytes:g.wordlinesEnd()]) {
		t.Error("the image differs from one in memory")
	}
	if far, near := disk.prefersWrite(g.Offset(600)), disk.prefersWrite(g.Offset(601)); !far || near {
		t.Errorf("a scattered program prefers write(2): %t; the one beside it: %t", far, near)
	}
}

// countingFile counts the writebacks that are started at each offset.
type countingFile struct {
	host.File
	started map[int64]int
}

func (f countingFile) StartWriteback(offset, _ int64) { f.started[offset]++ }
func (countingFile) SyncData() error                  { return nil }

func TestWhatRunsHaveFilledIsWrittenBackOnceBetweenSyncs(t *testing.T) {
	const part, run = host.HugePageBytes, 300_000
	file := countingFile{started: map[int64]int{}}
	disk := newDiskImage(&imageFile{File: file, mapped: make([]byte, 3*part)})
	for syncs := 1; syncs <= 2; syncs++ {
		for range 2 {
			for at := int64(0); at < 2*part; at += run {
				disk.noteRun(at, at+run)
			}
		}
		disk.writebacks.Wait()
		if want := map[int64]int{0: syncs, part: syncs}; !maps.Equal(file.started, want) {
			t.Errorf("started %v, not %v", file.started, want)
		}
		testkit.Must(t, disk.Sync())
	}
}
