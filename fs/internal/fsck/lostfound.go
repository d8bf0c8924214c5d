package fsck

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/volume"
)

// reconnect names the unattached inodes in /lost+found. It comes last, as it uses the repaired records.
func (c *checker) reconnect() error {
	if !c.repair || len(c.unattached) == 0 {
		return nil
	}
	node := volume.Node{Mode: unix.S_IFDIR | 0o700, UID: uint32(os.Geteuid()), GID: uint32(os.Getegid())}
	dir, err := c.volume.FindOrMake(volume.Root, "lost+found", node)
	if err != nil {
		return err
	}
	if !volume.IsDir(dir.Mode) {
		return errors.New("/lost+found is no directory; rename it and repair again")
	}
	for _, number := range c.unattached {
		if err := c.volume.Attach(number, dir.Number, fmt.Sprintf("#%d", number)); err != nil {
			return fmt.Errorf("name inode %d in /lost+found: %w", number, err)
		}
	}
	return nil
}
