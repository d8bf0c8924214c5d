package nand

import (
	"errors"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePageBytes = 2 << 20

// alignedMapping is a file mapped from a huge page boundary, so that the kernel can use huge pages for it.
type alignedMapping struct {
	image []byte
	room  mapping // the address space around it
}

func mapAligned(file *os.File, size int64, flags int) (m alignedMapping, err error) {
	if m.room, err = unix.Mmap(-1, 0, int(size)+hugePageBytes, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS|unix.MAP_NORESERVE); err != nil {
		return m, err
	}
	m.image = m.room[-uintptr(unsafe.Pointer(&m.room[0]))%hugePageBytes:][:size]
	if _, err = unix.MmapPtr(int(file.Fd()), 0, unsafe.Pointer(&m.image[0]), uintptr(size), unix.PROT_READ|unix.PROT_WRITE, flags|unix.MAP_FIXED); err != nil {
		return m, errors.Join(err, m.room.Close())
	}
	return m, nil
}

// backWithHugePages gives a new image on tmpfs its memory in huge pages, if the
// kernel will. That spares each first write its page faults, and each access a TLB miss.
func backWithHugePages(file *os.File, size int64) error {
	if !inMemory(file) {
		return nil
	}
	m, err := mapAligned(file, size, unix.MAP_SHARED)
	if err != nil {
		return err
	}
	for at := int64(0); at+hugePageBytes <= size; at += hugePageBytes {
		// The kernel collapses only a range that has a page already.
		if _, err := file.WriteAt([]byte{0}, at); err != nil || unix.Madvise(m.image[at:at+hugePageBytes], unix.MADV_COLLAPSE) != nil {
			break
		}
	}
	return m.room.Close()
}
