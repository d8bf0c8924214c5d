package integration

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"unicode"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

// copyInPython copies each control file several times in each way, into the current directory.
const copyInPython = `
import mmap, os, shutil, sys, tarfile, zipfile
def by_descriptors(step):
    def copy(source, target):
        with open(source, "rb") as s, open(target, "wb") as t:
            while step(s.fileno(), t.fileno()): pass
    return copy
pipe = os.pipe()
def splice(s, t):
    n = os.splice(s, pipe[1], 1000)
    return n and os.splice(pipe[0], t, n)
def mapped(flags):
    return by_descriptors(lambda s, t: not os.write(t, mmap.mmap(s, 0, flags, mmap.PROT_READ)))
def ranged(source, target):
    within = os.path.join(sys.argv[1], "..", "ranged")  # the call does not cross filesystems
    by_descriptors(lambda s, t: os.copy_file_range(s, t, 1000))(source, within)
    shutil.move(within, target)
def tarred(source, target):
    with tarfile.open(target, "w") as archive: archive.add(source, "x")
    with tarfile.open(target) as archive: text = archive.extractfile("x").read()
    with open(target, "wb") as t: t.write(text)
def zipped(source, target):
    with zipfile.ZipFile(target, "w") as archive: archive.write(source, "x")
    with zipfile.ZipFile(target) as archive: text = archive.read("x")
    with open(target, "wb") as t: t.write(text)
ways = dict(copyfile=shutil.copyfile, copy2=shutil.copy2, sendfile=by_descriptors(lambda s, t: os.sendfile(t, s, None, 1000)),
    splice=by_descriptors(splice), shared=mapped(mmap.MAP_SHARED), private=mapped(mmap.MAP_PRIVATE), ranged=ranged, tarred=tarred, zipped=zipped)
for way, copy in ways.items():
    for round in range(10):
        os.mkdir(f"{way}{round}")
        for name in sys.argv[2:]:
            copy(os.path.join(sys.argv[1], name), f"{way}{round}/{name}")
`

const copyInTheShell = `
from=$1; shift
into() { mkdir "$1"; cd "$1"; }
for sparse in auto always never; do for reflink in auto never; do
	cp -r --sparse=$sparse --reflink=$reflink "$from" cp-$sparse-$reflink
done; done
cp -a "$from" cp-a
rsync -a "$from/" rsync
rsync -rS --inplace "$from/" rsync-sparse
(into tar; tar -C "$from" -c . | tar -x)
(into tar-sparse; tar -C "$from" -cS . | tar -x)
(into cat; for name; do cat "$from/$name" >$name; done)
(into pipe; for name; do cat <"$from/$name" | cat >$name; done)
(into tail; for name; do tail -n 1000 "$from/$name" >$name; done)
(into dd; for name; do dd if="$from/$name" of=$name bs=100 status=none; done)
(into dd-direct; for name; do dd if="$from/$name" of=$name iflag=direct status=none; done)
(into install; for name; do install "$from/$name" .; done)
chmod -R u+w .
`

func copyInGo(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	target, err := os.Create(to)
	if err == nil {
		_, err = io.Copy(target, source)
	}
	return errors.Join(err, source.Close(), target.Close())
}

// shape is a control file without its numbers, its spacing and its help.
func shape(text []byte) string {
	return regexp.MustCompile(`(?m)^(# HELP \S+) \S.*| +|-?\b\d[\d.e+-]*|null|NaN`).ReplaceAllString(string(text), "$1")
}

// checkSnapshot holds a copy to the shape of the file. In one moment's figures, moreover, the
// histogram near the end has every cell but one of each program that is counted nearer the start.
func checkSnapshot(name string, text, model []byte) error {
	if shape(text) != shape(model) || name == "stats.json" && !json.Valid(text) {
		return errors.New("it is not whole")
	}
	programs := sumOf(text, `by_generation(?:"?:? +\[([^]]*)|\w*\{.*\} (\d+))`)
	neighbours := sumOf(text, `adjacent_differences(?:"?:? +\[([^]]*)|\w*\{.*\} (\d+))`)
	if name != "health" && (programs == 0 || neighbours != programs*(wordlineCells-1)) {
		return fmt.Errorf("%d programs have %d pairs of neighbours", programs, neighbours)
	}
	return nil
}

