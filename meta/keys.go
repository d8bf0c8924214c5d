package meta

import "encoding/binary"

// Each key starts with its table. Numbers in keys are big-endian, so they sort.
const (
	tableVolume     = 'V' // → Volume
	tableInode      = 'I' // inode → Inode
	tableName       = 'N' // directory, name → Entry
	tableListing    = 'L' // directory, cookie → Entry
	tableExtents    = 'E' // inode, window → []Extent
	tableXattr      = 'X' // inode, name → value
	tableOrphan     = 'O' // inode
	tableAllocation = 'A' // page → bitmap
	tableDevice     = 'D' // the device's key → its record
	tableStamp      = 'K' // → the nand.Stamp of the last checkpoint
	tableMended     = 'M' // inode, block of the file
	tableChain      = 'C' // see chain.go
	tableStaged     = 'S' // sequence → a piece of an oversized batch
	tableReady      = 'R' // present while the staged pieces make a whole batch
)

func key(table byte, numbers ...uint64) string {
	k := append(make([]byte, 0, 17), table)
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
