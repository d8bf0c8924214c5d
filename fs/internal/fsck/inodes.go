package fsck

import (
	"fmt"

	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/meta"
)

// checkInodes loads every inode, and compares them with the volume's record.
func (c *checker) checkInodes() error {
	err := c.store.Inodes(func(number uint64, in meta.Inode) error {
		c.inodes[number] = &in
		c.numbers = append(c.numbers, number)
		return nil
	})
	if err != nil {
		return err
	}
	if root := c.inodes[volume.Root]; root == nil || !volume.IsDir(root.Mode) {
		return fmt.Errorf("the root directory is gone; restore %s from a copy", volume.MetaName)
	}
	record := c.volume.Record()
	if count := uint64(len(c.numbers)); record.Inodes != count {
		c.problem(noInode, fmt.Sprintf("the inode count is %d and should be %d", record.Inodes, count))
		if c.repair {
			record.Inodes = count
		}
	}
	if last := c.numbers[len(c.numbers)-1]; record.NextInode <= last {
		c.problem(noInode, fmt.Sprintf("inode number %d is in use and would be given out again", last))
		if c.repair {
			record.NextInode = last + 1
		}
	}
	return nil
}

// checkField compares a field of one of c.inodes with its true value.
func checkField[T uint32 | uint64 | int64](c *checker, number uint64, what string, field *T, actual T) {
	if *field == actual {
		return
	}
	c.problem(number, fmt.Sprintf("its %s is %d and should be %d", what, *field, actual))
	if c.repair {
		*field = actual
		c.store.SetInode(number, c.inodes[number])
	}
}
