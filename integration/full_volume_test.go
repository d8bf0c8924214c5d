package integration

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

// nearlyFull returns a volume that has 40 KiB free.
func nearlyFull(t *testing.T, mountFlags ...string) *volume {
	t.Helper()
	v := newVolumeInMemory(t, "--size", "1M").with(mountFlags).mount()
	testkit.Must(t, os.WriteFile(v.path("filler"), make([]byte, v.freeBytes()-40<<10), 0o644))
	return v
}

func TestAFullVolumeIsHeardOfByTheSyncOrTheClose(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "64k").mount("-o", "writeback")
	for way, end := range map[string]func(*os.File) error{"fsync": (*os.File).Sync, "close": (*os.File).Close} {
		file, err := os.Create(v.path("file"))
		testkit.Must(t, err)
		_, err = file.Write(testkit.Noise(1, 64<<10+1))
		err = errors.Join(err, end(file))
		if !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("%s: %v", way, err)
		}
		_ = file.Close() // the file may be closed already
	}
	data := testkit.Noise(2, 64<<10+1)
	testkit.Must(t, os.WriteFile(v.path("file"), data[1:], 0o644), writeAt(v.path("file"), data[:64<<10], 0))
	v.remount()
	if !bytes.Equal(readFile(t, v.path("file")), data[:64<<10]) || v.freeBytes() != 0 {
		t.Error("a full volume did not take an overwrite")
	}
}

func TestAMoveOntoAFullVolumeKeepsItsSource(t *testing.T) {
	inBothCacheModes(t, func(t *testing.T, mountFlags []string) {
		v, source := nearlyFull(t, mountFlags...), filepath.Join(t.TempDir(), "source")
		testkit.Must(t, os.WriteFile(source, testkit.Noise(1, 200_000), 0o644))
		for _, command := range []string{"mv", "cp -p", "cp", "install", "rsync -a --inplace"} {
			o := try(t, "/", append(strings.Fields(command), source, v.path("target"))...)
			if o.code == 0 || !strings.Contains(o.stderr, "No space left") || len(readFile(t, source)) != 200_000 {
				t.Errorf("%s: %+v", command, o)
			}
			testkit.Must(t, os.RemoveAll(v.path("target")))
		}
	})
}

// errorTakers are calls of which each flushes the file, and so takes the one error that the kernel keeps of a failed writeback.
func errorTakers() map[string]func(path string, writer *os.File) {
	return map[string]func(string, *os.File){
		"nothing":              func(string, *os.File) {},
		"a reader's close":     func(path string, _ *os.File) { _, _ = os.ReadFile(path) },
		"a change of times":    func(path string, _ *os.File) { _ = os.Chtimes(path, time.Unix(1, 0), time.Unix(1, 0)) },
		"a change of mode":     func(_ string, writer *os.File) { _ = writer.Chmod(0o600) },
		"the writer's sync":    func(_ string, writer *os.File) { _ = writer.Sync() },
		"a later writer":       func(path string, _ *os.File) { _ = writeAt(path, nil, 0) },
		"the close of its dup": func(_ string, writer *os.File) { _ = closeDup(writer) },
	}
}

func closeDup(file *os.File) error {
	fd, err := unix.Dup(int(file.Fd()))
	if err != nil {
		return err
	}
	return unix.Close(fd)
}

