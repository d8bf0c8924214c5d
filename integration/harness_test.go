package integration

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/womfs/womfs/internal/testkit"
)

const (
	blockSize = 4096
	// hangLimit only turns a hang into a failure. It is no speed target.
	hangLimit = 5 * time.Minute
)

// TestMain builds womfs and puts it first on the PATH.
func TestMain(m *testing.M) {
	bin, err := os.MkdirTemp("", "womfs-bin-")
	if err == nil {
		err = errors.Join(os.Chmod(bin, 0o755), build(filepath.Join(bin, "womfs")), os.Setenv("PATH", bin+":"+os.Getenv("PATH")+":/usr/sbin:/sbin"))
	}
	code := 1
	if err == nil {
		code = m.Run()
	}
	err = errors.Join(err, os.RemoveAll(bin))
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		code = 1
	}
	os.Exit(code)
}

// build compiles womfs, with the race detector if these tests have it.
func build(output string, flags ...string) error {
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		flags = append(flags, "-race")
	}
	if text, err := exec.Command("go", slices.Concat([]string{"build", "-o", output}, flags, []string{"../cmd/womfs"})...).CombinedOutput(); err != nil {
		return fmt.Errorf("build womfs: %w\n%s", err, text)
	}
	return nil
}

func unavailable(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

func needTools(t testing.TB, tools ...string) {
	t.Helper()
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil {
			unavailable(t, tool+" is not installed; make test installs it")
		}
	}
}

func needRoot(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		unavailable(t, "this test needs root")
	}
}

func needFUSE(t testing.TB) {
	t.Helper()
	device, err := os.OpenFile("/dev/fuse", os.O_RDWR, 0)
	if err != nil {
		unavailable(t, "cannot mount: "+err.Error())
	}
	testkit.Must(t, device.Close())
	if os.Geteuid() != 0 {
		needTools(t, "fusermount3")
		return
	}
	if text, err := exec.Command("unshare", "--mount", "true").CombinedOutput(); err != nil {
		unavailable(t, "cannot mount: "+string(text))
	}
}

// outcome is what a command printed and how it ended.
type outcome struct {
	stdout, stderr string
	code           int
}

func try(t testing.TB, dir string, command ...string) outcome {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), hangLimit)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = dir, &stdout, &stderr, 10*time.Second
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) || ctx.Err() != nil {
		t.Fatalf("%v: %v\n%s", command, errors.Join(err, ctx.Err()), &stderr)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// run returns the output of a command that must succeed.
func run(t testing.TB, dir string, command ...string) string {
	t.Helper()
	o := try(t, dir, command...)
	if o.code != 0 {
		t.Fatalf("%v: exit %d\n%s%s", command, o.code, o.stdout, o.stderr)
	}
	return o.stdout
}

func shell(t testing.TB, dir, script string) string {
	t.Helper()
	return run(t, dir, "bash", "-euo", "pipefail", "-c", script)
}

// refused checks that a command fails with an exit code and a message that has the given words.
func refused(t testing.TB, dir string, code int, words string, command ...string) {
	t.Helper()
	if o := try(t, dir, command...); o.code != code || !strings.Contains(o.stdout+o.stderr, words) || strings.Contains(o.stderr, "goroutine") {
		t.Errorf("%v: want exit %d and %q, got %d:\n%s%s", command, code, words, o.code, o.stdout, o.stderr)
	}
}

func eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	testkit.Must(t, err)
	return data
}

func writeAt(path string, data []byte, offset int64) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o644)
	if err != nil {
		return err
	}
	_, err = file.WriteAt(data, offset)
	return errors.Join(err, file.Close())
}

func xattr(t testing.TB, path, name string) string {
	t.Helper()
	value := make([]byte, 100)
	n, err := syscall.Getxattr(path, name, value)
	testkit.Must(t, err)
	return string(value[:n])
}
