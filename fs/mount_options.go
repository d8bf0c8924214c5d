package fs

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/hanwen/go-fuse/v2/fuse"
	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/volume"
)

// MountOptions say how to mount a volume. The zero value is the default.
type MountOptions struct {
	Policy blockdev.Policy
	// Model gives the error rates in the stats files; the zero value means the default model.
	Model ici.Model
	// Options are those of mount(8), such as "ro", "allow_other" and "noatime".
	Options []string
	// Log takes the server's messages; nil drops them.
	Log *zap.Logger
}

// ReadOnly reports whether the options ask for a read-only mount.
func (o MountOptions) ReadOnly() bool {
	parsed, _ := parseOptions(o.Options)
	return parsed.readOnly
}

// Validate returns what is wrong with the options on any volume, or nil.
func (o MountOptions) Validate() error {
	if _, err := parseOptions(o.Options); err != nil || o.Model == (ici.Model{}) {
		return err
	}
	return o.Model.Validate()
}

type parsedOptions struct {
	readOnly, allowOther, sync bool
	atime                      volume.Atime
	passed                     []string // those that go-fuse and fusermount3 both know
}

func parseOptions(options []string) (p parsedOptions, err error) {
	// These speak to mount(8) or systemd, or ask for what always holds.
	ignored := []string{"", "defaults", "auto", "noauto", "user", "users", "nouser", "owner", "group", "nofail", "_netdev", "default_permissions"}
	for _, option := range options {
		switch option {
		case "ro", "rw":
			p.readOnly = option == "ro"
		case "sync", "async":
			p.sync = option == "sync"
		case "allow_other":
			p.allowOther = true
		case "atime", "relatime":
			p.atime = volume.Relatime
		case "noatime":
			p.atime = volume.Noatime
		case "strictatime":
			p.atime = volume.Strictatime
		case "dev", "nodev", "suid", "nosuid", "exec", "noexec":
			p.passed = append(p.passed, option)
		default:
			if !slices.Contains(ignored, option) && !strings.HasPrefix(option, "x-") && !strings.HasPrefix(option, "comment=") {
				return p, fmt.Errorf("unknown mount option %q; use ro, allow_other, noatime, relatime, strictatime, sync, dev, suid or noexec", option)
			}
		}
	}
	return p, nil
}

// apply adds the options to go-fuse's. Root calls mount(2), which takes them as
// flags; anyone else goes through fusermount3, which takes them as words.
func (p parsedOptions) apply(o *fuse.MountOptions) {
	o.AllowOther, o.Options = p.allowOther, append(o.Options, p.passed...)
	o.DirectMountStrict, o.DirectMountFlags = os.Geteuid() == 0, unix.MS_NOSUID|unix.MS_NODEV
	add := func(wanted bool, word string, flag uintptr) {
		if wanted && o.DirectMountStrict {
			o.DirectMountFlags |= flag
		} else if wanted {
			o.Options = append(o.Options, word)
		}
	}
	add(p.readOnly, "ro", unix.MS_RDONLY)
	add(p.sync, "sync", unix.MS_SYNCHRONOUS)
	add(p.atime == volume.Noatime, "noatime", unix.MS_NOATIME)
}
