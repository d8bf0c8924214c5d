package volume

import (
	"fmt"
	"path"

	"github.com/womfs/womfs/meta"
)

// Finding is something that Check has to say.
type Finding struct {
	Path string // of the file that it affects, if any
	Text string
	// Notice marks what needs no repair.
	Notice bool
}

// checker holds what the stored records say, as the passes of Check learn it.
type checker struct {
	*Volume
	repair   bool
	findings []Finding
	stored   map[uint64]*meta.Inode
	numbers  []uint64 // of the stored inodes, in order
	namedBy  paths
	homeless []uint64 // inodes that should have a name, and have none
}

// Check compares the volume's records with each other and with the cells. With
// repair it sets them right. It needs a volume that has been opened and not yet used.
func (v *Volume) Check(repair bool) ([]Finding, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	c := &checker{Volume: v, repair: repair, stored: map[uint64]*meta.Inode{}, namedBy: paths{}}
	if v.mismatch != nil {
		c.problem(0, v.mismatch.Error()+"; a repair keeps the names, sizes and counters that the metadata has, and the blocks that are as it recorded them")
	} else if recovery := v.device.Stats().Recovery; recovery.Crashed {
		c.findings = append(c.findings, Finding{Notice: true, Text: fmt.Sprintf(
			"the volume was not unmounted cleanly; recovery mends %d torn wordlines, and runs at the next mount", recovery.TornWordlines)})
	}
	if damage := v.chip.HeaderDamage(); damage != nil {
		c.findings = append(c.findings, Finding{Notice: true, Text: fmt.Sprintf(
			"%v; another copy serves, and --repair or a mount for writing replaces it", damage)})
	}
	for _, pass := range []func() error{c.checkInodes, c.checkNamespace, c.checkXattrs, c.checkBlocks, c.checkMended, c.rehouse} {
		if err := pass(); err != nil {
			return c.findings, err
		}
	}
	return c.findings, nil
}

// problem reports a fault of an inode, or of none if that is 0, and returns whether to repair it.
func (c *checker) problem(number uint64, text string) (repair bool) {
	c.findings = append(c.findings, Finding{Path: c.namedBy.of(number), Text: text})
	return c.repair
}

// expect compares a stored count of an inode with the true one.
func expect[T uint32 | uint64 | int64](c *checker, number uint64, what string, stored *T, actual T) {
	if *stored != actual && c.problem(number, fmt.Sprintf("its %s is %d and should be %d", what, *stored, actual)) {
		*stored = actual
		c.store.SetInode(number, c.stored[number])
	}
}

// paths has one entry for each inode that has any.
type paths map[uint64]meta.Entry

func (p paths) of(number uint64) string {
	if number == 0 {
		return ""
	}
	var tail string
	for range len(p) + 1 { // bounded, in case of a loop
		e, named := p[number]
		if !named {
			break
		}
		tail, number = path.Join(e.Name, tail), e.Dir
	}
	if number == Root {
		return "/" + tail
	}
	return path.Join(fmt.Sprintf("(inode %d)", number), tail)
}

func (c *checker) checkInodes() error {
	err := c.store.Inodes(func(number uint64, in meta.Inode) error {
		c.stored[number], c.numbers = &in, append(c.numbers, number)
		return nil
	})
	if err != nil {
		return err
	}
	if root := c.stored[Root]; root == nil || !isDir(root.Mode) {
		return fmt.Errorf("the root directory is gone; restore %s from a copy", metaName)
	}
	count, last := uint64(len(c.numbers)), c.numbers[len(c.numbers)-1]
	if c.record.Inodes != count && c.problem(0, fmt.Sprintf("the inode count is %d and should be %d", c.record.Inodes, count)) {
		c.record.Inodes = count
	}
	if c.record.NextInode <= last && c.problem(0, fmt.Sprintf("inode number %d is in use and would be given out again", last)) {
		c.record.NextInode = last + 1
	}
	return nil
}

func (c *checker) checkXattrs() error {
	type xattr struct {
		number uint64
		name   string
	}
	var strays []xattr
	bytes := map[uint64]uint32{}
	err := c.store.Xattrs(meta.Every, func(number uint64, name string, valueBytes int) {
		bytes[number] += uint32(len(name) + valueBytes)
		if c.stored[number] == nil {
			strays = append(strays, xattr{number, name})
		}
	})
	if err != nil {
		return err
	}
	for _, x := range strays {
		if c.problem(x.number, fmt.Sprintf("extended attribute %q outlived its inode", x.name)) {
			c.store.DeleteXattr(x.number, x.name)
		}
	}
	for _, number := range c.numbers {
		expect(c, number, "size of extended attributes", &c.stored[number].XattrBytes, bytes[number])
	}
	return nil
}
