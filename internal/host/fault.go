package host

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"unsafe"

	"golang.org/x/sys/unix"
)

// PageBytes is the size of a page: the least that can be lost to a bad block.
func PageBytes() int64 { return int64(os.Getpagesize()) }

// PageOf returns the start of the page that holds an offset.
func PageOf(offset int64) int64 { return offset &^ (PageBytes() - 1) }

// Guard runs use. If use faults in mapped, Guard ends use instead of the process, and returns the offset of the page.
func Guard(mapped []byte, use func()) (page int64, faulted bool) {
	before := debug.SetPanicOnFault(true)
	defer func() {
		debug.SetPanicOnFault(before)
		cause := recover()
		if cause == nil {
			return
		}
		fault, ok := cause.(interface{ Addr() uintptr })
		if !ok {
			panic(cause)
		}
		offset := fault.Addr() - uintptr(unsafe.Pointer(&mapped[0]))
		if offset >= uintptr(len(mapped)) {
			panic(cause)
		}
		page = PageOf(int64(offset))
		faulted = true
	}()
	use()
	return 0, false
}

// Touch reads a byte of each page of p, so that any fault comes now.
//
//go:noinline
func Touch(p []byte) (sum byte) {
	for at := 0; at < len(p); at += int(PageBytes()) {
		sum += p[at]
	}
	return sum + p[len(p)-1]
}

func (f *localFile) ReadAlone(offset int64) error {
	// The cache keeps a folio that failed, and would try all of it again. These hints drop it, and end readahead there.
	folio := offset &^ (HugePageBytes - 1)
	if mapped := f.mapping.bytes; folio < int64(len(mapped)) {
		_ = unix.Madvise(mapped[folio:min(folio+HugePageBytes, int64(len(mapped)))], unix.MADV_RANDOM)
	}
	_ = unix.Fadvise(f.fd(), 0, 0, unix.FADV_RANDOM)
	_ = unix.Fadvise(f.fd(), folio, HugePageBytes, unix.FADV_DONTNEED)
	_, err := f.ReadAt(make([]byte, 1), offset)
	return err
}

func (f *localFile) ReadUncached(offset int64) error {
	direct, err := os.OpenFile(fmt.Sprint("/proc/self/fd/", f.fd()), os.O_RDONLY|unix.O_DIRECT, 0)
	if errors.Is(err, unix.EINVAL) || errors.Is(err, os.ErrNotExist) { // this host cannot bypass the page cache
		return f.ReadAlone(offset)
	}
	if err != nil {
		return err
	}
	aligned, err := NewMemory(PageBytes())
	if err != nil {
		return errors.Join(err, direct.Close())
	}
	n, err := direct.ReadAt(aligned, PageOf(offset))
	if n > 0 || errors.Is(err, io.EOF) { // the file may end within the page
		err = nil
	}
	return errors.Join(err, aligned.Close(), direct.Close())
}
