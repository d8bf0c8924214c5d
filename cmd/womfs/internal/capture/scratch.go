package capture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs"
)

// unmountTimeout is how long a process that is none of ours may keep the mount busy.
const unmountTimeout = 30 * time.Second

// scratch is a temporary volume. Its server is another process, since one that starts a program in its own mount can deadlock.
type scratch struct {
	home, volume, point, recording string
	// user is who works in it.
	user *account

	server *exec.Cmd
	log    bytes.Buffer
	// exited is closed once the server has ended with serverErr.
	exited    chan struct{}
	serverErr error
}

func newScratch(bytes int64, user *account) (*scratch, error) {
	parent, err := filepath.Abs(os.TempDir())
	if err != nil {
		return nil, err
	}
	home, err := os.MkdirTemp(parent, "womfs-exec-")
	if err != nil {
		return nil, fmt.Errorf("make a temporary volume; set TMPDIR to a directory that you can write to: %w", err)
	}
	m := &scratch{home: home, volume: filepath.Join(home, "volume"), point: filepath.Join(home, "mnt"), recording: filepath.Join(home, "recording"), user: user}
	if err := m.format(bytes); err != nil {
		return nil, errors.Join(err, m.remove())
	}
	return m, nil
}

// format makes the volume uncoded, which is smallest and quickest. A recording is the same with any code.
func (m *scratch) format(bytes int64) error {
	const levels, sparePercent = 16, 10
	code, err := blockdev.NewCode("raw", "frontier", levels)
	if err != nil {
		return err
	}
	if err := m.user.letThrough(m.home); err != nil {
		return err
	}
	if err := os.Mkdir(m.point, 0o755); err != nil {
		return err
	}
	if err := fs.PrepareMount(m.volume, m.point); err != nil {
		return err
	}
	if err := fs.Format(m.volume, code, blockdev.Size{Usable: bytes, SparePercent: sparePercent}); err != nil {
		return fmt.Errorf("make the command's volume; lower --exec-size, or set TMPDIR to a disk with room: %w", err)
	}
	return nil
}

// mount starts the server, and waits until it answers.
func (m *scratch) mount(ctx context.Context) error {
	self, err := os.Executable()
	if err != nil {
		return fmt.Errorf("find this program: %w", err)
	}
	options := "writeback"
	if m.user != nil {
		options += ",allow_other"
	}
	server := exec.Command(self, "mount", "--foreground", "-o", options, "--record", m.recording, m.volume, m.point)
	server.Stderr = &m.log
	// It must outlive a Ctrl-C for as long as the program does, but not this process.
	server.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGTERM}
	if err := server.Start(); err != nil {
		return fmt.Errorf("start the server: %w", err)
	}
	m.server = server
	m.exited = make(chan struct{})
	go func() {
		m.serverErr = server.Wait()
		close(m.exited)
	}()
	for ctx.Err() == nil {
		if _, err := os.Stat(filepath.Join(m.point, ".womfs")); err == nil {
			return nil
		}
		select {
		case <-m.exited:
			return errors.New("the command did not run")
		case <-time.After(5 * time.Millisecond):
		}
	}
	return fmt.Errorf("the recording was %w", errInterrupted)
}

// unmount ends the server, and returns why its recording cannot be trusted, if so.
func (m *scratch) unmount() error {
	if m.server == nil {
		return nil
	}
	if err := fs.Unmount(m.point); err != nil {
		_ = m.server.Process.Signal(syscall.SIGTERM) // which takes even a busy mount away, unless the server has ended already
	}
	select {
	case <-m.exited:
	case <-time.After(unmountTimeout):
		_ = m.server.Process.Kill() // it may just have ended
		<-m.exited
	}
	if m.serverErr == nil {
		return nil
	}
	_ = fs.Unmount(m.point) // a server that died leaves its mount, and remove says if that stays
	return fmt.Errorf("the temporary mount failed: %w\n%s", m.serverErr, bytes.TrimSpace(m.log.Bytes()))
}

// remove never walks into the mountpoint.
func (m *scratch) remove() error {
	err := errors.Join(os.RemoveAll(m.volume), os.RemoveAll(m.recording))
	pointErr := os.Remove(m.point)
	if !errors.Is(pointErr, os.ErrNotExist) {
		err = errors.Join(err, pointErr)
	}
	if err == nil {
		err = os.RemoveAll(m.home) // the program may have written beside its mount
	}
	if err != nil {
		return fmt.Errorf("remove the temporary volume: %w", err)
	}
	return nil
}
