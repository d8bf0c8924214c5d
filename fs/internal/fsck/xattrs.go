package fsck

import (
	"fmt"

	"github.com/womfs/womfs/meta"
)

// checkXattrs compares the extended attributes with the inodes that they belong to.
func (c *checker) checkXattrs() error {
	type xattr struct {
		number uint64
		name   string
	}
	var strays []xattr // a scan may not change the store, so they go after it
	bytes := map[uint64]uint32{}
	err := c.store.Xattrs(meta.Every, func(number uint64, name string, valueBytes int) {
		bytes[number] += uint32(len(name) + valueBytes)
		if c.inodes[number] == nil {
			strays = append(strays, xattr{number, name})
		}
	})
	if err != nil {
		return err
	}
	for _, x := range strays {
		c.problem(x.number, fmt.Sprintf("extended attribute %q outlived its inode", x.name))
		if c.repair {
			c.store.DeleteXattr(x.number, x.name)
		}
	}
	for _, number := range c.numbers {
		checkField(c, number, "size of extended attributes", &c.inodes[number].XattrBytes, bytes[number])
	}
	return nil
}