// wordlineCells is for the default code, which has 3 bits a pair.
const wordlineCells = 2 * ((8*blockSize + 2) / 3)

func sumOf(text []byte, pattern string) (sum int) {
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(text), -1) {
		for number := range strings.FieldsFuncSeq(m[1]+m[2], func(r rune) bool { return !unicode.IsDigit(r) }) {
			n, _ := strconv.Atoi(number) // it is digits
			sum += n
		}
	}
	return sum
}

//womfs:concurrent
func TestEveryWayToCopyTheStatsGivesOneWholeSnapshot(t *testing.T) {
	needTools(t, "python3", "rsync")
	v, copies := newVolumeInMemory(t, "--size", "1M").mount(), t.TempDir()
	control, files := v.path(".womfs"), []string{"stats", "stats.json", "metrics", "metrics.prom", "health"}
	testkit.Must(t, writeAt(v.path("load"), testkit.Noise(0, blockSize), 0))
	var done atomic.Bool
	var busy sync.WaitGroup
	repeat := func(step func(i int) error) {
		busy.Go(func() {
			for i := 0; !done.Load(); i++ {
				if err := step(i); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	stop := func() { done.Store(true); busy.Wait() }
	defer stop()
	// Writes of odd lengths change how many digits the ratios have, and other readers would disturb a shared cache.
	repeat(func(i int) error {
		return writeAt(v.path("load"), testkit.Noise(uint64(i), 1+i*977%9000), int64(i%100*blockSize))
	})
	eventually(t, "an erase has filled in the nulls, which change the shape", func() bool { return v.stats().Erases.Total > 0 })
	repeat(func(i int) error { return copyInGo(filepath.Join(control, files[i%len(files)]), os.DevNull) })
	run(t, copies, append([]string{"python3", "-c", copyInPython, control}, files...)...)
	run(t, copies, append([]string{"bash", "-euo", "pipefail", "-c", copyInTheShell, "bash", control}, files...)...)
	testkit.Must(t, os.Mkdir(filepath.Join(copies, "go"), 0o755))
	for _, name := range files {
		testkit.Must(t, copyInGo(filepath.Join(control, name), filepath.Join(copies, "go", name)))
	}
	stop()
	ways, err := os.ReadDir(copies)
	testkit.Must(t, err)
	for _, name := range files {
		model := readFile(t, filepath.Join(control, name))
		for _, way := range ways {
			text := readFile(t, filepath.Join(copies, way.Name(), name))
			if err := checkSnapshot(name, text, model); err != nil {
				t.Fatalf("%s by %s: %v\n%s", name, way.Name(), err, text)
			}
		}
	}
}

func TestAStatsFileKeepsTheSizeThatStatGaveAndHasTodaysFigures(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M").mount()
	for _, name := range []string{"stats", "stats.json", "metrics", "metrics.prom"} {
		path := v.path(".womfs/" + name)
		const reset = "echo >.womfs/reset"
		for _, step := range [][3]string{{reset, "head -c 123457 /dev/zero >file", "123457"}, {"true", reset, "0"}} {
			change, want := step[1], step[2]
			shell(t, v.mnt, step[0])
			info, err := os.Stat(path)
			testkit.Must(t, err)
			shell(t, v.mnt, change)
			text := readFile(t, path)
			if len(text) != int(info.Size()) || !regexp.MustCompile(`written\w*"?:? *`+want+`\b`).Match(text) {
				t.Errorf("%s had %d bytes, and after %s it has %d:\n%s", name, info.Size(), change, len(text), text)
			}
		}
	}
}

func TestEachOpenOfOneStatsNodeIsANewSnapshot(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M").mount()
	fd, err := unix.Open(v.path(".womfs/stats"), unix.O_PATH|unix.O_CLOEXEC, 0)
	testkit.Must(t, err)
	before := readFile(t, fmt.Sprint("/proc/self/fd/", fd))
	testkit.Must(t, os.WriteFile(v.path("file"), make([]byte, 12345), 0o644))
	after := readFile(t, fmt.Sprint("/proc/self/fd/", fd))
	testkit.Must(t, unix.Close(fd))
	if bytes.Contains(before, []byte(" 12345\n")) || !bytes.Contains(after, []byte(" 12345\n")) {
		t.Errorf("before:\n%s\nafter:\n%s", before, after)
	}
}
