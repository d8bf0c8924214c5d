package fs

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/hanwen/go-fuse/v2/fuse"
	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/fs/internal/server"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/internal/groups"
)

// MountOptions say how to mount a volume. The zero value is the default.
type MountOptions struct {
	Policy blockdev.Policy
	// Model gives the error rates in the stats files; the zero value means the default model.
	Model ici.Model
	// Timing turns the timing model on, unless it is the zero value. Each read and write is then held until its modelled end.
	Timing timing.Params
	// Wear turns wear or errors on. Its model of a new chip is Model.
	Wear wear.Params
	// Options are the options of mount(8), such as "ro", "allow_other" and "noatime", and "writeback".
	Options []string
	// Groups are rules of the form NAME=GLOB, which name the groups of some files. Other files go by their paths, with the numbers folded.
	Groups []string
	// Record is the path of a file that takes the device's requests as a trace, or empty. The file replaces an earlier recording, and nothing else.
	Record string
	// Log takes the server's messages; nil drops them.
	Log *zap.Logger
}

// ReadOnly reports whether the options ask for a read-only mount.
func (o MountOptions) ReadOnly() bool {
	parsed, _ := o.parse()
	return parsed.has(unix.MS_RDONLY)
}

// Validate returns what is wrong with the options on any volume, or nil.
func (o MountOptions) Validate() error {
	_, err := o.parse()
	return err
}

type parsedOptions struct {
	flags uintptr // of mount(2)
	// allowed has the flags that allow_suid and allow_dev would clear.
	allowed uintptr
	// explicit has the flags that an option asks for, which allow_suid and allow_dev then leave set.
	explicit   uintptr
	allowOther bool
	writeback  bool
	rules      groups.Rules
	labels     []string // SELinux's, which the kernel reads itself
}

// flagOption is a pair of options that set and clear a flag of mount(2).
type flagOption struct {
	flag       uintptr
	set, clear string
	// toFusermount says that fusermount3 is passed the option. fusermount3 may not know the other options, so the server applies the other options itself.
	toFusermount bool
}

const (
	atimeFlags = unix.MS_NOATIME | unix.MS_RELATIME | unix.MS_STRICTATIME
	// nosuidNodev are set unless an option clears them.
	nosuidNodev = unix.MS_NOSUID | unix.MS_NODEV
)

func flagOptions() []flagOption {
	return []flagOption{
		{unix.MS_RDONLY, "ro", "rw", true},
		{unix.MS_NOSUID, "nosuid", "suid", true},
		{unix.MS_NODEV, "nodev", "dev", true},
		{unix.MS_NOEXEC, "noexec", "exec", true},
		{unix.MS_NOSYMFOLLOW, "nosymfollow", "symfollow", true},
		{unix.MS_SYNCHRONOUS, "sync", "async", true},
		{unix.MS_DIRSYNC, "dirsync", "nodirsync", true},
		{unix.MS_NOATIME, "noatime", "atime", true},
		{unix.MS_RELATIME, "relatime", "norelatime", false},
		{unix.MS_STRICTATIME, "strictatime", "nostrictatime", false},
		{unix.MS_NODIRATIME, "nodiratime", "diratime", false},
		{unix.MS_LAZYTIME, "lazytime", "nolazytime", false},
	}
}

func (o MountOptions) parse() (parsedOptions, error) { return o.parseFrom(nosuidNodev) }

func (o MountOptions) parseFrom(flags uintptr) (parsedOptions, error) {
	p := parsedOptions{flags: flags}
	for _, option := range o.Options {
		if err := p.add(option); err != nil {
			return p, err
		}
	}
	// mount(8) puts the options that mount(8) knows first, so the order cannot decide.
	p.flags &^= p.allowed &^ p.explicit
	var err error
	p.rules, err = groups.ParseRules(o.Groups)
	err = cmp.Or(err, o.Policy.CheckLive(), o.models().Wear.Validate())
	if err != nil || o.Timing == (timing.Params{}) {
		return p, err
	}
	return p, o.Timing.Validate()
}

