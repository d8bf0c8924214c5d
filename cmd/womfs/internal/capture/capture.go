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
	"syscall"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/fs"
	"github.com/womfs/womfs/internal/recording"
)

// Program is shell commands, which run with the mount as their working directory.
type Program struct {
	// SetUp runs first, unless it is empty. A reset of the stats follows it.
	SetUp, Command string
	// From is the directory that they find as "$OLDPWD". If it is empty, that is the working directory of womfs.
	From string
	// User is the name or number of whoever runs them. If it is empty, that is whoever runs womfs.
	User string
	// VolumeBytes is the room that they have.
	VolumeBytes int64
}

// Check finds what this machine lacks for the program, without running anything.
func (p Program) Check() error {
	_, err := findAccount(p.User)
	return err
}

// Record runs the program, and returns its recording as a file with no name. However it ends, no process, mount or file is left.
func (p Program) Record() (_ *os.File, err error) {
	ctx, stop := signal.NotifyContext(context.Background(), interruptions()...)
	defer stop()
	p.From, err = filepath.Abs(p.From)
	if err != nil {
		return nil, err
	}
	as, err := findAccount(p.User)
	if err != nil {
		return nil, err
	}
	m, err := newScratch(p.VolumeBytes, as)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, m.remove()) }()

	var ending []string
	err = m.mount(ctx)
	if err == nil {
		ending, err = p.run(ctx, m)
	}
	err = errors.Join(err, m.unmount())
	switch {
	case errors.Is(err, errInterrupted):
		return nil, err
	case ctx.Err() != nil:
		return nil, errors.Join(err, fmt.Errorf("the recording was %w", errInterrupted))
	}
	if err == nil {
		err = recording.EndAtLastReset(m.recording, ending...)
	}
	full, _ := recording.RanOutOfRoom(m.recording) // without a recording, err says why
	if full {
		err = errors.Join(err, fmt.Errorf("the command ran out of room in %s, so nothing was measured; raise --exec-size, or set TMPDIR to a disk with room", humanize.IBytes(uint64(p.VolumeBytes))))
	}
	if err != nil {
		return nil, err
	}
	return os.Open(m.recording)
}

func interruptions() []os.Signal {
	signals := []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT}
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	return signals
}

// run returns the marks that the recording should end with.
func (p Program) run(ctx context.Context, m *scratch) (ending []string, err error) {
	if err := m.user.give(m.point); err != nil {
		return nil, err
	}
	family, err := adoptOrphans()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, family.end()) }()
	if p.SetUp != "" {
		if err := family.run(ctx, p.shell(p.SetUp, m)); err != nil {
			return nil, p.explain("the --setup command", p.SetUp, m.user, err)
		}
		if err := fs.ResetStats(m.point); err != nil {
			return nil, err
		}
	}
	servers := family.living()
	shell := p.shell(p.Command, m)
	shell.Stdin = os.Stdin
	if err := family.run(ctx, shell); err != nil {
		return nil, p.explain("the command", p.Command, m.user, err)
	}
	if slices.ContainsFunc(family.living(), func(pid int) bool { return !slices.Contains(servers, pid) }) {
		ending = append(ending, recording.Cut)
	}
	// A reset takes in all that the kernel still holds, and marks the end: what a server writes as it is shut down is not the command's.
	return append(ending, recording.End), fs.ResetStats(m.point)
}

// shell prepares one of the program's commands, with its output on standard error.
func (p Program) shell(command string, m *scratch) *exec.Cmd {
	shell := m.user.shell(command, m.point)
	shell.Env = append(shell.Env, "OLDPWD="+p.From)
	shell.Stdout = os.Stderr
	shell.Stderr = os.Stderr
	return shell
}