func TestEveryWriterHearsOfALostWritebackAtItsClose(t *testing.T) {
	const size = 200 << 10
	buffered := func(t *testing.T, file *os.File) {
		_, err := file.Write(testkit.Noise(1, size))
		testkit.Must(t, err)
	}
	mapped := func(t *testing.T, file *os.File) {
		testkit.Must(t, file.Truncate(size))
		mapping := mapFile(t, int(file.Fd()), size, unix.MAP_SHARED)
		source, err := os.Open("/dev/zero")
		testkit.Must(t, err)
		_, err = source.Read(mapping) // a fault in this process would hold up its garbage collector, so the kernel makes the stores
		testkit.Must(t, err, source.Close(), unix.Munmap(mapping))
	}
	for name, c := range map[string]struct {
		option string
		write  func(*testing.T, *os.File)
	}{"buffered": {"writeback", buffered}, "mapped": {"writeback", mapped}, "mapped, by default": {"rw", mapped}} {
		t.Run(name, func(t *testing.T) {
			v := nearlyFull(t, "-o", c.option)
			for taker, take := range errorTakers() {
				path := v.path("file")
				writer, err := os.Create(path)
				testkit.Must(t, err)
				idle, err := os.OpenFile(path, os.O_RDWR, 0)
				testkit.Must(t, err)
				reader, err := os.Open(path)
				testkit.Must(t, err)
				c.write(t, writer)
				take(path, writer)
				writerErr := writer.Close()
				later, err := os.OpenFile(path, os.O_RDWR, 0)
				testkit.Must(t, err)
				idleErr := idle.Close()
				if !errors.Is(writerErr, syscall.ENOSPC) || !errors.Is(idleErr, syscall.ENOSPC) {
					t.Errorf("after %s, the writer's close gave %v, and another's %v", taker, writerErr, idleErr)
				}
				testkit.Must(t, later.Close(), reader.Close(), os.Remove(path))
			}
		})
	}
}

func TestAWriterMeetsAFullVolumeSoon(t *testing.T) {
	// The kernel would take a tenth of the host's memory, or more, before it wrote any page back.
	const tooLate = 512 << 20
	v := newVolumeInMemory(t, "--size", "8M").mount("-o", "writeback")
	for name, c := range map[string]struct {
		prepare string
		flags   int
		chunk   int
	}{
		"small writes":        {"true", os.O_CREATE, 512},
		"large writes":        {"true", os.O_CREATE, 1 << 20},
		"appends":             {"seq 1000 >file; stat file", os.O_APPEND, 4096},
		"appends past a hole": {"truncate -s 1G file", os.O_APPEND, 4096},
		"filling a hole":      {"truncate -s 1G file", 0, 4096},
		"past what it holds":  {"touch file; fallocate -n -l 8M file", 0, 4096},
	} {
		shell(t, v.mnt, c.prepare)
		file, err := os.OpenFile(v.path("file"), os.O_WRONLY|c.flags, 0o644)
		testkit.Must(t, err)
		chunk, written := make([]byte, c.chunk), 0
		for ; err == nil && written < tooLate; written += c.chunk {
			_, err = file.Write(chunk)
		}
		// A writer that ignores the error must go on meeting the error.
		var again error
		for ; again == nil && written < 2*tooLate; written += c.chunk {
			_, again = file.Write(chunk)
		}
		closeErr := file.Close()
		if !errors.Is(err, syscall.ENOSPC) || !errors.Is(again, syscall.ENOSPC) || !errors.Is(closeErr, syscall.ENOSPC) || v.freeBytes() != 0 {
			t.Errorf("%s: after %d bytes, %v, then %v, and %v", name, written, err, again, closeErr)
		}
		testkit.Must(t, os.Remove(v.path("file")))
	}
}

func TestAWriterGoesOnOnceThereIsRoomOrItOverwrites(t *testing.T) {
	v := nearlyFull(t, "-o", "writeback")
	file, err := os.Create(v.path("file"))
	testkit.Must(t, err)
	data := testkit.Noise(1, 200<<10)
	_, err = file.Write(data)
	if err := errors.Join(err, file.Sync()); !errors.Is(err, syscall.ENOSPC) {
		t.Fatal(err)
	}
	writeSlowly := func(data []byte) {
		for offset := 0; offset < len(data); offset += 20 << 10 {
			time.Sleep(20 * time.Millisecond) // so that the kernel asks before each write
			_, err := file.WriteAt(data[offset:][:20<<10], int64(offset))
			testkit.Must(t, err)
		}
		testkit.Must(t, file.Sync())
	}
	writeSlowly(data[:40<<10])
	testkit.Must(t, os.Remove(v.path("filler")))
	writeSlowly(data)
	_ = file.Close() // Close still tells of the loss
	v.remount()
	if got := readFile(t, v.path("file")); !bytes.Equal(got, data) {
		t.Errorf("the file has %d bytes, or others", len(got))
	}
}
