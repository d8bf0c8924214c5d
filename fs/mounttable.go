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

// mounted is a womfs line of the kernel's mount table.
type mounted struct{ volume, point string }

// stale reports whether the mount's server has died. Unlike stat, statfs always asks it.
func (m mounted) stale() bool {
	err := unix.Statfs(m.point, new(unix.Statfs_t))
	return errors.Is(err, unix.ENOTCONN) || errors.Is(err, unix.ECONNABORTED)
}

// findMount returns the topmost womfs mount that matches.
func findMount(matches func(mounted) bool) (mounted, bool) {
	line := findLine(matches)
	if line == nil {
		return mounted{}, false
	}
	return mounted{line.Source, line.Mountpoint}, true
}

func findLine(matches func(mounted) bool) *mountinfo.Info {
	// Without /proc nothing is known to be mounted, and the volume's lock still holds.
	table, _ := mountinfo.GetMounts(mountinfo.FSTypeFilter("fuse.womfs"))
	for _, line := range slices.Backward(table) {
		if line.Root == "/" && matches(mounted{line.Source, line.Mountpoint}) {
			return line
		}
	}
	return nil
}

// options returns those that the kernel has for the mount.
func (m mounted) options() (p parsedOptions) {
	line := findLine(func(other mounted) bool { return other == m })
	if line == nil {
		return parsedOptions{flags: guardFlags}
	}
	for option := range strings.SplitSeq(line.Options+","+line.VFSOptions, ",") {
		_ = p.add(option) // FUSE's own mean nothing here
	}
	if !p.has(atimeFlags) { // the table has no word for it
		p.flags |= unix.MS_STRICTATIME
	}
	return p
}

func mountAt(point string) (mounted, bool) {
	point = canonical(point)
	return findMount(func(m mounted) bool { return m.point == point })
}

func errNotMounted(mountpoint string) error {
	return fmt.Errorf("no womfs volume is mounted at %s; findmnt -t fuse.womfs lists them", mountpoint)
}

// mountOfVolume returns where a running server has a volume mounted.
func mountOfVolume(dir string) (mounted, bool) {
	dir = canonical(dir)
	return findMount(func(m mounted) bool { return m.volume == dir && !m.stale() })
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
