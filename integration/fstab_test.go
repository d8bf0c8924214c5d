package integration

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// withFstab runs a script in which mount(8) finds womfs and the volume's line, and $mnt is its mountpoint.
// mount(8) looks only in the system's directories, so womfs is lent to one in a private namespace.
func (v *volume) withFstab(options, script string) string {
	v.t.Helper()
	needRoot(v.t)
	needTools(v.t, "mount.fuse3")
	escape, fstab := strings.NewReplacer(" ", `\040`).Replace, filepath.Join(v.t.TempDir(), "fstab")
	testkit.Must(v.t, os.WriteFile(fstab, []byte(escape(v.dir)+" "+escape(v.mnt)+" fuse.womfs "+options+" 0 0\n"), 0o644))
	return run(v.t, "/", "unshare", "--mount", "bash", "-euc", `
		mount --bind "$(dirname "$(command -v womfs)")" /usr/local/bin
		mount -t tmpfs tmpfs /run
		fstab=$0 mnt=$1
		mount --fstab "$fstab" "$mnt"
		trap '! mountpoint -q "$mnt" || umount "$mnt"' EXIT
		options() { findmnt -no VFS-OPTIONS -t fuse.womfs "$mnt"; }
		`+script, fstab, v.mnt)
}

func TestAnFstabLine(t *testing.T) {
	v := newVolume(t, "--size", "1M")
	for options, want := range map[string]string{
		"defaults,noauto,nofail,noatime,nodiratime,lazytime,allow_other,gc=greedy,atomic,x-systemd.automount": "rw,nosuid,nodev,noatime,nodiratime\npolicy.gc greedy policy.atomic true",
		"nosuid":               "rw,nosuid,nodev,relatime\n",
		"nodev":                "rw,nosuid,nodev,relatime\n",
		"allow_suid":           "rw,nodev,relatime\n",
		"allow_dev,allow_suid": "rw,relatime\n",
		// The stricter word wins.
		"allow_suid,nosuid":           "rw,nosuid,nodev,relatime\n",
		"nosuid,allow_suid,allow_dev": "rw,nosuid,relatime\n",
		"allow_dev,nodev":             "rw,nosuid,nodev,relatime\n",
		"allow_suid,user":             "rw,nosuid,nodev,noexec,relatime\n",
		"users,allow_dev":             "rw,nosuid,nodev,noexec,relatime\n",
		"allow_suid,allow_dev,owner":  "rw,nosuid,nodev,relatime\n",
	} {
		got := v.withFstab(options, `options; grep -E 'policy.(gc|atomic)' "$mnt/.womfs/stats" | xargs; echo hello >"$mnt/file"`)
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s gives %s", options, got)
		}
	}
	if !bytes.Equal(readFile(t, v.mount().path("file")), []byte("hello\n")) {
		t.Error("umount(8) lost the file")
	}
}

//womfs:concurrent
func TestMountRemountsReadOnlyAndBack(t *testing.T) {
	v := newVolume(t, "--size", "1M")
	got := v.withFstab("allow_suid,gc=greedy,atomic", `
		echo one >"$mnt/file"
		: >/run/empty
		for fstab in "$fstab" /run/empty; do
			mount --fstab "$fstab" -o remount,ro "$mnt"; options
			touch "$mnt/file" 2>&1 | grep -o 'Read-only file system'
			mount --fstab "$fstab" -o remount,rw "$mnt"; options
			echo more >>"$mnt/file"
		done
		mount -o remount,nosuid,noatime "$mnt"; options
		cat "$mnt/file"`)
	const round = "ro,nodev,relatime\nRead-only file system\nrw,nodev,relatime\n"
	if got != round+round+"rw,nosuid,nodev,noatime\none\nmore\nmore\n" {
		t.Errorf("got\n%s", got)
	}
}

//womfs:concurrent
func TestARemountIsDurableOrRefused(t *testing.T) {
	needRoot(t)
	v := newVolume(t, "--size", "1M")
	remount := func(options string) []string {
		return []string{"womfs", "mount", v.dir, v.mnt, "-o", "remount," + options}
	}
	refused(t, "/", 1, "no womfs volume is mounted", remount("ro")...)
	file, err := os.Create(v.mount().path("file"))
	testkit.Must(t, err)
	refused(t, "/", 1, "name that one", "womfs", "mount", v.home, v.mnt, "-o", "remount,ro")
	refused(t, "/", 1, "is busy", remount("ro")...)
	refused(t, "/", 1, "cannot change the policy", remount("ro,atomic")...)
	refused(t, "/", 1, "cannot add allow_other", remount("ro,allow_other")...)
	_, err = file.WriteString("unsynced")
	testkit.Must(t, errors.Join(err, file.Close()))
	run(t, "/", remount("ro")...)
	v.kill()
	if string(readFile(t, v.mount().path("file"))) != "unsynced" || v.stats().Recovery.Crashed {
		t.Error("remount,ro left the volume in need of recovery")
	}
	run(t, "/", remount("ro")...)
	run(t, "/", remount("rw,sync")...)
	testkit.Must(t, os.WriteFile(v.path("file"), []byte("synced"), 0o644))
	v.kill()
	if string(readFile(t, v.mount("-o", "ro").path("file"))) != "synced" || !v.stats().Recovery.Crashed {
		t.Error("remount,rw,sync did not take")
	}
	refused(t, "/", 1, "it was mounted with ro", remount("rw")...)
	if err := os.Remove(v.path("file")); !errors.Is(err, syscall.EROFS) {
		t.Errorf("after that refusal: %v", err)
	}
}

func TestUmountLeavesNoLineInUtab(t *testing.T) {
	v := newVolume(t, "--size", "1M")
	for _, options := range []string{"user", "x-note=kept"} {
		got := v.withFstab(options, `wc -l </run/mount/utab; womfs umount "$mnt"; wc -l </run/mount/utab`)
		if got != "1\n0\n" {
			t.Errorf("%s: the lines before and after are %q", options, got)
		}
	}
}
