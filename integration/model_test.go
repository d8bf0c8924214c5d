package integration

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

// operation returns a random system call, to make under each of two roots.
func operation(random *rand.Rand) (string, func(root string) error) {
	place := func() string {
		parts := []string{string(rune('a' + random.IntN(5)))}
		for random.IntN(3) == 0 {
			parts = append(parts, string(rune('a'+random.IntN(3))))
		}
		return "/" + strings.Join(parts, "/")
	}
	a, b, pick := place(), place(), random.IntN(1<<30)
	offset, length := random.Int64N(1<<(1+random.IntN(18))), 1+random.Int64N(1<<random.IntN(17))
	data, attribute := testkit.Noise(uint64(pick), int(length)), fmt.Sprint("user.", pick%3)
	opened := func(flags int, use func(fd int) error) func(string) error {
		return func(root string) error {
			fd, err := unix.Open(root+a, unix.O_RDWR|unix.O_NOFOLLOW|unix.O_CLOEXEC|flags, 0o644)
			if err != nil {
				return err
			}
			return errors.Join(use(fd), unix.Close(fd))
		}
	}
	write := func(fd int) error { _, err := unix.Pwrite(fd, data, offset); return err }
	calls := []struct {
		name string
		call func(string) error
	}{
		{"write", opened(unix.O_CREAT, write)},
		{"write", opened(0, write)},
		{"write with flags", opened([]int{unix.O_APPEND, unix.O_TRUNC, unix.O_SYNC, unix.O_CREAT | unix.O_EXCL}[pick%4], write)},
		{"write through a mapping", opened(0, func(fd int) error { return writeMapped(fd, data, offset) })},
		{"truncate", opened(0, func(fd int) error { return unix.Ftruncate(fd, offset) })},
		{"fallocate", opened(0, func(fd int) error { return unix.Fallocate(fd, uint32(pick%2), offset, length) })},
		{"punch", opened(0, func(fd int) error {
			return unix.Fallocate(fd, unix.FALLOC_FL_PUNCH_HOLE|unix.FALLOC_FL_KEEP_SIZE, offset, length)
		})},
		{"zero", opened(0, func(fd int) error { return zeroRange(fd, pick%2 == 0, offset, length) })},
		{"mkdir", func(root string) error { return unix.Mkdir(root+a, 0o750) }},
		{"rmdir", func(root string) error { return unix.Rmdir(root + a) }},
		{"unlink", func(root string) error { return unix.Unlink(root + a) }},
		{"remove", func(root string) error { return os.RemoveAll(root + a) }},
		{"link", func(root string) error { return unix.Link(root+a, root+b) }},
		{"symlink", func(root string) error { return unix.Symlink(b[1:], root+a) }},
		{"rename", func(root string) error {
			return unix.Renameat2(unix.AT_FDCWD, root+a, unix.AT_FDCWD, root+b, uint(pick%3))
		}},
		{"chmod", func(root string) error { return unix.Chmod(root+a, 0o700|uint32(pick)&0o1077) }},
		{"setxattr", func(root string) error { return unix.Setxattr(root+a, attribute, data[:length%50], pick/3%3) }},
		{"removexattr", func(root string) error { return unix.Removexattr(root+a, attribute) }},
	}
	c := calls[random.IntN(len(calls))]
	return fmt.Sprint(c.name, " ", a, " ", b, " ", offset, length, pick), c.call
}

func writeMapped(fd int, data []byte, offset int64) error {
	var st unix.Stat_t
	if err := unix.Fstat(fd, &st); err != nil || st.Size <= offset {
		return err
	}
	mapping, err := unix.Mmap(fd, 0, int(st.Size), unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return err
	}
	copy(mapping[offset:], data)
	return unix.Munmap(mapping)
}

// zeroRange does it in two steps on a host such as tmpfs, which lacks the call.
func zeroRange(fd int, keepSize bool, offset, length int64) error {
	var mode uint32
	var host unix.Statfs_t
	if keepSize {
		mode = unix.FALLOC_FL_KEEP_SIZE
	}
	if err := unix.Fstatfs(fd, &host); err != nil || host.Type == unix.FUSE_SUPER_MAGIC {
		return errors.Join(err, unix.Fallocate(fd, mode|unix.FALLOC_FL_ZERO_RANGE, offset, length))
	}
	return errors.Join(unix.Fallocate(fd, unix.FALLOC_FL_PUNCH_HOLE|unix.FALLOC_FL_KEEP_SIZE, offset, length), unix.Fallocate(fd, mode, offset, length))
}

// describe lists a tree with all that two filesystems must agree on.
func describe(t *testing.T, root string) string {
	t.Helper()
	var text strings.Builder
	testkit.Must(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		var st unix.Stat_t
		if err := errors.Join(err, unix.Lstat(path, &st)); err != nil || path == root {
			return err
		}
		fmt.Fprintf(&text, "\n%s %v %o", path[len(root):], entry.Type(), st.Mode)
		if target, err := os.Readlink(path); err == nil {
			fmt.Fprint(&text, " ", st.Nlink, " ", target)
		} else if !entry.IsDir() {
			fmt.Fprintf(&text, " %d %d %x", st.Nlink, st.Size, sha256.Sum256(readFile(t, path)))
		}
		buffer := make([]byte, 1000)
		n, err := unix.Llistxattr(path, buffer)
		for _, name := range slices.Sorted(strings.SplitSeq(string(buffer[:max(n, 0)]), "\x00")) {
			if n, err := unix.Lgetxattr(path, name, buffer); err == nil && strings.HasPrefix(name, "user.") {
				fmt.Fprintf(&text, " %s=%x", name, buffer[:n])
			}
		}
		return err
	}))
	return text.String()
}

func TestRandomOperationsMatchTheHost(t *testing.T) {
	inBothCacheModes(t, testRandomOperationsMatchTheHost)
}

func testRandomOperationsMatchTheHost(t *testing.T, mountFlags []string) {
	for seed := range uint64(3) {
		if testing.Short() && mountFlags != nil && seed > 0 {
			break
		}
		v, host, random := newVolume(t, "--size", "8M", "--cell", "tlc").with(mountFlags).mount(), t.TempDir(), rand.New(rand.NewPCG(seed, 0))
		succeeded := 0
		for step := 1; step <= 4000; step++ {
			what, call := operation(random)
			got, want := call(v.mnt), call(host)
			if strings.ReplaceAll(fmt.Sprint(got), v.mnt, host) != fmt.Sprint(want) {
				t.Fatalf("seed %d, step %d, %s: got %v, want %v", seed, step, what, got, want)
			} else if want == nil {
				succeeded++
			}
			if step%1000 == 0 {
				v.remount()
			}
			if step%50 == 0 && describe(t, v.mnt) != describe(t, host) {
				t.Fatalf("seed %d, step %d: got%s\nwant%s", seed, step, describe(t, v.mnt), describe(t, host))
			}
		}
		if succeeded < 800 {
			t.Errorf("seed %d: only %d operations did anything", seed, succeeded)
		}
	}
}
