package filesystem

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
)

const (
	btrfsMagic   = "_BHRfS_M"
	btrfsMagicAt = 64
	btrfsUUIDAt  = 32
	// A node names the tree that owns it.
	btrfsOwnerAt            = 88
	btrfsDataRelocationTree = -9
)

// btrfs tells metadata by the filesystem's UUID, with which each superblock and each node of a tree starts. Nothing has a fixed place but the superblocks.
type btrfs struct {
	areas
	uuid, device string
	nodeBytes    int64
	// restOfNodes has the offsets of the blocks that are yet to follow the first block of their node.
	restOfNodes map[int64]bool
	fileData    int64
	// distorting names what has happened, or a mount option, by which the data that is sent differs from the files' data.
	distorting string
}

// readBtrfs reads struct btrfs_super_block.
func readBtrfs(m Made) (Layout, error) {
	super, err := m.superblock(64<<10, btrfsMagicAt, btrfsMagic)
	if err != nil {
		return nil, err
	}
	var (
		uuid      = super[btrfsUUIDAt:][:16]
		devices   = binary.LittleEndian.Uint64(super[136:])
		nodeBytes = int64(binary.LittleEndian.Uint32(super[148:]))
		// hasFreeSpaceTree is false where the free space is cached in files.
		hasFreeSpaceTree = super[180]&1 != 0
	)
	if devices > 1 {
		return nil, errOtherDevice
	}
	b := &btrfs{uuid: string(uuid), device: filepath.Base(m.Device), nodeBytes: nodeBytes, restOfNodes: map[int64]bool{}}
	for _, option := range []string{lastOption(m.MountOptions, "compress"), lastOption(m.MountOptions, "autodefrag", "noautodefrag")} {
		if option != "" && !strings.HasPrefix(option, "no") && !strings.Contains(option, "=no") {
			b.distorting = option
		}
	}
	if !hasFreeSpaceTree && lastOption(m.MountOptions, "space_cache=v2", "nospace_cache") == "" {
		b.distorting = "space_cache=v1"
	}
	return b, nil
}

func (b *btrfs) Written(offset int64, block []byte) string {
	switch {
	case b.restOfNodes[offset]:
		delete(b.restOfNodes, offset)
	case !hasAt(block, btrfsUUIDAt, b.uuid):
		b.fileData += BlockSize
		return Data
	case !hasAt(block, btrfsMagicAt, btrfsMagic):
		if int64(binary.LittleEndian.Uint64(block[btrfsOwnerAt:])) == btrfsDataRelocationTree {
			b.distorting = "a balance or a reclaim, which moves it"
		}
		for rest := offset + BlockSize; rest < offset+b.nodeBytes; rest += BlockSize {
			b.restOfNodes[rest] = true
		}
	}
	return Metadata
}

func (b *btrfs) FileData() (int64, error) {
	if b.distorting != "" {
		return 0, uncountable(b.distorting)
	}
	if b.duplicatesData() {
		return 0, uncountable("--data dup")
	}
	return b.fileData, nil
}

func (b *btrfs) duplicatesData() bool {
	devices, _ := filepath.Glob("/sys/fs/btrfs/*/devices/" + b.device) // the pattern is sound
	for _, device := range devices {
		for _, chunks := range []string{"data", "mixed"} {
			if _, err := os.Stat(filepath.Join(device, "../../allocation", chunks, "dup")); err == nil {
				return true
			}
		}
	}
	return false
}
