package host

import (
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// From linux/fs.h, which x/sys lacks.
const (
	ioctlPagemapScan = 0xC0606610
	pageIsPresent    = 1 << 3
	pageIsHuge       = 1 << 6
)

// pagemap asks the kernel how this process's memory is mapped. It must be on the heap,
// so that the region, whose address the kernel is given, cannot move.
type pagemap struct {
	mu     sync.Mutex
	opened bool
	file   *os.File  // nil if the kernel has none
	region [3]uint64 // struct page_region, for the reply
}

// inSmallPage reports whether a byte is known to be mapped, and not by a huge page. Linux tells from 6.7 on.
func (p *pagemap) inSmallPage(at *byte) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.opened {
		p.opened = true
		p.file, _ = os.Open("/proc/self/pagemap")
	}
	if p.file == nil {
		return false
	}
	size := uint64(os.Getpagesize())
	start := uint64(uintptr(unsafe.Pointer(at))) &^ (size - 1)
	// This is struct pm_scan_arg.
	request := struct{ size, _, start, end, _, regions, capacity, _, inverted, wanted, _, _ uint64 }{
		start: start, end: start + size, regions: uint64(uintptr(unsafe.Pointer(&p.region))), capacity: 1,
		inverted: pageIsHuge, wanted: pageIsHuge | pageIsPresent,
	}
	request.size = uint64(unsafe.Sizeof(request))
	found, _, errno := unix.Syscall(unix.SYS_IOCTL, p.file.Fd(), ioctlPagemapScan, uintptr(unsafe.Pointer(&request)))
	return errno == 0 && found > 0
}

func (p *pagemap) close() error {
	if p.file == nil {
		return nil
	}
	return p.file.Close()
}
