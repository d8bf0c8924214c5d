package integration

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/internal/testkit"
)

// result is what run and compare print.
type result struct {
	blockdev.Stats
	Run            experiment.Method
	EraseReduction *float64 `json:"erase_reduction"`
}

func replayOnce(t *testing.T, trace string, flags ...string) (r result) {
	t.Helper()
	command := append([]string{"womfs", "run", "--json", "--passes=1", "--precondition=false", "--trace", trace}, flags...)
	testkit.Must(t, json.Unmarshal([]byte(run(t, "/", command...)), &r))
	return r
}

func (v *volume) files() (files []blockdev.FileWrites) {
	v.t.Helper()
	testkit.Must(v.t, json.Unmarshal([]byte(v.womfs("stats", v.mnt, "--files", "--json")), &files))
	return files
}

func TestAReplayHasTheMountsCounters(t *testing.T) {
	inBothCacheModes(t, testAReplayHasTheMountsCounters)
}

// Several threads make random calls, on a chip so small that writes wait for checkpoints, and resets fall among them.
func testAReplayHasTheMountsCounters(t *testing.T, mountFlags []string) {
	trace := filepath.Join(t.TempDir(), "trace")
	v := newVolumeInMemory(t, "--size", "3M", "--erase-block", "64k", "--code", "raw").with(mountFlags).mount("--record", trace)
	var running sync.WaitGroup
	for seed := range uint64(3) {
		running.Go(func() {
			random, root := rand.New(rand.NewPCG(seed, 1)), v.path(fmt.Sprint(seed))
			_ = os.Mkdir(root, 0o755) // the totals below show if nothing worked
			for step := range 1500 {
				_, call := operation(random)
				_ = call(root) // many are meant to fail
				_, _ = os.ReadFile(root + "/a")
				_ = writeAt(root+"/busy", make([]byte, 20000), random.Int64N(400<<10))
				if seed == 0 && step%100 == 0 && step < 500 {
					_ = os.WriteFile(v.path(".womfs/reset"), []byte{1}, 0)
				}
			}
		})
	}
	running.Wait()
	want, files := v.stats(), v.files()
	v.umount()
	for _, flags := range [][]string{nil, {"--counting", "--timing=femu", "--arrivals=trace"}} {
		got := replayOnce(t, trace, flags...)
		forHost := got.Programs.Total - got.Programs.Relocated
		if got.Host != want.Host || forHost != want.Programs.Total-want.Programs.Relocated || got.Device.UsedBytes != want.Device.UsedBytes {
			t.Errorf("the mount has %+v, %+v, %d used; the replay %+v, %+v, %d used",
				want.Host, want.Programs, want.Device.UsedBytes, got.Host, got.Programs, got.Device.UsedBytes)
		}
		recording := got.Run.Trace.Recording
		if !reflect.DeepEqual(recording.Files, files) || !recording.Complete || recording.SetUpRequests == 0 {
			t.Errorf("the mount has %+v, and the replay %+v", files, recording)
		}
	}
	var programs uint64
	for _, f := range files {
		programs += f.Programs
	}
	if h := want.Host; programs != want.Programs.Total-want.Programs.Relocated || min(h.BytesRead, h.BytesTrimmed, h.Writes, want.Erases.Total) == 0 {
		t.Errorf("the files have %d programs, and the mount %+v, %+v", programs, h, want.Programs)
	}
}

func TestFilesCountUnderTheirNames(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "4M").mount()
	shell(t, v.mnt, "mkdir -p old/deep; echo x >old/deep/kept")
	v.remount()
	shell(t, v.mnt, `
		put() { dd if=/dev/zero bs=4k count=$1 status=none; }
		for _ in 1 2 3 4; do put 5 >journal; rm journal; done
		exec 3>>old/deep/kept; put 1 >&3
		mv old new; put 4 >&3
		exec 3>draft; put 7 >&3; mv draft final; put 6 >&3
		ln final link; rm final; put 5 >&3
		rm link; put 4 >&3
		put 3 >$'=a  "b,\e[2J\n\xff\\'`)
	got := ""
	for _, f := range v.files() {
		got += fmt.Sprintln(f.Name, f.Programs, f.Bytes/blockSize)
	}
	const odd = `/=a  "b,\x1b[2J\n\xff\\`
	want := "/journal 20 20\n/link 9 9\n/new/deep/kept 8 4\n/draft 7 7\n/final 6 6\n" + odd + " 3 3\n/old/deep/kept 2 1\n"
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if table := v.womfs("stats", v.mnt, "--files"); !strings.Contains(table, "36.4%  80 KiB   /journal\n") || !strings.Contains(table, odd+"\n") {
		t.Error(table)
	}
	if text := v.womfs("stats", v.mnt, "--files", "--csv"); !strings.Contains(text, "\n\""+strings.ReplaceAll(odd, `"`, `""`)+`",3,12288,`) {
		t.Error(text)
	}
	v.womfs("stats", v.mnt, "--reset")
	if left := v.files(); len(left) != 0 {
		t.Errorf("after a reset: %v", left)
	}
	v.umount()
	refused(t, "/", 1, "is not mounted", "womfs", "stats", v.dir, "--files")
}

