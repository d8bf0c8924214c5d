package volume_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/mkfs"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/testkit"
	"github.com/womfs/womfs/meta"
)

func formatSized(t testing.TB, spec string, usable int64) string {
	t.Helper()
	code, err := blockdev.NewCode(spec, "frontier", 16)
	testkit.Must(t, err)
	g, capacity, err := blockdev.Plan(code, blockdev.Size{Usable: usable, SparePercent: 10})
	testkit.Must(t, err)
	dir := filepath.Join(t.TempDir(), "vol")
	testkit.Must(t, mkfs.Format(dir, nand.Header{Geometry: g, Capacity: capacity, Code: spec, Update: "frontier"}))
	return dir
}

func TestDeletingAFileOfMoreRecordsThanATransactionHolds(t *testing.T) {
	const pieces = 20000
	dir := formatSized(t, "raw", pieces*volume.BlockSize)
	v := volumetest.MustOpen(t, dir, false)
	file := volumetest.MustMake(t, v, volume.Root, "scattered", volumetest.FileMode, nil)
	for i := range int64(pieces) {
		testkit.Must(t, v.Fallocate(file, 0, i*meta.WindowBlocks*volume.BlockSize, volume.BlockSize))
	}
	testkit.Must(t, errors.Join(v.Remove(volume.Root, "scattered"), v.Close())) // still referenced, so it stays an orphan

	v = volumetest.MustOpen(t, dir, false)
	if free := v.Usage().FreeBlocks; free != 0 {
		t.Fatalf("%d blocks are free before the sweep", free)
	}
	testkit.Must(t, errors.Join(v.Start(), v.Close()))
	v = volumetest.MustOpen(t, dir, true)
	if found, err := volumetest.Problems(v, false); err != nil || len(found) > 0 || v.Usage().FreeBlocks != pieces {
		t.Errorf("%+v, %v, %v", v.Usage(), found, err)
	}
	testkit.Must(t, v.Close())
}

func TestFileReadsAndOverwritesDoNotAllocate(t *testing.T) {
	v := volumetest.MustOpen(t, formatSized(t, "imbalance", 8<<20), false)
	data := make([]byte, 1<<20)
	file, random := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, data), rand.New(rand.NewPCG(1, 1))
	// The race detector makes sync.Pool drop a quarter of what it gets, which a mean below 1 allows for.
	allocations := testing.AllocsPerRun(300, func() {
		offset, operation := random.Int64N(1<<19), []func(uint64, []byte, int64) (int, error){v.Read, v.Write}[random.IntN(2)]
		_, err := operation(file, data[:1<<random.IntN(19)], offset)
		testkit.Must(t, err)
	})
	testkit.Must(t, v.Close())
	if allocations > 0 {
		t.Errorf("%v allocations an operation", allocations)
	}
}

func TestLimitsAreRefused(t *testing.T) {
	_, v := volumetest.NewSmall(t)
	file := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, nil)
	fill := func(nameBytes, valueBytes int) (err error) {
		other := volumetest.MustMake(t, v, volume.Root, fmt.Sprint(nameBytes), volumetest.FileMode, nil)
		for i := 0; err == nil && i < 1000; i++ {
			err = v.SetXattr(other, fmt.Sprintf("user.%0*d", nameBytes, i), make([]byte, valueBytes), 0)
		}
		return err
	}
	_, longName := v.Make(volume.Root, strings.Repeat("n", volume.MaxNameBytes+1), volume.Node{Mode: volumetest.FileMode})
	_, pastTheEnd := v.Write(file, []byte{1}, volume.MaxFileBytes)
	v.SetLinks(file, volume.MaxLinks)
	_, links := v.Link(file, volume.Root, "link")
	for what, outcome := range map[string][2]error{
		"a name":              {longName, syscall.ENAMETOOLONG},
		"a write":             {pastTheEnd, syscall.EFBIG},
		"the largest file":    {v.Truncate(file, volume.MaxFileBytes), nil},
		"a size":              {v.Truncate(file, volume.MaxFileBytes+1), syscall.EFBIG},
		"a reservation":       {v.Fallocate(file, 0, volume.MaxFileBytes-1, 2), syscall.EFBIG},
		"links":               {links, syscall.EMLINK},
		"the largest value":   {v.SetXattr(file, "user.a", make([]byte, volume.MaxXattrBytes), 0), nil},
		"a value":             {v.SetXattr(file, "user.a", make([]byte, volume.MaxXattrBytes+1), 0), syscall.E2BIG},
		"all values":          {fill(4, volume.MaxXattrBytes), syscall.ENOSPC},
		"all names":           {fill(200, 0), syscall.ENOSPC},
		"access control list": {v.SetXattr(file, "system.posix_acl_access", nil, 0), syscall.ENOTSUP},
	} {
		if !errors.Is(outcome[0], outcome[1]) {
			t.Errorf("%s: got %v, want %v", what, outcome[0], outcome[1])
		}
	}
	testkit.Must(t, v.Close())
}
