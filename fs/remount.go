package fs

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/server"
)

// Remount replaces the generic options of a mounted volume, as mount -o remount does. It needs root.
// With "ro" it returns once the volume is durable and needs no recovery.
//
// The policy and the models cannot change: leave them zero, or give the mount's own. Writeback and a recording stay as they are.
// A volume that was first mounted with "ro" cannot take "rw".
func Remount(dir, mountpoint string, options MountOptions) error {
	m, ok := mountAt(mountpoint)
	if !ok {
		return errNotMounted(mountpoint)
	}
	if m.volume != canonical(dir) {
		return fmt.Errorf("the volume at %s is %s, not %s; name that one", mountpoint, m.volume, dir)
	}
	if m.stale() {
		return fmt.Errorf("the server of %s has died; mount %s again", mountpoint, m.volume)
	}
	if err := m.remount(options); err != nil {
		return fmt.Errorf("remount %s: %w", mountpoint, err)
	}
	return nil
}

func (m mountEntry) remount(options MountOptions) error {
	before := m.options()
	// mount(8) passes on what the mount table shows, which includes these.
	options.Options = slices.DeleteFunc(slices.Clone(options.Options), func(option string) bool {
		return option == "seclabel" || hasAnyPrefix(option, "user_id=", "group_id=", "max_read=")
	})
	// mount(8) has no way to say suid and dev, so their absence leaves them as they are.
	asked, err := options.parseFrom(before.flags & nosuidNodev)
	if err != nil {
		return err
	}
	if asked.allowOther && !before.allowOther {
		return errors.New("a remount cannot add allow_other; unmount the volume and mount it again")
	}
	dryRun := server.Remount{ReadOnly: asked.has(unix.MS_RDONLY), SettingsDigest: options.settingsDigest(), DryRun: true}
	dryRun.Writeback = asked.writeback
	if options.Record != "" {
		dryRun.Record = canonical(options.Record)
	}
	if err := m.sendRemount(dryRun); err != nil {
		return err
	}
	err = unix.Mount("", m.point, "", unix.MS_REMOUNT|asked.flags, strings.Join(asked.labels, ","))
	switch {
	case errors.Is(err, unix.EBUSY):
		return errors.New("it is busy; close the files that are open for writing or deleted (fuser -vm lists who has them)")
	case errors.Is(err, unix.EPERM):
		return fmt.Errorf("only root can; unmount the volume and mount it again: %w", err)
	case err != nil:
		return err
	}
	after := m.options() // the kernel keeps some flags as they were
	return m.sendRemount(server.Remount{Flags: after.serverFlags(), ReadOnly: after.has(unix.MS_RDONLY), Atime: after.atime()})
}

func (m mountEntry) sendRemount(r server.Remount) error {
	err := r.Send(m.point)
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("it is another user's mount, without allow_other; unmount the volume and mount it again: %w", err)
	}
	return err
}
