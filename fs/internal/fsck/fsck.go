package fsck

import (
	"fmt"

	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/meta"
)

// Finding is something that Check has to say.
type Finding struct {
	Path string // of the file that it affects, if any
	Text string
	// Notice marks what needs no repair.
	Notice bool
}

// noInode stands for the volume as a whole in a problem, and for no owner of a block.
const noInode = 0

// checker holds what the stored records say, as the passes of Check learn it.
type checker struct {
	volume   volume.Offline
	store    *meta.Store
	repair   bool
	findings []Finding

	inodes     map[uint64]*meta.Inode
	numbers    []uint64 // of those inodes, in order
	paths      volume.Paths
	unattached []uint64 // inodes that should have a name, and have none
}

// Check compares a volume's records with each other and with the cells. With
// repair it sets them right. It needs a volume that has been opened and not yet used.
func Check(v *volume.Volume, repair bool) ([]Finding, error) {
	c := &checker{repair: repair, inodes: map[uint64]*meta.Inode{}, paths: volume.Paths{}}
	err := v.WithOffline(c.run)
	return c.findings, err
}

func (c *checker) run(v volume.Offline) error {
	c.volume = v
	c.store = v.Store()
	c.reportOpening()
	for _, pass := range []func() error{c.checkInodes, c.checkNamespace, c.checkXattrs, c.checkBlocks, c.checkMended, c.reconnect} {
		if err := pass(); err != nil {
			return err
		}
	}
	return nil
}

// reportOpening reports what was found wrong when the volume was opened.
func (c *checker) reportOpening() {
	if mismatch := c.volume.Mismatch(); mismatch != nil {
		c.problem(noInode, mismatch.Error()+"; a repair keeps the names, sizes and counters that the metadata has, and the blocks that are as it recorded them")
	} else if recovery := c.volume.Device().Stats().Recovery; recovery.Crashed {
		c.notice(noInode, fmt.Sprintf("the volume was not unmounted cleanly; recovery mends %d torn wordlines, and runs at the next mount", recovery.TornWordlines))
	}
	if damage := c.volume.Chip().HeaderDamage(); damage != nil {
		c.notice(noInode, fmt.Sprintf("%v; another copy serves, and --repair or a mount for writing replaces it", damage))
	}
}

// problem reports something that needs a repair.
func (c *checker) problem(inode uint64, text string) {
	c.findings = append(c.findings, Finding{Path: c.paths.Of(inode), Text: text})
}

// notice reports something that needs none.
func (c *checker) notice(inode uint64, text string) {
	c.findings = append(c.findings, Finding{Path: c.paths.Of(inode), Text: text, Notice: true})
}
