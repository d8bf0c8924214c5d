package integration

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hanwen/go-fuse/v2/posixtest"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

func TestGoFusePosixSuite(t *testing.T) { inBothCacheModes(t, testGoFusePosixSuite) }

func testGoFusePosixSuite(t *testing.T, mountFlags []string) {
	v := newVolumeInMemory(t, "--size", "64M").with(mountFlags).mount()
	for _, name := range slices.Sorted(maps.Keys(posixtest.All)) {
		if name == "FcntlFlockLocksFile" {
			continue // it wants a process to conflict with its own lock, which POSIX rules out; see TestLocks
		}
		t.Run(name, func(t *testing.T) {
			testkit.Must(t, os.Mkdir(v.path(name), 0o755))
			posixtest.All[name](t, v.path(name))
		})
	}
}

func TestLocks(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M").mount()
	var files [2]*os.File
	for i := range files {
		var err error
		files[i], err = os.Create(v.path("locked"))
		testkit.Must(t, err)
	}
	lock := func(file *os.File, start int64) error {
		return unix.FcntlFlock(file.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_WRLCK, Start: start, Len: 10})
	}
	testkit.Must(t, errors.Join(lock(files[0], 0), lock(files[1], 10), unix.Flock(int(files[0].Fd()), unix.LOCK_EX)))
	if err := lock(files[1], 5); !errors.Is(err, unix.EAGAIN) || try(t, v.mnt, "flock", "-n", "locked", "true").code == 0 {
		t.Errorf("a second lock was given: %v", err)
	}
	testkit.Must(t, errors.Join(files[0].Close(), lock(files[1], 5), files[1].Close()))
}

func TestFilesWithoutANameLastUntilClosedOrLinked(t *testing.T) {
	inBothCacheModes(t, testFilesWithoutANameLastUntilClosedOrLinked)
}

func testFilesWithoutANameLastUntilClosedOrLinked(t *testing.T, mountFlags []string) {
	v, data := newVolumeInMemory(t, "--size", "1M").with(mountFlags).mount(), testkit.Noise(1, 3*blockSize)
	var files [3]*os.File
	for i := range files {
		var err error
		if i < 2 {
			files[i], err = os.OpenFile(v.mnt, os.O_RDWR|unix.O_TMPFILE, 0o600)
		} else {
			files[i], err = os.Create(v.path("unlinked"))
			testkit.Must(t, err)
			err = os.Remove(v.path("unlinked"))
		}
		testkit.Must(t, err)
		_, err = files[i].Write(data)
		testkit.Must(t, err)
		var st unix.Stat_t
		if got := readFile(t, fmt.Sprint("/proc/self/fd/", files[i].Fd())); unix.Fstat(int(files[i].Fd()), &st) != nil || st.Nlink != 0 || !bytes.Equal(got, data) {
			t.Errorf("file %d has %d links and %d bytes", i, st.Nlink, len(got))
		}
	}
	testkit.Must(t, unix.Linkat(unix.AT_FDCWD, fmt.Sprint("/proc/self/fd/", files[0].Fd()), unix.AT_FDCWD, v.path("kept"), unix.AT_SYMLINK_FOLLOW))
	testkit.Must(t, files[0].Sync())
	v.kill()
	for _, file := range files {
		_ = file.Close() // its server is gone
	}
	v.check()
	v.mount()
	if !bytes.Equal(readFile(t, v.path("kept")), data) || v.freeBytes() != 1<<20-int64(len(data)) {
		t.Errorf("%d bytes are free after the crash", v.freeBytes())
	}
}

func TestHolesCanBeSought(t *testing.T) { inBothCacheModes(t, testHolesCanBeSought) }

func testHolesCanBeSought(t *testing.T, mountFlags []string) {
	v := newVolumeInMemory(t, "--size", "1M").with(mountFlags).mount()
	testkit.Must(t, errors.Join(writeAt(v.path("f"), testkit.Noise(1, 4*blockSize), 1<<30), os.Truncate(v.path("f"), 2<<30)))
	shell(t, v.mnt, "fallocate --punch-hole -o $((2**30+4000)) -l 5000 f")
	file, err := os.Open(v.path("f"))
	testkit.Must(t, err)
	var edges []int64
	for at, whence := int64(0), unix.SEEK_DATA; ; whence ^= unix.SEEK_DATA ^ unix.SEEK_HOLE {
		at, err = file.Seek(at, whence)
		if err != nil {
			break
		}
		edges = append(edges, (at-1<<30)/blockSize)
	}
	testkit.Must(t, file.Close())
	if !errors.Is(err, unix.ENXIO) || !slices.Equal(edges, []int64{0, 1, 2, 4}) || v.stats().Host.BytesTrimmed != 5000 {
		t.Errorf("edges %v, then %v; %d bytes trimmed", edges, err, v.stats().Host.BytesTrimmed)
	}
}

