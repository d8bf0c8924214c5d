package integration

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// execHome returns a working directory. When the test ends, TMPDIR must be empty, and each process in its file pids gone.
func execHome(t *testing.T) string {
	t.Helper()
	needFUSE(t)
	home, scratch := t.TempDir(), memoryDir(t)
	t.Setenv("TMPDIR", scratch)
	t.Cleanup(func() {
		checkNothingIsMounted(t, scratch)
		if left, err := os.ReadDir(scratch); err != nil || len(left) > 0 {
			t.Errorf("left %v: %v", left, err)
		}
		pids, _ := os.ReadFile(filepath.Join(home, "pids")) // not every test has this file
		for word := range strings.FieldsSeq(string(pids)) {
			pid, _ := strconv.Atoi(word) // the shell wrote the number
			if syscall.Kill(pid, 0) == nil {
				t.Errorf("left process %d: %v", pid, syscall.Kill(pid, syscall.SIGKILL))
			}
		}
	})
	return home
}

func compareExec(flags ...string) []string {
	return slices.Concat(strings.Fields("womfs compare --counting --json --exec-size=16M --erase-block=64k"), flags)
}

func TestExecMeasuresTheCommandAndNotItsSetUp(t *testing.T) {
	home := execHome(t)
	testkit.Must(t, os.WriteFile(filepath.Join(home, "input"), testkit.Noise(1, 1<<20), 0o644))
	o := try(t, home, compareExec("--record=kept", "--report=page.html",
		"--setup", `cp "$OLDPWD/input" cold; cp cold hot; echo from the set-up`,
		"--exec", `echo once >>"$OLDPWD/runs"; for _ in 1 2 3; do dd if=/dev/zero of=hot bs=128 count=2048 conv=notrunc status=none; done; echo x >'<b>'; echo from the command`)...)
	var rows, again []result
	if o.code != 0 || json.Unmarshal([]byte(o.stdout), &rows) != nil || !strings.Contains(o.stderr, "from the set-up\nfrom the command\n") {
		t.Fatalf("%+v", o)
	}
	coded := rows[1]
	if got := coded.Host.BytesWritten / uint64(coded.Run.Passes); got != 3*256<<10+2 || coded.Run.DataBytes != 2<<20+blockSize || !coded.Run.Steady || *coded.EraseReduction < 2 {
		t.Errorf("%d bytes a pass, a reduction of %v, %+v", got, *coded.EraseReduction, coded.Run)
	}
	page := string(readFile(t, filepath.Join(home, "page.html")))
	if string(readFile(t, filepath.Join(home, "runs"))) != "once\n" || !strings.Contains(page, ">/hot<") || !strings.Contains(page, ">/&lt;b&gt;<") || strings.Contains(page, ">/cold<") {
		t.Error("the command did not run once, or the page lacks its files")
	}
	testkit.Must(t, json.Unmarshal([]byte(run(t, home, strings.Fields("womfs compare --counting --json --erase-block=64k --trace=kept")...)), &again))
	if !reflect.DeepEqual(again[1].Stats, coded.Stats) {
		t.Errorf("the kept recording gives %+v, not %+v", again[1].Stats, coded.Stats)
	}
}

// A journal that is made and deleted again and again must not walk through the volume.
func TestTheFiguresOfExecDoNotDependOnItsRoom(t *testing.T) {
	home := execHome(t)
	for _, size := range []string{"2M", "32M"} {
		var r result
		command := "for _ in $(seq 40); do head -c 256k /dev/zero >journal; rm journal; cat .womfs/stats >/dev/null; done"
		testkit.Must(t, json.Unmarshal([]byte(run(t, home, "womfs", "run", "--counting", "--json", "--passes=1", "--exec-size", size, "--exec", command)), &r))
		if r.Run.DataBytes != 256<<10 || r.Host.BytesTrimmed != r.Host.BytesWritten {
			t.Errorf("in %s: %d bytes of data, %+v", size, r.Run.DataBytes, r.Host)
		}
	}
}

