package fs

import (
	"fmt"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/mkfs"
	"github.com/womfs/womfs/internal/volumedir"
)

// Format makes an empty volume in dir, which must be missing or empty. The code
// must come from [blockdev.NewCode]. If Format fails, it leaves nothing behind.
func Format(dir string, code blockdev.Code, size blockdev.Size) error {
	if err := volumedir.CheckSize(max(size.Usable, size.Raw)); err != nil {
		return err
	}
	if err := volumedir.CheckOutside(dir + "/.."); err != nil {
		return fmt.Errorf("cannot make a volume in %s; choose another path: %w", dir, err)
	}
	geometry, capacity, err := blockdev.Plan(code, size)
	if err != nil {
		return err
	}
	return mkfs.Format(dir, nand.Header{Geometry: geometry, Capacity: capacity, Code: code.Spec(), Update: code.Update()})
}
