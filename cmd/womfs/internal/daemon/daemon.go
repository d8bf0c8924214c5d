// Package daemon runs this program again in the background, and waits until that copy is ready.
package daemon

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"syscall"

	"golang.org/x/sys/unix"
)

const (
	// childVariable is set in the environment of the background copy.
	childVariable = "WOMFS_DAEMON"
	// readyDescriptor is the pipe on which that copy says that it is ready.
	readyDescriptor = 3
)

// IsChild reports whether this process is the background copy.
func IsChild() bool { return os.Getenv(childVariable) != "" }

// Start runs the same command line in a session of its own. Until the copy calls
// Ready it shares standard error. If it exits first, the error is an *exec.ExitError.
func Start() error {
	self, err := os.Executable()
	if err != nil {
		return fmt.Errorf("find this program: %w", err)
	}
	ready, signal, err := os.Pipe()
	if err != nil {
		return err
	}
	child := exec.Command(self, os.Args[1:]...)
	child.Env = append(os.Environ(), childVariable+"=1")
	child.Stderr = os.Stderr
	child.ExtraFiles = []*os.File{signal}
	child.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := errors.Join(child.Start(), signal.Close()); err != nil {
		return fmt.Errorf("start the server: %w", err)
	}
	if _, err := io.ReadFull(ready, make([]byte, 1)); err == nil {
		return ready.Close()
	}
	return errors.Join(child.Wait(), ready.Close())
}

// Ready lets Start return. It first lets go of the caller's directory and standard error,
// so that it holds neither a disk nor a pipeline open. Standard error then goes to the witness.
func Ready(w *Witness) error {
	if err := errors.Join(os.Chdir("/"), unix.Dup3(int(w.input.Fd()), unix.Stderr, 0), debug.SetCrashOutput(nil, debug.CrashOptions{})); err != nil {
		return err
	}
	ready := os.NewFile(readyDescriptor, "ready")
	_, _ = ready.Write([]byte{1}) // a caller that has gone does not need telling
	return ready.Close()
}
