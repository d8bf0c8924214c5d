package meta

import "encoding/binary"

// Each key starts with its kind of record. Numbers in keys are big-endian, so they sort.
const (
	kindVolume     = 'V' // → Volume
	kindInode      = 'I' // inode → Inode
	kindName       = 'N' // directory, name → Entry
	kindListing    = 'L' // directory, cookie → Entry
	kindExtents    = 'E' // inode, window → []Extent
	kindXattr      = 'X' // inode, name → value
	kindOrphan     = 'O' // inode
	kindAllocation = 'A' // page → bitmap
	kindDevice     = 'D' // the device's key → its record
	kindStamp      = 'K' // → the nand.Stamp of the last checkpoint
	kindMended     = 'M' // inode, block of the file
	kindChain      = 'C' // see chain.go
	kindStaged     = 'S' // sequence → a piece of an oversized batch
	kindReady      = 'R' // present while the staged pieces make a whole batch
)

func key(kind byte, numbers ...uint64) string {
	k := append(make([]byte, 0, 17), kind)
	for _, n := range numbers {
		k = binary.BigEndian.AppendUint64(k, n)
	}
	return string(k)
}

// keyNumber returns the nth number in a key, or 0 if the key is too short.
func keyNumber(k string, n int) uint64 {
	if len(k) < 9+8*n {
		return 0
	}
	return binary.BigEndian.Uint64([]byte(k[1+8*n : 9+8*n]))
}

// keyName returns what follows the first number in a key.
func keyName(k string) string { return k[min(9, len(k)):] }
