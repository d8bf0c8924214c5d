// Package capture runs a program once in a temporary mount, and records what it asks of the device.
package capture

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/fs"
)

// Program is shell commands, which run with the mount as their working directory.
type Program struct {
	// SetUp runs first, unless it is empty. A reset of the stats follows it.
	SetUp, Command string
	// VolumeBytes is the room that they have.
	VolumeBytes int64
}

// Record runs the program, and returns its recording as a file with no name. However
// it ends, no process, mount or file is left. It warns of processes that it had to end.
func (p Program) Record(warn func(string)) (recording *os.File, err error) {
	ctx, stop := signal.NotifyContext(context.Background(), interruptions()...)
	defer stop()
	m, err := newScratch(p.VolumeBytes)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, m.remove()) }()

	ended := 0
	err = m.mount(ctx)
	if err == nil {
		ended, err = p.run(ctx, m)
	}
	err = errors.Join(err, m.unmount())
	if ctx.Err() != nil && !errors.Is(err, errInterrupted) {
		err = errors.Join(err, fmt.Errorf("the recording was %w", errInterrupted))
	}
	if err != nil {
		return nil, err
	}
	if ended > 0 {
		warn(fmt.Sprintf("the command left processes running, which were ended (%d); if they had more to write, end the command with wait", ended))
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

// run also returns how many processes were still running at the end.
func (p Program) run(ctx context.Context, m *scratch) (ended int, err error) {
	family, err := adoptOrphans(m.server.Process.Pid)
	if err != nil {
		return 0, err
	}
	err = p.runBoth(ctx, family, m)
	ended, endErr := family.end()
	return ended, errors.Join(err, endErr)
}

func (p Program) runBoth(ctx context.Context, family *family, m *scratch) error {
	if p.SetUp != "" {
		if err := family.runShell(ctx, p.SetUp, m.point, nil); err != nil {
			return p.explain("the --setup command", err)
		}
		if err := fs.ResetStats(m.point); err != nil {
			return err
		}
	}
	if err := family.runShell(ctx, p.Command, m.point, os.Stdin); err != nil {
		return p.explain("the command", err)
	}
	return nil
}

func (p Program) explain(what string, err error) error {
	if errors.Is(err, errInterrupted) {
		return fmt.Errorf("%s was %w", what, errInterrupted)
	}
	return fmt.Errorf("%s failed, so nothing was measured: %w. It runs in a new volume of %s (--exec-size), and finds your directory as \"$OLDPWD\"",
		what, err, humanize.IBytes(uint64(p.VolumeBytes)))
}
