// Package filesystem knows the kernel's filesystems that a program can be measured on: how each is made and mounted, and what its blocks hold.
package filesystem

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"
)

// Kind is one of the kernel's filesystems.
type Kind struct {
	Name string
	// debianPackage has the kind's mkfs.
	debianPackage string
	leastBytes    int64
	// mountOptions come before the user's options, so that the user can undo them.
	mountOptions string
	readLayout   func(Made) (Layout, error)
}

func kinds() []Kind {
	return []Kind{
		// Without noinit_itable, ext4 would zero its unused inode tables while the command runs.
		{"ext4", "e2fsprogs", 8 << 20, "discard,noinit_itable", readExt4},
		{"xfs", "xfsprogs", 300 << 20, "discard", readXFS},
		{"btrfs", "btrfs-progs", 110 << 20, "discard", readBtrfs},
		{"f2fs", "f2fs-tools", 52 << 20, "discard", readF2FS},
	}
}

// Names lists the names of all the kinds.
func Names() (names []string) {
	for _, k := range kinds() {
		names = append(names, k.Name)
	}
	return names
}

// Find returns the kind of a name, and whether there is such a kind.
func Find(name string) (Kind, bool) {
	i := slices.Index(Names(), name)
	if i < 0 {
		return Kind{}, false
	}
	return kinds()[i], true
}

// Check finds why this machine could not make and mount a filesystem of this kind and of some size.
func (k Kind) Check(size int64) error {
	if size < k.leastBytes {
		return fmt.Errorf("%s needs at least %s, and has %s; raise --exec-size", k.Name, humanize.IBytes(uint64(k.leastBytes)), humanize.IBytes(uint64(size)))
	}
	if os.Geteuid() != 0 {
		return fmt.Errorf("--fs %s needs root, for a loop device; run womfs with sudo, and give --user to run the command as yourself", k.Name)
	}
	if err := k.checkKernel(); err != nil {
		return err
	}
	if _, err := findTool("mkfs." + k.Name); err != nil {
		return fmt.Errorf("there is no mkfs.%s; install the %s package", k.Name, k.debianPackage)
	}
	return nil
}

// CheckOptions refuses options that would not be taken as meant, or would make the figures wrong.
func (k Kind) CheckOptions(mkfs, mount string) error {
	switch {
	case strings.ContainsAny(mkfs, `"'`):
		return errors.New("--mkfs-options are split at spaces, and no shell reads them; leave out the quotes within them, and any space within a value")
	case k.Name == "btrfs" && lastOption(mount, "discard", "nodiscard") == "discard=async":
		return errors.New("discard=async sends discards minutes late, so they would count for the wrong command; use discard=sync or nodiscard")
	}
	return nil
}

// checkKernel has the kernel load the filesystem's module, if there is a module.
func (k Kind) checkKernel() error {
	fd, err := unix.Fsopen(k.Name, unix.FSOPEN_CLOEXEC)
	switch {
	case err == nil:
		return unix.Close(fd)
	case errors.Is(err, unix.ENODEV):
		return fmt.Errorf("this kernel has no %s; install its module, or choose another --fs", k.Name)
	}
	return fmt.Errorf("cannot mount %s here; in a container, add --privileged: %w", k.Name, err)
}

// Make runs mkfs on a device. The options are split at spaces, and no shell reads them.
func (k Kind) Make(ctx context.Context, device, options string) error {
	_, err := runTool(ctx, "mkfs."+k.Name, slices.Concat([]string{"-q"}, strings.Fields(options), []string{device})...)
	if err != nil {
		return fmt.Errorf("make the filesystem; check --mkfs-options, or raise --exec-size: %w", err)
	}
	return nil
}

// Mount runs mount(8), which knows the options that all filesystems share.
func (k Kind) Mount(ctx context.Context, device, point, options string) error {
	_, err := runTool(ctx, "mount", "--no-mtab", "--internal-only", "--types", k.Name, "--options", k.mountOptions+","+options, device, point)
	if err != nil {
		return fmt.Errorf("mount the filesystem; check --mount-options and --mkfs-options: %w", err)
	}
	return nil
}

// SendDiscards has a mounted filesystem that has just been synced send the discards that it would keep even through a freeze.
// f2fs keeps its discards until its device is idle, or until discards are turned off.
func (k Kind) SendDiscards(ctx context.Context, device, options string) error {
	if k.Name != "f2fs" || lastOption(options, "discard", "nodiscard") == "nodiscard" {
		return nil
	}
	for _, setting := range []string{"nodiscard", "discard"} {
		_, err := runTool(ctx, "mount", "--no-mtab", "--internal-only", "--options", "remount,"+setting, "--source", device)
		if err != nil {
			return fmt.Errorf("have f2fs send its discards: %w", err)
		}
	}
	return nil
}

// lastOption returns the last of some mount options that starts with one of some prefixes, or nothing.
func lastOption(options string, prefixes ...string) string {
	for _, option := range slices.Backward(strings.Split(options, ",")) {
		if slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(option, prefix) }) {
			return option
		}
	}
	return ""
}

// findTool also looks where sudo's PATH may not.
func findTool(name string) (path string, err error) {
	for _, dir := range []string{"", "/usr/sbin/", "/sbin/"} {
		path, err = exec.LookPath(dir + name)
		if err == nil {
			break
		}
	}
	return path, err
}

func runTool(ctx context.Context, name string, args ...string) (output string, err error) {
	path, err := findTool(name)
	if err != nil {
		return "", err
	}
	var stdout, stderr bytes.Buffer
	tool := exec.CommandContext(ctx, path, args...)
	tool.Stdout = &stdout
	tool.Stderr = &stderr
	if err := tool.Run(); err != nil {
		complaint, _, _ := strings.Cut(stderr.String()+stdout.String(), "\nUsage:")
		return "", fmt.Errorf("%s: %w\n%s", name, err, strings.TrimSpace(complaint))
	}
	return stdout.String(), nil
}
