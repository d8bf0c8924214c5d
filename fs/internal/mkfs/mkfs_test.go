package mkfs_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/womfs/womfs/fs/internal/fsck"
	"github.com/womfs/womfs/fs/internal/mkfs"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/testkit"
)

func TestANewVolumeIsEmptyAndClean(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "vol")
	testkit.Must(t, mkfs.Format(dir, volumetest.SmallHeader(t, "raw", "frontier", 16)))
	v := volumetest.MustOpen(t, dir, true)
	findings, err := fsck.Check(v, false)
	usage := v.Usage()
	testkit.Must(t, errors.Join(err, v.Close()))
	if len(findings) > 0 || usage.FreeBlocks != usage.Blocks || usage.FreeInodes != usage.Inodes-1 {
		t.Errorf("fsck says %v of %+v", findings, usage)
	}
}

func TestAFormatThatFailsLeavesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "vol")
	header := volumetest.SmallHeader(t, "raw", "frontier", 16)
	header.Code = "unknown" // which is noticed only once the image is made
	if mkfs.Format(dir, header) == nil {
		t.Fatal("an unknown code was taken")
	}
	if _, err := os.Stat(dir); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the directory is still there: %v", err)
	}
}

func TestFormatClearsOnlyWhatAKilledFormatLeft(t *testing.T) {
	header := volumetest.SmallHeader(t, "raw", "frontier", 16)
	for names, cleared := range map[string]bool{"nand.img.new meta": true, "lost+found": true, "meta": false, "nand.img.new notes": false} {
		dir := t.TempDir()
		for name := range strings.FieldsSeq(names) {
			testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte("precious"), 0o600))
		}
		if err := mkfs.Format(dir, header); (err == nil) != cleared {
			t.Errorf("%s: %v", names, err)
		}
		for name := range strings.FieldsSeq(names) {
			if data, _ := os.ReadFile(filepath.Join(dir, name)); !cleared && string(data) != "precious" {
				t.Errorf("%s: %s is gone", names, name)
			}
		}
	}
}