func TestExecSaysWhyItHasNoFiguresAndLeavesNothing(t *testing.T) {
	home := execHome(t)
	for words, flags := range map[string][]string{
		"the command failed, so nothing was measured: exit status 3": {"--exec", "echo x >file; exit 3"},
		"signal: killed":             {"--exec", "kill -9 $$"},
		"exit status 127":            {"--exec", "./absent"},
		"the --setup command failed": {"--setup", "false", "--exec", `touch "$OLDPWD/ran"`},
		"wrote nothing to the mount": {"--exec", "mkdir only; touch names"},
		"wrote nothing":              {"--setup", "echo x >file", "--exec", "true"},
		"nothing to measure":         {"--setup", "echo x >file", "--exec", "cat file; rm file"},
		"ran out of room":            {"--exec", "head -c 17M /dev/zero >file; true"},
		"raise --exec-size":          {"--exec", "head -c 17M /dev/zero >file"},
		"lower --exec-size":          {"--exec", "true", "--exec-size=9T"},
	} {
		refused(t, home, 1, words, compareExec(append(flags, "--record=kept")...)...)
	}
	if left := run(t, home, "ls", "-A"); left != "" {
		t.Errorf("left %s", left)
	}
}

// leaveRunning starts a daemon and a background job in the mount.
const leaveRunning = `
	echo x >file
	setsid sh -c 'echo $$ >>"$0"; exec sleep 600' "$OLDPWD/pids" 3>>file &
	sleep 600 & echo $! >>"$OLDPWD/pids"
	until [ $(wc -l <"$OLDPWD/pids") = 2 ]; do sleep 0.01; done
`

//womfs:concurrent
func TestExecEndsWhatTheCommandLeftRunning(t *testing.T) {
	o := try(t, execHome(t), compareExec("--passes=1", "--exec", leaveRunning)...)
	if o.code != 0 || !strings.Contains(o.stderr, "left processes running") || !strings.Contains(o.stdout, `"cut_short": true`) {
		t.Errorf("%+v", o)
	}
}

func TestAServerOfTheSetUpCountsOnlyWhileTheCommandRuns(t *testing.T) {
	const server = `mkfifo ask done; (
		trap 'head -c 1M /dev/zero >shutdown; exit' TERM
		exec 3>served; read _ <ask; printf %8192s >&3; printf '\n' >done; while :; do sleep 0.01; done
	) & echo $! >"$OLDPWD/pids"`
	o := try(t, execHome(t), compareExec("--passes=1", "--setup", server, "--exec", "echo >ask; cat done")...)
	var rows []result
	if o.code != 0 || strings.Contains(o.stderr, "left processes") || json.Unmarshal([]byte(o.stdout), &rows) != nil || rows[0].Host.BytesWritten != 8192 {
		t.Errorf("%+v", o)
	}
}

//womfs:concurrent
func TestExecEndsNoProcessThatWasThereBefore(t *testing.T) {
	home := execHome(t)
	script := `"$@" > >(cat >table; touch whole) 2> >(cat >log) --record >(cat >kept)`
	run(t, home, append([]string{"bash", "-c", script, "bash"}, compareExec("--passes=1", "--exec", "echo x >file; echo said")...)...)
	eventually(t, "the readers have all", func() bool {
		return try(t, home, "sh", "-c", "test -e whole && grep -q erase_reduction table && grep -q said log && grep -q ,end, kept").code == 0
	})
}

//womfs:concurrent
func TestAnInterruptedExecLeavesNothing(t *testing.T) {
	for name, send := range map[string]func(pid int) error{
		"Ctrl-C":  func(pid int) error { return syscall.Kill(-pid, syscall.SIGINT) },
		"SIGTERM": func(pid int) error { return syscall.Kill(pid, syscall.SIGTERM) },
	} {
		t.Run(name, func(t *testing.T) {
			home := execHome(t)
			var stderr bytes.Buffer
			command := compareExec("--record=kept", "--exec", leaveRunning+`touch "$OLDPWD/ready"; sleep 600`)
			womfs := exec.Command(command[0], command[1:]...)
			womfs.Dir = home
			womfs.Stderr = &stderr
			womfs.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
			testkit.Must(t, womfs.Start())
			eventually(t, "the command runs", func() bool { return try(t, home, "test", "-e", "ready").code == 0 })
			testkit.Must(t, send(womfs.Process.Pid))
			if err := womfs.Wait(); err == nil || !strings.Contains(stderr.String(), "the command was interrupted") || run(t, home, "ls") != "pids\nready\n" {
				t.Errorf("%v: %s", err, &stderr)
			}
		})
	}
}

