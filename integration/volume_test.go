package integration

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/moby/sys/mountinfo"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs"
	"github.com/womfs/womfs/internal/testkit"
)

// volume is a volume under test. When the test ends it is unmounted and must pass fsck.
type volume struct {
	t              testing.TB
	home, dir, mnt string
	program        string
	always         []string // flags of every mount
	server         *exec.Cmd
	log            bytes.Buffer
	damaged        bool // on purpose, so fsck need not pass
}

// openDir returns a directory that other users can reach too. Its name has the
// characters that mount options and the mount table have to escape.
func openDir(t testing.TB) string {
	t.Helper()
	parent := t.TempDir()
	dir := filepath.Join(parent, "a b,c")
	testkit.Must(t, os.Mkdir(dir, 0o755))
	testkit.Must(t, os.Chmod(filepath.Dir(parent), 0o755))
	return dir
}

// memoryDir is an openDir in /dev/shm, where a sync costs nothing, if that has room.
func memoryDir(t testing.TB) string {
	t.Helper()
	var usage syscall.Statfs_t
	if syscall.Statfs("/dev/shm", &usage) != nil || int64(usage.Bavail)*usage.Bsize < 2<<30 {
		return openDir(t)
	}
	dir, err := os.MkdirTemp("/dev/shm", "womfs a b,c-") //nolint:usetesting // t.TempDir cannot be told where
	if err != nil {
		return openDir(t)
	}
	t.Cleanup(func() { testkit.Must(t, os.RemoveAll(dir)) })
	testkit.Must(t, os.Chmod(dir, 0o755))
	return dir
}

// plannedVolume returns a volume that is still to be made in home.
func plannedVolume(t testing.TB, home string) *volume {
	t.Helper()
	needFUSE(t)
	v := &volume{t: t, home: home, dir: filepath.Join(home, "vol"), mnt: filepath.Join(openDir(t), "mnt"), program: "womfs"}
	testkit.Must(t, os.Mkdir(v.mnt, 0o755))
	t.Cleanup(func() {
		defer v.abandon()
		if t.Failed() {
			return
		}
		if v.mounted() {
			v.umount()
		}
		if _, err := os.Stat(v.dir); err == nil && !v.damaged {
			v.check()
		}
	})
	return v
}

func newVolume(t testing.TB, mkfsFlags ...string) *volume {
	t.Helper()
	return plannedVolume(t, openDir(t)).mkfs(mkfsFlags...)
}

// newVolumeInMemory is for tests that write or remount a lot, and ask nothing of the host's disk.
func newVolumeInMemory(t testing.TB, mkfsFlags ...string) *volume {
	t.Helper()
	return plannedVolume(t, memoryDir(t)).mkfs(mkfsFlags...)
}

// inBothCacheModes runs a test with the default, in which the kernel passes each write on, and with writeback.
func inBothCacheModes(t *testing.T, test func(t *testing.T, mountFlags []string)) {
	t.Helper()
	t.Run("default", func(t *testing.T) { test(t, nil) })
	t.Run("writeback", func(t *testing.T) { test(t, []string{"-o", "writeback"}) })
}

// with sets the flags of every mount.
func (v *volume) with(mountFlags []string) *volume {
	v.always = mountFlags
	return v
}

func (v *volume) mkfs(flags ...string) *volume {
	v.t.Helper()
	v.womfs(append([]string{"mkfs", v.dir}, flags...)...)
	return v
}

func (v *volume) womfs(args ...string) string {
	v.t.Helper()
	return run(v.t, "/", append([]string{v.program}, args...)...)
}

func (v *volume) path(name string) string { return filepath.Join(v.mnt, name) }

func (v *volume) mounted() bool {
	table, err := mountinfo.GetMounts(mountinfo.SingleEntryFilter(v.mnt))
	testkit.Must(v.t, err)
	return len(table) > 0
}

// mount runs the server as a child, so that a test can signal it and sees how it ends.
func (v *volume) mount(flags ...string) *volume {
	v.t.Helper()
	v.log.Reset()
	v.server = exec.Command(v.program, slices.Concat([]string{"mount", "-f", v.dir, v.mnt}, v.always, flags)...)
	v.server.Stderr, v.server.SysProcAttr = &v.log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	testkit.Must(v.t, v.server.Start())
	eventually(v.t, "the volume is mounted", func() bool {
		if state, _ := os.ReadFile("/proc/" + strconv.Itoa(v.server.Process.Pid) + "/stat"); bytes.Contains(state, []byte(") Z ")) {
			v.t.Fatalf("the server ended: %v\n%s", v.wait(), &v.log)
		}
		var usage syscall.Statfs_t
		return syscall.Statfs(v.mnt, &usage) == nil && usage.Type == unix.FUSE_SUPER_MAGIC
	})
	return v
}

func (v *volume) wait() error {
	server := v.server
	v.server = nil
	return server.Wait()
}

func (v *volume) umount() {
	v.t.Helper()
	v.womfs("umount", v.mnt)
	if v.server == nil {
		return
	}
	if err := v.wait(); err != nil {
		v.t.Fatalf("the server: %v\n%s", err, &v.log)
	}
}

func (v *volume) remount(flags ...string) {
	v.t.Helper()
	v.umount()
	v.check()
	v.mount(flags...)
}

// kill ends the server as a crash does, and leaves its mount behind.
func (v *volume) kill() {
	_ = v.server.Process.Kill() // it may have died already
	_ = v.wait()
	if strings.Contains(v.log.String(), "DATA RACE") {
		v.t.Error(v.log.String())
	}
}

// abandon clears up after a test that failed half way.
func (v *volume) abandon() {
	if v.server != nil {
		v.kill()
		v.t.Log(v.log.String())
	}
	if v.mounted() && syscall.Unmount(v.mnt, syscall.MNT_DETACH) != nil {
		try(v.t, "/", "fusermount3", "-uz", v.mnt)
	}
}

func (v *volume) problems() (problems []fs.Finding, err error) {
	findings, err := fs.Check(v.dir, false)
	return slices.DeleteFunc(findings, func(f fs.Finding) bool { return f.Notice }), err
}

func (v *volume) check() {
	v.t.Helper()
	if problems, err := v.problems(); err != nil || len(problems) > 0 {
		v.t.Fatalf("fsck: %v, %v", problems, err)
	}
}

func (v *volume) stats() (s blockdev.Stats) {
	v.t.Helper()
	testkit.Must(v.t, json.Unmarshal(readFile(v.t, v.path(".womfs/stats.json")), &s))
	return s
}

func (v *volume) inspect(name string, block int) (line blockdev.Wordline) {
	v.t.Helper()
	testkit.Must(v.t, json.Unmarshal([]byte(v.womfs("inspect", v.dir, name, "--block", strconv.Itoa(block), "--json")), &line))
	return line
}

func (v *volume) freeBytes() int64 {
	var usage syscall.Statfs_t
	testkit.Must(v.t, syscall.Statfs(v.mnt, &usage))
	return int64(usage.Bavail) * usage.Bsize
}
