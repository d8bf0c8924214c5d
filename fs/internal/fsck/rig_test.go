package fsck

import (
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/mkfs"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/internal/testkit"
)

const (
	fileMode = unix.S_IFREG | 0o644
	dirMode  = unix.S_IFDIR | 0o755
)

func newSmallVolume(t *testing.T) (dir string, v *volume.Volume) {
	t.Helper()
	code, err := blockdev.NewCode("imbalance", "frontier", 16)
	testkit.Must(t, err)
	g := nand.Geometry{Levels: 16, Blocks: 8, BlockCells: 4 * code.Cells(), WordlineCells: code.Cells()}
	dir = filepath.Join(testkit.MemoryDir(t), "vol")
	testkit.Must(t, mkfs.Format(dir, nand.Header{Geometry: g, Capacity: 20 * volume.BlockSize, Code: "imbalance", Update: "frontier"}))
	return dir, mustOpen(t, dir, false)
}

func mustOpen(t testing.TB, dir string, readOnly bool) *volume.Volume {
	t.Helper()
	lock, err := volume.Lock(dir, readOnly)
	testkit.Must(t, err)
	v, err := volume.Open(dir, lock, volume.Options{ReadOnly: readOnly})
	testkit.Must(t, err)
	return v
}

func mustMake(t testing.TB, v *volume.Volume, dir uint64, name string, mode uint32, data []byte) uint64 {
	t.Helper()
	st, err := v.Make(dir, name, volume.Node{Mode: mode})
	testkit.Must(t, err)
	if len(data) > 0 {
		_, err = v.Write(st.Number, data, 0)
		testkit.Must(t, err)
	}
	return st.Number
}

// problems returns what Check finds, without its notices.
func problems(v *volume.Volume, repair bool) (found []Finding, err error) {
	findings, err := Check(v, repair)
	for _, f := range findings {
		if !f.Notice {
			found = append(found, f)
		}
	}
	return found, err
}
