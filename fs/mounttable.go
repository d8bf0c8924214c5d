package fs

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/moby/sys/mountinfo"
	"golang.org/x/sys/unix"
)

// mountEntry is a womfs line of the kernel's mount table.
type mountEntry struct{ volume, point string }

// stale reports whether the mount's server has died. Unlike stat, statfs always asks the server.
func (m mountEntry) stale() bool {
	err := unix.Statfs(m.point, new(unix.Statfs_t))
	return errors.Is(err, unix.ENOTCONN) || errors.Is(err, unix.ECONNABORTED)
}

// findMount returns the topmost womfs mount that matches.
func findMount(matches func(mountEntry) bool) (mountEntry, bool) {
	line := findMountInfo(matches)
	if line == nil {
		return mountEntry{}, false
	}
	return mountEntry{line.Source, line.Mountpoint}, true
}

func findMountInfo(matches func(mountEntry) bool) *mountinfo.Info {
	// Without /proc nothing is known to be mounted, and the volume's lock still holds.
	table, _ := mountinfo.GetMounts(mountinfo.FSTypeFilter("fuse.womfs"))
	for _, line := range slices.Backward(table) {
		if line.Root == "/" && matches(mountEntry{line.Source, line.Mountpoint}) {
			return line
		}
	}
	return nil
}

// info returns the mount's line of the table, or nil.
func (m mountEntry) info() *mountinfo.Info {
	return findMountInfo(func(other mountEntry) bool { return other == m })
}

// options returns the options that the kernel has for the mount.
func (m mountEntry) options() (p parsedOptions) {
	line := m.info()
	if line == nil {
		return parsedOptions{flags: nosuidNodev}
	}
	for option := range strings.SplitSeq(line.Options+","+line.VFSOptions, ",") {
		_ = p.add(option) // FUSE's own options, such as user_id, are refused and mean nothing here
	}
	if !p.has(atimeFlags) { // the table shows strictatime by showing no atime option
		p.flags |= unix.MS_STRICTATIME
	}
	return p
}

func mountAt(point string) (mountEntry, bool) {
	point = canonical(point)
	return findMount(func(m mountEntry) bool { return m.point == point })
}

func errNotMounted(mountpoint string) error {
	return fmt.Errorf("no womfs volume is mounted at %s; findmnt -t fuse.womfs lists them", mountpoint)
}

// mountOfVolume returns where a running server has a volume mounted.
func mountOfVolume(dir string) (mountEntry, bool) {
	dir = canonical(dir)
	return findMount(func(m mountEntry) bool { return m.volume == dir && !m.stale() })
}

// canonical spells a path as the mount table does, even if its end is missing or a dead mount.
func canonical(path string) string {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return path
	}
	if resolved, err := filepath.EvalSymlinks(absolute); err == nil {
		return resolved
	}
	if parent, err := filepath.EvalSymlinks(filepath.Dir(absolute)); err == nil {
		return filepath.Join(parent, filepath.Base(absolute))
	}
	return absolute
}
