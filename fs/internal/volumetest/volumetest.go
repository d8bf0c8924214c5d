// Package volumetest has the small volumes that the tests of volume, fsck and mkfs work on.
package volumetest

import (
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/fsck"
	"github.com/womfs/womfs/fs/internal/mkfs"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/internal/testkit"
)

// SmallHeader describes a chip whose erase blocks are so small that a few writes start garbage collection.
func SmallHeader(t testing.TB, spec, update string, levels int) nand.Header {
	t.Helper()
	code, err := blockdev.NewCode(spec, update, levels)
	testkit.Must(t, err)
	g, _, err := blockdev.Plan(code, blockdev.Size{Usable: volume.BlockSize, SparePercent: 10})
	testkit.Must(t, err)
	g.Blocks = 8
	g.BlockCells = max(4*code.Cells(), 2*g.HotCells)
	return nand.Header{Geometry: g, Capacity: 20 * volume.BlockSize, Code: spec, Update: update}
}

// NewSmall makes and opens a volume with a SmallHeader, in memory if it can be.
func NewSmall(t *testing.T) (dir string, v *volume.Volume) {
	t.Helper()
	dir = filepath.Join(testkit.MemoryDir(t), "vol")
	testkit.Must(t, mkfs.Format(dir, SmallHeader(t, "imbalance", "frontier", 16)))
	return dir, MustOpen(t, dir, false)
}

// Open locks and opens a volume.
func Open(dir string, options volume.Options) (*volume.Volume, error) {
	lock, err := volume.Lock(dir, options.ReadOnly)
	if err != nil {
		return nil, err
	}
	return volume.Open(dir, lock, options)
}

// MustOpen is Open with the default options.
func MustOpen(t testing.TB, dir string, readOnly bool) *volume.Volume {
	t.Helper()
	v, err := Open(dir, volume.Options{ReadOnly: readOnly})
	testkit.Must(t, err)
	return v
}

// MustMake makes a node with some data, and returns its inode number.
func MustMake(t testing.TB, v *volume.Volume, dir uint64, name string, mode uint32, data []byte) uint64 {
	t.Helper()
	st, err := v.Make(dir, name, volume.Node{Mode: mode})
	testkit.Must(t, err)
	if len(data) > 0 {
		_, err = v.Write(st.Number, data, 0)
		testkit.Must(t, err)
	}
	return st.Number
}

// The modes of a plain file and a plain directory.
const (
	FileMode = unix.S_IFREG | 0o644
	DirMode  = unix.S_IFDIR | 0o755
)

// Problems returns what fsck finds, without its notices.
func Problems(v *volume.Volume, repair bool) (found []fsck.Finding, err error) {
	findings, err := fsck.Check(v, repair)
	for _, f := range findings {
		if !f.Notice {
			found = append(found, f)
		}
	}
	return found, err
}
