// Package capture runs a program once in a temporary mount, and records what it asks of the device.
package capture

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/cmd/womfs/internal/disk"
	"github.com/womfs/womfs/cmd/womfs/internal/filesystem"
	"github.com/womfs/womfs/internal/recording"
)

// OwnFS is the name of womfs among the filesystems.
const OwnFS = "womfs"

// ErrNothingWritten is the error for a program that has left nothing to measure.
var ErrNothingWritten = errors.New("the command wrote nothing to the mount, so there is nothing to measure; the mount is its working directory, so give it relative paths")

// Program is shell commands, which run with the mount as their working directory.
type Program struct {
	// SetUp runs first, unless it is empty. A reset of the stats follows the set-up.
	SetUp, Command string
	// From is the directory that the commands find as "$OLDPWD". The default is the working directory of womfs.
	From string
	// User is the name or number of whoever runs the commands. The default is whoever runs womfs.
	User string
	// FS is OwnFS, or the name of one of the kernel's filesystems. Only the kernel's filesystems take MkfsOptions.
	FS, MkfsOptions, MountOptions string
	// VolumeBytes is the room that the commands have, or the size of the device under one of the kernel's filesystems.
	VolumeBytes int64
}

// stage is a filesystem whose requests are recorded.
type stage interface {
	Mount(context.Context) error
	// Begin and End each put a reset in the recording, after all that the kernel still holds.
	Begin(context.Context) error
	End(context.Context) error
	// Unmount follows even a Mount that failed. Its error says why the recording cannot be trusted.
	Unmount() error
}

// disk returns the disk of the program's filesystem, and false if the filesystem is womfs.
func (p Program) disk() (disk.Spec, bool) {
	kind, found := filesystem.Find(p.FS)
	return disk.Spec{Kind: kind, Bytes: p.VolumeBytes, MkfsOptions: p.MkfsOptions, MountOptions: p.MountOptions}, found
}

func (p Program) stage(s scratch) stage {
	if spec, onDisk := p.disk(); onDisk {
		return disk.New(spec, s.Home, os.Stderr)
	}
	return &volume{scratch: s, bytes: p.VolumeBytes, options: strings.Split(p.MountOptions, ",")}
}

// Check finds what this machine lacks for the program, without running anything.
func (p Program) Check() error {
	_, err := p.check()
	return err
}

// check returns the program's user.
func (p Program) check() (*account, error) {
	if spec, onDisk := p.disk(); onDisk {
		if err := spec.Check(); err != nil {
			return nil, err
		}
	}
	return findAccount(p.User)
}

// Record runs the program, and returns its recording as a file with no name. However the run ends, no process, mount, loop device or file is left.
func (p Program) Record() (_ *os.File, err error) {
	ctx, stop := signal.NotifyContext(context.Background(), interruptions()...)
	defer stop()
	p.From, err = filepath.Abs(p.From)
	if err != nil {
		return nil, err
	}
	user, err := p.check()
	if err != nil {
		return nil, err
	}
	s, err := newScratch(user)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.remove()) }()

	var ending []string
	on := p.stage(s)
	err = on.Mount(ctx)
	if err == nil {
		ending, err = p.run(ctx, s, on)
	}
	if ctx.Err() != nil && !errors.Is(err, errInterrupted) { // any other failure comes of the interruption
		err = fmt.Errorf("the recording was %w", errInterrupted)
	}
	err = errors.Join(err, on.Unmount())
	switch {
	case errors.Is(err, errInterrupted):
		return nil, err
	case ctx.Err() != nil:
		return nil, errors.Join(err, fmt.Errorf("the recording was %w", errInterrupted))
	}
	if err == nil {
		err = recording.EndAtLastReset(s.Recording(), ending...)
	}
	full, _ := recording.RanOutOfRoom(s.Recording()) // without a recording, err says why
	if full {
		err = errors.Join(err, fmt.Errorf("the command ran out of room in %s, or came close to that, so nothing was measured; raise --exec-size, or set TMPDIR to a disk with room", humanize.IBytes(uint64(p.VolumeBytes))))
	}
	if err != nil {
		return nil, err
	}
	return os.Open(s.Recording())
}

func interruptions() []os.Signal {
	signals := []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT}
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	return signals
}

// run returns the marks that the recording should end with.
func (p Program) run(ctx context.Context, s scratch, on stage) (ending []string, err error) {
	if err := s.user.give(s.Point()); err != nil {
		return nil, err
	}
	family, err := adoptOrphans()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, family.end()) }()
	if p.SetUp != "" {
		if err := family.run(ctx, p.shell(p.SetUp, s)); err != nil {
			return nil, p.explain("the --setup command", p.SetUp, s.user, err)
		}
	}
	if err := on.Begin(ctx); err != nil {
		return nil, err
	}
	servers := family.living()
	shell := p.shell(p.Command, s)
	shell.Stdin = os.Stdin
	if err := family.run(ctx, shell); err != nil {
		return nil, p.explain("the command", p.Command, s.user, err)
	}
	if slices.ContainsFunc(family.living(), func(pid int) bool { return !slices.Contains(servers, pid) }) {
		ending = append(ending, recording.Cut)
	}
	// The end comes before the servers are ended: what they write as they shut down is not the command's.
	err = on.End(ctx)
	if errors.Is(err, disk.ErrNothingWritten) {
		return nil, ErrNothingWritten
	}
	return append(ending, recording.End), err
}

// shell prepares one of the program's commands, with its output on standard error.
func (p Program) shell(command string, s scratch) *exec.Cmd {
	shell := s.user.shell(command, s.Point())
	shell.Env = append(shell.Env, "OLDPWD="+p.From)
	shell.Stdout = os.Stderr
	shell.Stderr = os.Stderr
	return shell
}
