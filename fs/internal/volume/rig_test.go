package volume

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// scratchDir is in memory if it can be, since these tests sync thousands of times.
func scratchDir(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp("/dev/shm", "womfs-test-") //nolint:usetesting // t.TempDir cannot be told where
	if err != nil {
		return t.TempDir()
	}
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	return dir
}

// smallHeader describes a chip whose erase blocks are so small that a few writes start garbage collection.
func smallHeader(t testing.TB, spec, update string, levels int) nand.Header {
	t.Helper()
	code, err := blockdev.NewCode(spec, update, levels)
	must(t, err)
	g := nand.Geometry{Levels: levels, Blocks: 8, BlockCells: 4 * code.Cells(), WordlineCells: code.Cells()}
	return nand.Header{Geometry: g, Capacity: 20 * BlockSize, Code: spec, Update: update}
}

func newSmallVolume(t *testing.T) (dir string, v *Volume) {
	t.Helper()
	dir = filepath.Join(scratchDir(t), "vol")
	must(t, Format(dir, smallHeader(t, "imbalance", "frontier", 16)))
	return dir, mustOpen(t, dir, false)
}

func mustOpen(t testing.TB, dir string, readOnly bool) *Volume {
	t.Helper()
	lock, err := Lock(dir, readOnly)
	must(t, err)
	v, err := Open(dir, lock, Options{ReadOnly: readOnly})
	must(t, err)
	return v
}

func mustMake(t testing.TB, v *Volume, dir uint64, name string, mode uint32, data []byte) uint64 {
	t.Helper()
	st, err := v.Make(dir, name, Node{Mode: mode})
	must(t, err)
	if len(data) > 0 {
		_, err = v.Write(st.Number, data, 0)
		must(t, err)
	}
	return st.Number
}

const (
	fileMode = unix.S_IFREG | 0o644
	dirMode  = unix.S_IFDIR | 0o755
)

// problems returns what Check finds, without its notices.
func problems(v *Volume, repair bool) (found []Finding, err error) {
	findings, err := v.Check(repair)
	for _, f := range findings {
		if !f.Notice {
			found = append(found, f)
		}
	}
	return found, err
}

// copyMeta copies a metadata directory as it stands, without writing out the holes in Badger's logs.
func copyMeta(t testing.TB, from, to string) {
	t.Helper()
	must(t, os.RemoveAll(to))
	must(t, os.Mkdir(to, 0o700))
	files, err := os.ReadDir(from)
	must(t, err)
	for _, file := range files {
		source, err := os.Open(filepath.Join(from, file.Name()))
		must(t, err)
		size, err := source.Seek(0, io.SeekEnd)
		must(t, err)
		used, _ := source.Seek(0, unix.SEEK_HOLE)
		var data bytes.Buffer
		_, err = data.ReadFrom(io.NewSectionReader(source, 0, used))
		must(t, err)
		must(t, source.Close())
		must(t, os.WriteFile(filepath.Join(to, file.Name()), data.Bytes(), 0o600))
		must(t, os.Truncate(filepath.Join(to, file.Name()), size))
	}
}