func TestExecRunsTheCommandAndItsSetUpAsAnotherUser(t *testing.T) {
	needRoot(t)
	home := execHome(t)
	want := shell(t, home, `echo "$(id nobody) nobody nobody $(getent passwd nobody | cut -d: -f6)"`)
	const who = `echo "$(id) $USER $LOGNAME $HOME"; test -O . && test ! -w .. && echo x >>"$PWD/file"`
	for _, name := range []string{"nobody", strings.TrimSpace(run(t, home, "id", "-u", "nobody"))} {
		o := try(t, home, compareExec("--passes=1", "--user", name, "--setup", who, "--exec", who)...)
		if o.code != 0 || !strings.HasPrefix(o.stderr, want+want) || !strings.Contains(o.stdout, "--user="+name) {
			t.Errorf("want %q twice: %+v", want, o)
		}
	}
	shell(t, home, `cat >s.yaml <<'END'
settings: {counting: true, erase-block: 64k, passes: 1}
loads: {own: {user: nobody, exec: 'test $(id -un) = nobody && echo x >file'}}
rows: {raw: {code: raw}}
END
womfs study s.yaml --out out`)
}

func TestExecSaysAtOnceWhyItCannotBeAnotherUser(t *testing.T) {
	needRoot(t)
	needTools(t, "setpriv")
	home := execHome(t)
	refused(t, home, 1, `"no-such-user" is not in /etc/passwd`, compareExec("--user=no-such-user", "--exec=true")...)
	refused(t, home, 2, "--user goes with --exec", "womfs", "run", "--workload=uniform", "--data=1M", "--user=nobody")
	refused(t, "/", 1, "--user root needs root", append([]string{"setpriv", "--reuid=65534"}, compareExec("--user=root", "--exec=true")...)...)
	testkit.Must(t, os.Chmod(home, 0o700))
	refused(t, home, 1, "set TMPDIR to a directory that nobody can reach", append([]string{"env", "TMPDIR=" + home}, compareExec("--user=nobody", "--exec=true")...)...)
	const study = "rows: {raw: {code: raw}}\nloads:\n  first: {exec: touch $OLDPWD/ran}\n  second: {user: no-such-user, exec: sync}\n"
	testkit.Must(t, os.WriteFile(filepath.Join(home, "s.yaml"), []byte(study), 0o644))
	refused(t, home, 1, `line 4: the load "second": --user`, "womfs", "study", "s.yaml", "--out", "out")
	if left := run(t, home, "ls", "-A"); left != "out\ns.yaml\n" {
		t.Errorf("left %s", left)
	}
}

func TestTheAdviceOnAFailedCommandFitsItsCause(t *testing.T) {
	needRoot(t)
	needTools(t, "setpriv")
	home := execHome(t)
	testkit.Must(t, os.Chmod(home, 0o700), os.WriteFile(filepath.Join(home, "input"), nil, 0o644))
	for advice, flags := range map[string][]string{
		`write "$OLDPWD/input"`:      {"--exec", "cat <./input"},
		"give --user NAME":           {"--exec", "setpriv --reuid=65534 touch file"},
		`who cannot enter "$OLDPWD"`: {"--user=nobody", "--exec", `cp "$OLDPWD/input" .`},
		"empty directory, as nobody": {"--user=nobody", "--setup=false", "--exec=true"},
	} {
		o := try(t, home, compareExec(flags...)...)
		if o.code != 1 || !strings.Contains(o.stderr, advice) || strings.Contains(o.stderr, "OLDPWD") != strings.Contains(advice, "OLDPWD") {
			t.Errorf("want %q: %+v", advice, o)
		}
	}
}
