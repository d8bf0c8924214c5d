package nand

import (
	"os"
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
// where its answer cannot move, and takes one question at a time.
type pagemap struct {
	file   *os.File
	answer [3]uint64
}

// inSmallPage reports whether a byte is known to be mapped, and not by a huge page. Linux tells from 6.7 on.
func (p *pagemap) inSmallPage(at *byte) bool {
	size := uint64(os.Getpagesize())
	start := uint64(uintptr(unsafe.Pointer(at))) &^ (size - 1)
	request := struct{ size, _, start, end, _, answers, room, _, inverted, wanted, _, _ uint64 }{
		start: start, end: start + size, answers: uint64(uintptr(unsafe.Pointer(&p.answer))), room: 1,
		inverted: pageIsHuge, wanted: pageIsHuge | pageIsPresent,
	}
	request.size = uint64(unsafe.Sizeof(request))
	found, _, errno := unix.Syscall(unix.SYS_IOCTL, p.file.Fd(), ioctlPagemapScan, uintptr(unsafe.Pointer(&request)))
	return errno == 0 && found > 0
}
