package fs

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/mkfs"
)

const largestVolume = 512 << 30

// Format makes an empty volume in dir, which must be missing or empty. The code
// must come from [blockdev.NewCode]. If Format fails, it leaves nothing behind.
func Format(dir string, code blockdev.Code, size blockdev.Size) error {
	if asked := max(size.Usable, size.Raw); asked > largestVolume {
		return fmt.Errorf("a volume of %s is too large; use 4KiB to %s", humanize.IBytes(uint64(asked)), humanize.IBytes(largestVolume))
	}
	geometry, capacity, err := blockdev.Plan(code, size)
	if err != nil {
		return err
	}
	return mkfs.Format(dir, nand.Header{Geometry: geometry, Capacity: capacity, Code: code.Spec(), Update: code.Update()})
}
