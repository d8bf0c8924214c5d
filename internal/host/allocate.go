package host

import (
	"errors"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Allocate gives the first size bytes of a file room of their own on the host
// disk. It fills the holes that cp and tar leave, and unshares what a reflink
// shares. The error is [errors.ErrUnsupported] where the host cannot allocate.
func Allocate(file *os.File, size int64) error {
	// XFS wants free space for the whole of a range, so only what lacks room is asked for.
	for at := int64(0); at < size; {
		extents, err := extentsFrom(file, at)
		if err != nil {
			return allocateIfSparse(file, size)
		}
		if len(extents) == 0 {
			return fallocate(file, 0, at, size)
		}
		for _, e := range extents {
			start := min(max(e.start, at), size)
			end := min(e.start+e.length, size)
			if err := fallocate(file, 0, at, start); err != nil {
				return err
			}
			if e.flags&extentShared != 0 {
				// A host that cannot unshare copies on every write anyway.
				if err := fallocate(file, unix.FALLOC_FL_UNSHARE_RANGE, start, end); err != nil && !errors.Is(err, errors.ErrUnsupported) {
					return err
				}
			}
			at = end
		}
	}
	return nil
}

func allocateIfSparse(file *os.File, size int64) error {
	var stat unix.Stat_t
	if err := unix.Fstat(int(file.Fd()), &stat); err != nil || stat.Blocks*512 >= size {
		return err
	}
	return fallocate(file, 0, 0, size)
}

func fallocate(file *os.File, mode uint32, start, end int64) error {
	for start < end {
		if err := unix.Fallocate(int(file.Fd()), mode, start, end-start); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
	return nil
}

// From linux/fiemap.h, which x/sys lacks.
const (
	ioctlFiemap  = 0xC020660B
	extentShared = 0x2000
)

// hostExtent is struct fiemap_extent.
type hostExtent struct {
	start, _, length int64
	_                [2]uint64
	flags            uint32
	_                [3]uint32
}

// extentsFrom returns the next few extents that a file has on the host disk.
func extentsFrom(file *os.File, start int64) ([]hostExtent, error) {
	const most = 128
	request := &struct {
		start, length          int64
		_, mapped, capacity, _ uint32
		extents                [most]hostExtent
	}{start: start, length: 1<<63 - 1 - start, capacity: most}
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, file.Fd(), ioctlFiemap, uintptr(unsafe.Pointer(request))); errno != 0 {
		return nil, errno
	}
	return request.extents[:request.mapped], nil
}