func (o MountOptions) models() volume.Models {
	o.Wear.Model = o.Model
	return volume.Models{Timing: o.Timing, Wear: o.Wear}
}

// settingsDigest returns a digest of the policy and the models, or nothing if they are all left zero.
func (o MountOptions) settingsDigest() string {
	text := func(o MountOptions) []byte { return fmt.Appendf(nil, "%+v %+v %q", o.Policy, o.models(), o.Groups) }
	if bytes.Equal(text(o), text(MountOptions{})) {
		return ""
	}
	return fmt.Sprintf("%x", sha256.Sum256(text(o)))
}

func (p *parsedOptions) add(option string) error {
	for _, f := range flagOptions() {
		switch option {
		case f.set:
			if f.flag&atimeFlags != 0 {
				p.flags &^= atimeFlags
			}
			p.flags |= f.flag
			p.explicit |= f.flag
			return nil
		case f.clear:
			p.flags &^= f.flag
			p.explicit &^= f.flag
			return nil
		}
	}
	// These options speak to mount(8) or systemd, ask for what always holds, or mean nothing to FUSE.
	ignored := []string{
		"", "defaults", "auto", "noauto", "nouser", "nousers", "noowner", "nogroup",
		"nofail", "_netdev", "default_permissions", "iversion", "noiversion", "mand", "nomand", "silent", "loud",
	}
	switch {
	case option == "allow_other":
		p.allowOther = true
	case option == "writeback":
		p.writeback = true
	case option == "allow_suid": // for fstab, from which suid and dev do not arrive
		p.allowed |= unix.MS_NOSUID
	case option == "allow_dev":
		p.allowed |= unix.MS_NODEV
	case slices.Contains([]string{"user", "users", "owner", "group"}, option), hasAnyPrefix(option, "user="): // these options imply nosuid and nodev
		p.flags |= nosuidNodev
		p.explicit |= nosuidNodev
	case hasAnyPrefix(option, "context=", "fscontext=", "defcontext=", "rootcontext="):
		p.labels = append(p.labels, option)
	case option == "remount":
		return errors.New("remount is for a volume that is mounted, and for fs.Remount")
	case !slices.Contains(ignored, option) && !hasAnyPrefix(option, "x-", "X-", "comment="):
		return fmt.Errorf("unknown mount option %q; use writeback, allow_other, or a generic option of mount(8) such as ro, noatime or sync", option)
	}
	return nil
}

func hasAnyPrefix(option string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(option, prefix) })
}

func (p parsedOptions) has(flag uintptr) bool { return p.flags&flag != 0 }

func (p parsedOptions) atime() volume.Atime {
	switch {
	case p.has(unix.MS_NOATIME):
		return volume.Noatime
	case p.has(unix.MS_STRICTATIME):
		return volume.Strictatime
	}
	return volume.Relatime
}

// serverFlags returns the options that the kernel leaves to a FUSE server.
func (p parsedOptions) serverFlags() server.MountFlags {
	return server.MountFlags{
		Sync: p.has(unix.MS_SYNCHRONOUS), DirSync: p.has(unix.MS_SYNCHRONOUS | unix.MS_DIRSYNC), NoDirAtime: p.has(unix.MS_NODIRATIME),
	}
}

// apply adds the options to go-fuse's options. Root calls mount(2), which takes options as
// flags; anyone else goes through fusermount3, which takes options by name.
func (p parsedOptions) apply(o *fuse.MountOptions) {
	o.AllowOther = p.allowOther
	o.Options = append(o.Options, p.labels...)
	o.DirectMountStrict = os.Geteuid() == 0
	if o.DirectMountStrict {
		// go-fuse would replace empty flags with its own. Relatime is the kernel's default anyway.
		o.DirectMountFlags = p.flags | unix.MS_RELATIME
		return
	}
	for _, f := range flagOptions() {
		if f.toFusermount && p.has(f.flag) {
			o.Options = append(o.Options, f.set)
		} else if f.flag&nosuidNodev != 0 {
			o.Options = append(o.Options, f.clear)
		}
	}
}