func TestAListingSeesEachLastingNameOnce(t *testing.T) {
	v, seen := newVolumeInMemory(t, "--size", "1M").mount(), map[string]int{}
	const files = 1500
	for i := range files {
		testkit.Must(t, errors.Join(os.WriteFile(v.path(fmt.Sprint("stays", i)), nil, 0o644), os.WriteFile(v.path(fmt.Sprint("goes", i)), nil, 0o644)))
	}
	dir, err := os.Open(v.mnt)
	testkit.Must(t, err)
	for i := 0; ; i++ {
		names, err := dir.Readdirnames(7)
		if errors.Is(err, io.EOF) {
			break
		}
		testkit.Must(t, err)
		for _, name := range names {
			seen[name]++
			if strings.HasPrefix(name, "comes") {
				t.Fatalf("the listing follows new names such as %s, so it might never end", name)
			}
		}
		testkit.Must(t, os.Rename(v.path(fmt.Sprint("goes", i*7%files)), v.path(fmt.Sprint("stays", i*11%files))))
		testkit.Must(t, os.Mkdir(v.path(fmt.Sprint("comes", i)), 0o755))
		if i%100 == 0 {
			testkit.Must(t, dir.Sync())
		}
	}
	_, err = dir.Seek(0, io.SeekStart)
	if again, readErr := dir.Readdirnames(0); errors.Join(err, readErr, dir.Close()) != nil || !slices.Contains(again, "comes0") {
		t.Error("a rewound listing lacks the new names")
	}
	for i := range files {
		if n := seen[fmt.Sprint("stays", i)]; n != 1 {
			t.Fatalf("stays%d was listed %d times", i, n)
		}
	}
}

//womfs:concurrent
func TestNodesNamesAndTimesSurviveARemount(t *testing.T) {
	inBothCacheModes(t, testNodesNamesAndTimesSurviveARemount)
}

func testNodesNamesAndTimesSurviveARemount(t *testing.T, mountFlags []string) {
	needRoot(t)
	v := newVolumeInMemory(t, "--size", "1M").with(mountFlags).mount()
	var odd []byte
	for b := range 255 {
		odd = append(odd, byte(b+1))
	}
	name := v.path(strings.ReplaceAll(string(odd), "/", "_"))
	early, late := time.Unix(-1e9, 123456789), time.Unix(1<<33, 987654321)
	testkit.Must(t, errors.Join(os.WriteFile(name, nil, 0), os.Chtimes(name, early, late), unix.Mknod(v.path("socket"), unix.S_IFSOCK, 0)))
	shell(t, v.mnt, "mknod char c 4095 1048575; mknod block b 8 1; mkfifo fifo; ln fifo hard; ln -s $(printf %04095d 1) long; mkdir -m 3777 dir; chown 7:8 dir; mkdir dir/sub")
	const list = "stat -c '%n %i %f %h %u %g %t %T %s %y %z' * dir/*"
	before := shell(t, v.mnt, list)
	v.remount()
	var st, sub unix.Stat_t
	testkit.Must(t, errors.Join(unix.Stat(name, &st), unix.Stat(v.path("dir/sub"), &sub)))
	if after := shell(t, v.mnt, list); after != before || !time.Unix(st.Atim.Unix()).Equal(early) || !time.Unix(st.Mtim.Unix()).Equal(late) || sub.Gid != 8 || sub.Mode&unix.S_ISGID == 0 {
		t.Errorf("before:\n%s\nafter:\n%s", before, after)
	}
}

//womfs:concurrent
func TestConcurrentAppendsAndReplacementsStayWhole(t *testing.T) {
	inBothCacheModes(t, testConcurrentAppendsAndReplacementsStayWhole)
}

func testConcurrentAppendsAndReplacementsStayWhole(t *testing.T, mountFlags []string) {
	v := newVolumeInMemory(t, "--size", "8M").with(mountFlags).mount()
	const writers, rounds, length = 4, 150, 1000
	testkit.Must(t, os.WriteFile(v.path("replaced"), make([]byte, length), 0o644))
	var running sync.WaitGroup
	for w := range writers {
		running.Go(func() {
			record, own := bytes.Repeat([]byte{byte(w)}, length), v.path(fmt.Sprint(w))
			log, err := os.OpenFile(v.path("log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
			for i := 0; err == nil && i < rounds; i++ {
				_, err = log.Write(record)
				err = errors.Join(err, os.WriteFile(own, record, 0o644), os.Rename(own, v.path("replaced")))
				if got, readErr := os.ReadFile(v.path("replaced")); len(got) != length {
					err = fmt.Errorf("read %d bytes of a replaced file: %w", len(got), readErr)
				}
			}
			err = errors.Join(err, log.Close())
			if err != nil {
				t.Error(err)
			}
		})
	}
	running.Wait()
	whole := 0
	for record := range slices.Chunk(readFile(t, v.path("log")), length) {
		if bytes.Count(record, record[:1]) == length {
			whole++
		}
	}
	if whole != writers*rounds {
		t.Errorf("%d whole records", whole)
	}
}
