package host

import (
	"errors"
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// HugePageBytes is the size of a huge page, and of the largest folio in the cache.
const HugePageBytes = 2 << 20

// Memory is zeros mapped outside the Go heap. Inside it, the collector would let as much garbage build up.
type Memory []byte

// NewMemory returns that many zeros, in huge pages if the kernel will.
func NewMemory(size int64) (Memory, error) {
	memory, err := unix.Mmap(-1, 0, int(size), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return nil, err
	}
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // only a hint
	return memory, nil
}

// Close gives the memory back.
func (m Memory) Close() error {
	if err := unix.Munmap(m); err != nil {
		return fmt.Errorf("unmap: %w", err)
	}
	return nil
}

// mapping is a file mapped from a huge page boundary, so that the kernel can use huge pages for it.
type mapping struct {
	bytes    []byte
	reserved Memory // the address space around it
}

func mapAligned(fd int, size int64, flags int) (mapping, error) {
	reserved, err := unix.Mmap(-1, 0, int(size)+HugePageBytes, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS|unix.MAP_NORESERVE)
	if err != nil {
		return mapping{}, err
	}
	skip := -uintptr(unsafe.Pointer(&reserved[0])) % HugePageBytes
	m := mapping{bytes: reserved[skip:][:size], reserved: reserved}
	_, err = unix.MmapPtr(fd, 0, unsafe.Pointer(&m.bytes[0]), uintptr(size), unix.PROT_READ|unix.PROT_WRITE, flags|unix.MAP_FIXED)
	if err != nil {
		return mapping{}, errors.Join(err, m.close())
	}
	return m, nil
}

func (m mapping) close() error {
	if m.reserved == nil {
		return nil
	}
	return m.reserved.Close()
}

func (f *localFile) Map(size int64) (bytes []byte, err error) {
	sharing := unix.MAP_SHARED
	if f.readOnly {
		sharing = unix.MAP_PRIVATE | unix.MAP_NORESERVE
	}
	f.mapping, err = mapAligned(f.fd(), size, sharing)
	return f.mapping.bytes, err
}

// UseHugePages spares each first write its page faults, and each access a TLB miss.
func (f *localFile) UseHugePages(size int64) error {
	if !f.InMemory() {
		return nil
	}
	m, err := mapAligned(f.fd(), size, unix.MAP_SHARED)
	if err != nil {
		return err
	}
	for at := int64(0); at+HugePageBytes <= size; at += HugePageBytes {
		// The kernel collapses only a range that has a page already.
		if _, err := f.WriteAt([]byte{0}, at); err != nil {
			break
		}
		if unix.Madvise(m.bytes[at:at+HugePageBytes], unix.MADV_COLLAPSE) != nil {
			break
		}
	}
	return m.close()
}

func (f *localFile) InSmallPage(offset int64) bool {
	return f.pagemap.inSmallPage(&f.mapping.bytes[offset])
}

func (f *localFile) Dirty(start, end int64) {
	for at := start; at < end; at = PageOf(at) + PageBytes() {
		store(&f.mapping.bytes[at], f.mapping.bytes[at])
	}
}

// store keeps the compiler from seeing that a store changes nothing.
//
//go:noinline
func store(at *byte, value byte) { *at = value }
