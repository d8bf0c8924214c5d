package integration

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

// checkEachBlock reads a file through the cache and past it. The lost blocks must give EIO, and the others their data.
func checkEachBlock(t *testing.T, path string, data []byte, lost ...int) {
	t.Helper()
	for _, flag := range []int{0, syscall.O_DIRECT} {
		file, err := os.OpenFile(path, flag, 0)
		testkit.Must(t, err)
		for block, want := range slices.Collect(slices.Chunk(data, blockSize)) {
			got := make([]byte, blockSize)
			_, err := file.ReadAt(got, int64(block*blockSize))
			damaged := slices.Contains(lost, block)
			if damaged != errors.Is(err, syscall.EIO) || !damaged && !bytes.Equal(got, want) {
				t.Errorf("block %d: %v", block, err)
			}
		}
		testkit.Must(t, file.Close())
	}
}

func TestDamagedCellsCostOneBlock(t *testing.T) {
	const blocks, bad = 9, 4
	v, data := newVolumeInMemory(t, "--size", "1M").mount(), testkit.Noise(1, (blocks-1)*blockSize+100)
	testkit.Must(t, errors.Join(os.Mkdir(v.path("dir"), 0o755), os.WriteFile(v.path("dir/file"), data, 0o644)))
	v.umount()
	image := filepath.Join(v.dir, "nand.img")
	for _, block := range []int{bad, blocks - 1} {
		at := v.inspect("dir/file", block).ImageOffset + 77
		testkit.Must(t, writeAt(image, []byte{readFile(t, image)[at] ^ 1}, at))
	}
	readEachBlock := func() { checkEachBlock(t, v.path("dir/file"), data, bad, blocks-1) }
	const sums = "find . -type f | sort | xargs cksum"
	before := shell(t, v.dir, sums)
	refused(t, "/", 4, `"/dir/file": block 4: wordline`, "womfs", "fsck", v.dir)
	if shell(t, v.dir, sums) != before {
		t.Error("fsck changed the volume")
	}
	v.mount("--gc", "fifo")
	readEachBlock()
	v.fio("--size=800k --loops=100 --rw=randwrite --bs=32k") // collection passes over the damage
	readEachBlock()
	v.umount()
	refused(t, "/", 1, "block 4: its data was lost", "womfs", "fsck", v.dir, "--repair")
	refused(t, "/", 0, `notice: "/dir/file": block 4`, "womfs", "fsck", v.dir)
	v.mount()
	readEachBlock()

	testkit.Must(t, errors.Join(writeAt(v.path("dir/file"), data[bad*blockSize:][:blockSize], bad*blockSize), writeAt(v.path("dir/file"), data[(blocks-1)*blockSize:], (blocks-1)*blockSize)))
	if !bytes.Equal(readFile(t, v.path("dir/file")), data) {
		t.Error("overwriting did not heal the file")
	}
	v.umount()
	if v.womfs("fsck", v.dir) != v.dir+": clean\n" {
		t.Error("fsck still has something to say")
	}
}

// mapUnseen maps a file on tmpfs so that stores leave its times alone, as decay does.
func mapUnseen(t *testing.T, path string) []byte {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	testkit.Must(t, err)
	mapped, err := unix.Mmap(int(file.Fd()), 0, len(readFile(t, path)), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	testkit.Must(t, errors.Join(err, file.Close()))
	t.Cleanup(func() { testkit.Must(t, unix.Munmap(mapped)) })
	testkit.Must(t, unix.Madvise(mapped, unix.MADV_POPULATE_WRITE))
	return mapped
}

func TestDamageAfterAKillIsNotTakenForATear(t *testing.T) {
	blocks := [][]byte{testkit.Noise(1, blockSize), make([]byte, blockSize), bytes.Repeat([]byte{0xFF}, blockSize)}
	damages := []func(cells []byte){
		func(cells []byte) { cells[100] ^= 1 },
		func(cells []byte) { cells[100] += 0x10 },
		func(cells []byte) { copy(cells[512:], blocks[2][:512]) },
	}
	for _, flag := range []string{"--code=imbalance", "--update=naive", "--code=womv"} {
		v := plannedVolume(t, hostDisk(t, "-t", "tmpfs", "tmpfs")).mkfs("--size", "1M", flag).mount()
		v.damaged = true
		var st unix.Statx_t
		if unix.Statx(unix.AT_FDCWD, v.dir, 0, unix.STATX_MNT_ID_UNIQUE, &st) != nil || st.Mask&unix.STATX_MNT_ID_UNIQUE == 0 {
			unavailable(t, "telling a kill from a power cut needs Linux 6.8")
		}
		image := mapUnseen(t, filepath.Join(v.dir, "nand.img"))
		var offsets []int64
		for i := range 27 {
			for range 1 + i/9 {
				testkit.Must(t, writeAt(v.path(fmt.Sprint(i)), blocks[i%3], 0))
			}
			offsets = append(offsets, v.inspect(fmt.Sprint(i), 0).ImageOffset)
		}
		shell(t, v.mnt, "sync .")
		v.kill()
		for i, at := range offsets {
			damages[i/3%3](image[at:])
		}
		v.mount()
		for i := range offsets {
			if _, err := os.ReadFile(v.path(fmt.Sprint(i))); !errors.Is(err, syscall.EIO) {
				t.Errorf("%s, file %d: %v", flag, i, err)
			}
		}
		v.umount()
		if v.mount().stats().Recovery.Crashes != 1 {
			t.Error("the stats forget the crash")
		}
	}
}
