package capture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// grace is how long a process has between SIGTERM and SIGKILL.
const grace = 3 * time.Second

var errInterrupted = errors.New("interrupted, so nothing was measured")

// family is all that the program starts. This process adopts the orphans of the family, so even a daemon can be found and ended.
type family struct {
	// strangers were children of this process before: the server, and what a shell left to this process, such as the tee of >(tee log).
	strangers []int
}

func adoptOrphans() (*family, error) {
	if err := unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0); err != nil {
		return nil, fmt.Errorf("watch over the command's processes: %w", err)
	}
	return &family{children()}, nil
}

// run runs a shell to its end. After an interruption the shell may still be running.
func (f *family) run(ctx context.Context, shell *exec.Cmd) error {
	deaths := make(chan os.Signal, 1)
	signal.Notify(deaths, syscall.SIGCHLD)
	defer signal.Stop(deaths)
	if err := shell.Start(); err != nil {
		return err
	}
	outcome := make(chan error, 1)
	go func() { outcome <- shell.Wait() }()
	for {
		select {
		case <-deaths: // a script that waits for a daemon to go would wait for ever on the daemon's zombie
			f.living(shell.Process.Pid)
		case <-ctx.Done():
			return errInterrupted
		case err := <-outcome:
			status, _ := shell.ProcessState.Sys().(syscall.WaitStatus)
			if ctx.Err() != nil || status.Signaled() && status.Signal() == syscall.SIGINT {
				return errInterrupted
			}
			return err
		}
	}
}

// living returns the children that still run, and reaps the children that have ended. It skips the strangers, and the awaited children, which have a waiter of their own.
func (f *family) living(awaited ...int) (running []int) {
	for _, pid := range children() {
		if slices.Contains(f.strangers, pid) || slices.Contains(awaited, pid) {
			continue
		}
		reaped, err := unix.Wait4(pid, nil, unix.WNOHANG, nil)
		if reaped == 0 && err == nil {
			running = append(running, pid)
		}
	}
	return running
}

// end ends what still runs. The children of each ended process are adopted, and are ended next.
func (f *family) end() error {
	asked := map[int]bool{}
	for start := time.Now(); ; time.Sleep(5 * time.Millisecond) {
		running := f.living()
		if len(running) == 0 && len(f.living()) == 0 { // the first look may have missed the orphans of a process that it reaped
			return unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 0, 0, 0, 0)
		}
		if time.Since(start) > 3*grace {
			return fmt.Errorf("the command's processes %v cannot be ended; end them yourself", running)
		}
		for _, pid := range running {
			// A failure shows as a process that is still there.
			if time.Since(start) > grace {
				_ = unix.Kill(pid, unix.SIGKILL)
			} else if !asked[pid] {
				_ = unix.Kill(pid, unix.SIGTERM)
			}
			asked[pid] = true
		}
	}
}

// children returns the ids of the processes whose parent is this process.
func children() (pids []int) {
	entries, _ := os.ReadDir("/proc") // nothing mounts without /proc
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		stat, _ := os.ReadFile("/proc/" + entry.Name() + "/stat") // the process may have gone
		// The state and the parent follow the name, which is in brackets and may hold anything.
		fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
		if len(fields) > 1 && string(fields[1]) == strconv.Itoa(os.Getpid()) {
			pids = append(pids, pid)
		}
	}
	return pids
}
