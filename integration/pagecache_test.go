package integration

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

// aioWriter returns a function that starts a write through Linux's native AIO, runs meanwhile, and waits for the write.
func aioWriter(t *testing.T, file *os.File) func(data []byte, meanwhile func()) {
	check := func(_, _ uintptr, errno unix.Errno) {
		if errno != 0 {
			t.Fatal(errno)
		}
	}
	var context uintptr
	check(unix.Syscall(unix.SYS_IO_SETUP, 1, uintptr(unsafe.Pointer(&context)), 0))
	t.Cleanup(func() { check(unix.Syscall(unix.SYS_IO_DESTROY, context, 0, 0)) })
	return func(data []byte, meanwhile func()) {
		const pwrite = 1
		request := &[8]uint64{2: pwrite | uint64(file.Fd())<<32, 3: uint64(uintptr(unsafe.Pointer(&data[0]))), 4: uint64(len(data))}
		check(unix.Syscall(unix.SYS_IO_SUBMIT, context, 1, uintptr(unsafe.Pointer(&request))))
		meanwhile()
		var event [4]int64
		for errno := unix.EINTR; errno == unix.EINTR; {
			_, _, errno = unix.Syscall6(unix.SYS_IO_GETEVENTS, context, 1, 1, uintptr(unsafe.Pointer(&event)), 0, 0)
		}
		if event[2] != int64(len(data)) {
			t.Fatalf("the write ended with %d", event[2])
		}
	}
}

func mapFile(t *testing.T, fd, length, flags int) []byte {
	t.Helper()
	mapping, err := unix.Mmap(fd, 0, length, unix.PROT_READ|unix.PROT_WRITE, flags)
	testkit.Must(t, err)
	return mapping
}

func TestABufferedReadSeesACompletedDirectWrite(t *testing.T) {
	inBothCacheModes(t, testABufferedReadSeesACompletedDirectWrite)
}

func testABufferedReadSeesACompletedDirectWrite(t *testing.T, mountFlags []string) {
	v, data := newVolumeInMemory(t, "--size", "1M").with(mountFlags).mount(), mapFile(t, -1, blockSize, unix.MAP_PRIVATE|unix.MAP_ANON)
	testkit.Must(t, os.WriteFile(v.path("file"), data, 0o644))
	direct, err := os.OpenFile(v.path("file"), os.O_WRONLY|unix.O_DIRECT, 0)
	testkit.Must(t, err)
	switched, err := os.OpenFile(v.path("file"), os.O_WRONLY, 0)
	testkit.Must(t, err)
	_, err = unix.FcntlInt(switched.Fd(), unix.F_SETFL, unix.O_DIRECT)
	testkit.Must(t, err)
	buffered, err := os.Open(v.path("file"))
	testkit.Must(t, err)
	defer func() {
		testkit.Must(t, errors.Join(direct.Close(), switched.Close(), buffered.Close(), unix.Munmap(data)))
	}()
	read := func() uint64 {
		var got [8]byte
		if _, err := buffered.ReadAt(got[:], 0); err != nil {
			t.Error(err)
		}
		return binary.LittleEndian.Uint64(got[:])
	}
	for name, write := range map[string]func([]byte, func()){
		"asynchronous":                    aioWriter(t, direct),
		"asynchronous, O_DIRECT by fcntl": aioWriter(t, switched),
		"synchronous": func(data []byte, meanwhile func()) {
			var reader sync.WaitGroup
			var done atomic.Bool
			reader.Go(func() {
				for !done.Load() {
					meanwhile()
				}
			})
			_, err := direct.WriteAt(data, 0)
			done.Store(true)
			reader.Wait()
			testkit.Must(t, err)
		},
	} {
		stale := 0
		for version := range uint64(1500) {
			binary.LittleEndian.PutUint64(data, version)
			write(data, func() { read() })
			if read() != version {
				stale++
			}
		}
		if stale > 0 {
			t.Errorf("%s: %d stale reads", name, stale)
		}
	}
}

// More writes are in flight than the kernel allows background requests, so the reads queue behind them.
//
//womfs:concurrent
func TestADeepQueueOfDirectWritesBesideBufferedReadsEnds(t *testing.T) {
	inBothCacheModes(t, testADeepQueueOfDirectWritesBesideBufferedReadsEnds)
}

func testADeepQueueOfDirectWritesBesideBufferedReadsEnds(t *testing.T, mountFlags []string) {
	v := newVolumeInMemory(t, "--size", "4M").with(mountFlags).mount()
	testkit.Must(t, os.WriteFile(v.path("file"), make([]byte, 1<<20), 0o644))
	v.fio("--filename=file --size=1M --loops=8 --rw=write --ioengine=libaio --direct=1 --iodepth=256 --name=reader --filename=file --size=1M --loops=30 --rw=read")
}

func TestSeeksFindWhatWasStoredThroughAMapping(t *testing.T) {
	inBothCacheModes(t, testSeeksFindWhatWasStoredThroughAMapping)
}

func testSeeksFindWhatWasStoredThroughAMapping(t *testing.T, mountFlags []string) {
	v := newVolumeInMemory(t, "--size", "1M").with(mountFlags).mount()
	file, err := os.Create(v.path("file"))
	testkit.Must(t, errors.Join(err, os.Truncate(v.path("file"), 64*blockSize)))
	// A fault in this process would hold up its garbage collector, so the kernel makes the stores.
	mapping := mapFile(t, int(file.Fd()), 64*blockSize, unix.MAP_SHARED)
	source, err := os.Open("/dev/urandom")
	testkit.Must(t, err)
	defer func() { testkit.Must(t, errors.Join(unix.Munmap(mapping), file.Close(), source.Close())) }()
	store := func(block int) {
		_, err := source.Read(mapping[block*blockSize:][:100])
		testkit.Must(t, err)
	}
	for _, c := range []struct{ store, from, whence, want int }{
		{9, 0, unix.SEEK_DATA, 9}, {3, 0, unix.SEEK_DATA, 3}, {10, 9, unix.SEEK_HOLE, 11}, {20, 20, unix.SEEK_HOLE, 21},
	} {
		store(c.store)
		if got, err := file.Seek(int64(c.from*blockSize), c.whence); err != nil || got != int64(c.want*blockSize) {
			t.Errorf("%+v: got %d, %v", c, got, err)
		}
	}
	store(40)
	copied := v.home + "/copy"
	run(t, v.mnt, "cp", "--sparse=always", "file", copied)
	if !bytes.Equal(readFile(t, copied), readFile(t, v.path("file"))) {
		t.Error("a sparse copy differs")
	}
}
