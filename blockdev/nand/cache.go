package nand

import (
	"crypto/sha256"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// CacheID names the page cache that holds the image: this boot, this mount of
// the host filesystem, and this file. While it stays the same, no write has been
// lost, even an unsynced one. It is zero where that cannot be told.
// A Medium of your own can give it with a method like this one.
func (c *Chip) CacheID() (id [16]byte) {
	if host, ok := c.medium.(cached); ok {
		return host.CacheID()
	}
	return id
}

// cached is a Medium that can outlast the process with its unsynced writes.
type cached interface{ CacheID() [16]byte }

func (f *imageFile) CacheID() (id [16]byte) {
	var st unix.Statx_t
	boot, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil || unix.Statx(int(f.file.Fd()), "", unix.AT_EMPTY_PATH, unix.STATX_MNT_ID_UNIQUE|unix.STATX_INO|unix.STATX_BTIME, &st) != nil ||
		st.Mask&unix.STATX_MNT_ID_UNIQUE == 0 {
		return id
	}
	sum := sha256.Sum256(fmt.Append(boot, st.Mnt_id, st.Ino, st.Btime.Sec, st.Btime.Nsec))
	return [16]byte(sum[:])
}
