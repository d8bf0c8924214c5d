package twin

import (
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/host"
)

func (f *file) Map(size int64) (mapping []byte, err error) {
	defer f.lock()()
	f.mapping, err = f.File.Map(size)
	if err != nil {
		return nil, err
	}
	f.twin.mapped[f] = true
	f.disk.wasMapped = true
	f.evict()
	return f.mapping, nil
}

// evict has each page of the mapping fault at its next use.
func (f *file) evict() {
	if err := unix.Mprotect(f.mapping, unix.PROT_NONE); err != nil {
		panic(err) // it is a mapping of our own
	}
}

func (f *file) ReadAlone(offset int64) error {
	defer f.lock()()
	if err := f.read(offset, offset+1); err != nil || f.mapping == nil {
		return err
	}
	access := unix.PROT_READ
	if !f.twin.keepsFailing(Write) {
		access |= unix.PROT_WRITE
	}
	return unix.Mprotect(f.mapping[host.PageOf(offset):offset+1], access)
}

func (f *file) Dirty(start, end int64) {
	f.File.Dirty(start, end) // which may fault
	defer f.lock()()
	for page := host.PageOf(start); page < end; page += host.PageBytes() {
		f.disk.dirty[page] = true
	}
}
