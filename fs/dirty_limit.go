package fs

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// liftDirtyLimit lets the kernel hold as many dirty pages for a mount as for a disk's filesystem. FUSE gets
// a hundredth as many, and overwrites merge only while their pages are held. Lifting the limit needs root, and Linux 6.2.
func (m mountEntry) liftDirtyLimit() error {
	line := m.info()
	if line == nil {
		return errors.New("the mount table does not give the mount's device")
	}
	device := fmt.Sprintf("/sys/class/bdi/%d:%d", line.Major, line.Minor)
	if err := os.WriteFile(filepath.Join(device, "max_ratio"), []byte("100"), 0); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(device, "strict_limit"), []byte("0"), 0)
}
