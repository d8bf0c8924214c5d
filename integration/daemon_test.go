package integration

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/womfs/womfs/internal/testkit"
)

//womfs:concurrent
func TestSignalsThatComeTogetherAreOneRequest(t *testing.T) {
	v := newVolume(t, "--size", "1M")
	for _, second := range []syscall.Signal{syscall.SIGHUP, syscall.SIGINT} {
		file, err := os.Create(v.mount().path("file"))
		testkit.Must(t, errors.Join(err, v.server.Process.Signal(syscall.SIGTERM), v.server.Process.Signal(second)))
		eventually(t, "the mount is gone", func() bool { return !v.mounted() })
		time.Sleep(100 * time.Millisecond) // for a wrong exit to happen
		_, err = file.WriteString("kept")
		if err := errors.Join(err, file.Close(), v.wait()); err != nil {
			t.Errorf("SIGTERM with %v: %v", second, err)
		}
	}
}

// backgroundProcesses returns the server of the volume and its witness, each as 0 if it has ended.
func (v *volume) backgroundProcesses() (server, witness int) {
	commands, err := filepath.Glob("/proc/[0-9]*/cmdline")
	testkit.Must(v.t, err)
	for _, path := range commands {
		command, _ := os.ReadFile(path) // it may have ended
		pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
		if strings.Contains(string(command), "\x00mount\x00"+v.dir+"\x00") {
			server = pid
		} else if strings.Contains(string(command), "\x00report-crash\x00"+v.dir+"\x00") {
			witness = pid
		}
	}
	return server, witness
}

func TestABackgroundServerSaysHowItEnded(t *testing.T) {
	v, temporary := newVolume(t, "--size", "1M"), t.TempDir()
	for _, c := range []struct {
		signal              syscall.Signal
		option, log, keptIn string
	}{
		{syscall.SIGTERM, "rw", "", ""},
		{syscall.SIGBUS, "rw", "crashed", v.dir},
		{syscall.SIGABRT, "ro", "crashed", temporary},
		{syscall.SIGKILL, "rw", "was killed", ""},
	} {
		work := t.TempDir()
		run(t, work, "env", "TMPDIR="+temporary, "womfs", "mount", v.dir, v.mnt, "-o", c.option, "--log", "log")
		server, witness := v.backgroundProcesses()
		if server == 0 || witness == 0 {
			t.Fatalf("the server is %d, and its witness %d", server, witness)
		}
		testkit.Must(t, syscall.Kill(server, c.signal))
		eventually(t, "both have ended", func() bool {
			server, witness := v.backgroundProcesses()
			return server+witness == 0
		})
		_, log, _ := strings.Cut(string(readFile(t, filepath.Join(work, "log"))), "the server of ")
		if !strings.Contains(log, c.log) || (log == "") != (c.log == "") || strings.Contains(log, "goroutine") != (c.keptIn != "") {
			t.Errorf("%v: the log says %q", c.signal, log)
		}
		for _, dir := range []string{v.dir, temporary} {
			got := shell(t, dir, "find . -name 'womfs-crash-*.log' -exec cat {} ';' -delete")
			if strings.Contains(got, "goroutine") != (dir == c.keptIn) {
				t.Errorf("%v: the trace in %s is %q", c.signal, dir, got)
			}
		}
	}
}