//womfs:concurrent
func TestARecordingThatCannotGoOnFailsNoWriteAndSaysSo(t *testing.T) {
	trace := filepath.Join(hostDisk(t, "-t", "tmpfs", "-o", "size=64k", "tmpfs"), "trace")
	v := newVolumeInMemory(t, "--size", "1M").mount("--record", trace)
	shell(t, v.mnt, "echo x >file; test $(cat .womfs/recording) = ok; dd if=/dev/zero of=file bs=100 count=5000 status=none")
	for _, command := range []string{"stats", "umount"} {
		if o := try(t, "/", "womfs", command, v.mnt); o.code != 0 || !strings.Contains(o.stderr, "is incomplete") || !strings.Contains(o.stderr, "no space left") {
			t.Errorf("%s: %+v", command, o)
		}
	}
	if err := v.wait(); err == nil || !strings.Contains(v.log.String(), "is incomplete") {
		t.Errorf("the server: %v\n%s", err, &v.log)
	}
	checkReplaysAsIncomplete(t, trace)
}

//womfs:concurrent
func TestTheRecordingOfAKilledMountIsIncomplete(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "trace")
	v := newVolumeInMemory(t, "--size", "1M").mount("-o", "record="+trace)
	shell(t, v.mnt, "echo x >file; cat .womfs/recording")
	v.kill()
	checkReplaysAsIncomplete(t, trace)
}

func checkReplaysAsIncomplete(t *testing.T, trace string) {
	t.Helper()
	o := try(t, "/", "womfs", "run", "--counting", "--passes=1", "--precondition=false", "--json", "--trace", trace)
	if o.code != 0 || !strings.Contains(o.stderr, "the recording is incomplete") || !strings.Contains(o.stdout, `"complete": false`) {
		t.Errorf("exit %d: %s", o.code, o.stderr)
	}
}

//womfs:concurrent
func TestARecordingReplacesNothingButAFinishedOne(t *testing.T) {
	dir := t.TempDir()
	trace, notes := filepath.Join(dir, "trace"), filepath.Join(dir, "notes")
	testkit.Must(t, os.WriteFile(notes, []byte("mine"), 0o644))
	run(t, dir, "mkfifo", "pipe")
	v, other := newVolumeInMemory(t, "--size", "1M").mount("--record", trace), newVolumeInMemory(t, "--size", "1M")
	shell(t, v.mnt, "echo x >first; cat .womfs/recording")
	for path, words := range map[string]string{
		trace:                                "another mount is recording",
		notes:                                "something other than a recording",
		filepath.Join(other.dir, "nand.img"): "cannot record",
		filepath.Join(other.dir, "meta/new"): "outside",
		other.path("inside"):                 "outside",
		filepath.Join(dir, "missing/trace"):  "no such file",
		filepath.Join(dir, "pipe"):           "start the program that reads it",
		dir:                                  "is a directory",
	} {
		refused(t, "/", 1, words, "womfs", "mount", other.dir, other.mnt, "--record", path)
	}
	v.umount()
	finished := readFile(t, trace)
	for _, path := range []string{trace, filepath.Join(dir, "new")} {
		refused(t, "/", 1, "", "womfs", "mount", "--create=false", filepath.Join(dir, "no-volume"), other.mnt, "--record", path)
	}
	if _, err := os.Stat(filepath.Join(dir, "new")); !errors.Is(err, os.ErrNotExist) || !bytes.Equal(readFile(t, trace), finished) || string(readFile(t, notes)) != "mine" {
		t.Error("a mount that failed changed a file")
	}
	shell(t, v.mount("--record", trace).mnt, "echo x >second")
	v.umount()
	if text := string(readFile(t, trace)); !strings.Contains(string(finished), "/first") || strings.Contains(text, "/first") || !strings.Contains(text, "/second") {
		t.Error(text)
	}
}

// BenchmarkRecording sets the speed of a mount that records against one that does not.
func BenchmarkRecording(b *testing.B) {
	plain := newVolumeInMemory(b, "--size", "128M").mount()
	recorded := newVolumeInMemory(b, "--size", "128M").mount("--record", filepath.Join(b.TempDir(), "trace"))
	for b.Loop() {
		for name, flags := range map[string]string{
			"4K-write": "--rw=randwrite", "4K-read": "--rw=randread", "1M-write": "--rw=write --bs=1M --loops=20",
			"4K-write-deep": "--rw=randwrite --ioengine=libaio --iodepth=32 --loops=2",
		} {
			job := func(v *volume) func() {
				return func() { v.fio("--filename=data --size=96M --direct=1 " + flags) }
			}
			b.ReportMetric(medianRatio(job(plain), job(recorded)), name+"-recorded/plain")
		}
	}
}
