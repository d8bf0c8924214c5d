package capture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs"
)

// unmountTimeout is how long a process that womfs did not start may keep the mount busy.
const unmountTimeout = 30 * time.Second

// volume is the stage of womfs itself. Its server is another process, since a process that starts a program in its own mount can deadlock.
type volume struct {
	scratch
	bytes   int64
	options []string

	server *exec.Cmd
	log    bytes.Buffer
	// exited is closed once the server has ended with serverErr.
	exited    chan struct{}
	serverErr error
}

func (v *volume) dir() string { return filepath.Join(string(v.Home), "volume") }

// format makes the volume uncoded, which is smallest and quickest. A recording is the same with any code.
func (v *volume) format() error {
	const levels, sparePercent = 16, 10
	code, err := blockdev.NewCode("raw", "frontier", levels)
	if err != nil {
		return err
	}
	if err := fs.PrepareMount(v.dir(), v.Point()); err != nil {
		return err
	}
	if err := fs.Format(v.dir(), code, blockdev.Size{Usable: v.bytes, SparePercent: sparePercent}); err != nil {
		return fmt.Errorf("make the command's volume; lower --exec-size, or set TMPDIR to a disk with room: %w", err)
	}
	return nil
}

// Mount makes the volume, starts the server, and waits until the server answers.
func (v *volume) Mount(ctx context.Context) error {
	if err := v.format(); err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return fmt.Errorf("find this program: %w", err)
	}
	options := strings.Join(append(v.options, "writeback"), ",")
	if v.user != nil {
		options += ",allow_other"
	}
	server := exec.Command(self, "mount", "--foreground", "-o", options, "--record", v.Recording(), v.dir(), v.Point())
	server.Stderr = &v.log
	// The server must outlive a Ctrl-C for as long as the program does, but must not outlive this process.
	server.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGTERM}
	if err := server.Start(); err != nil {
		return fmt.Errorf("start the server: %w", err)
	}
	v.server = server
	v.exited = make(chan struct{})
	go func() {
		v.serverErr = server.Wait()
		close(v.exited)
	}()
	for ctx.Err() == nil {
		if _, err := os.Stat(filepath.Join(v.Point(), ".womfs")); err == nil {
			return nil
		}
		select {
		case <-v.exited:
			return errors.New("the command did not run")
		case <-time.After(5 * time.Millisecond):
		}
	}
	return fmt.Errorf("the recording was %w", errInterrupted)
}

func (v *volume) Begin(context.Context) error { return fs.ResetStats(v.Point()) }
func (v *volume) End(context.Context) error   { return fs.ResetStats(v.Point()) }

func (v *volume) Unmount() error { return errors.Join(v.stopServer(), os.RemoveAll(v.dir())) }

func (v *volume) stopServer() error {
	if v.server == nil {
		return nil
	}
	if err := fs.Unmount(v.Point()); err != nil {
		_ = v.server.Process.Signal(syscall.SIGTERM) // SIGTERM takes even a busy mount away, unless the server has ended already
	}
	select {
	case <-v.exited:
	case <-time.After(unmountTimeout):
		_ = v.server.Process.Kill() // the server may just have ended
		<-v.exited
	}
	if v.serverErr == nil {
		return nil
	}
	_ = fs.Unmount(v.Point()) // a server that died leaves its mount, and remove says if the mount stays
	return fmt.Errorf("the temporary mount failed: %w\n%s", v.serverErr, bytes.TrimSpace(v.log.Bytes()))
}
