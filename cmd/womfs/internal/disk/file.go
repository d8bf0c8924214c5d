package disk

import (
	"os"
	"time"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/cmd/womfs/internal/filesystem"
	"github.com/womfs/womfs/internal/recording"
)

// file is a FUSE filesystem whose root is its one file, under the loop device. It keeps the bytes in an image, and has each request recorded.
type file struct {
	fuse.RawFileSystem
	image    *os.File
	size     int64
	recorder *recorder
}

func (f *file) mount(point string) (*fuse.Server, error) {
	if err := os.WriteFile(point, nil, 0o600); err != nil {
		return nil, err
	}
	return fuse.NewServer(f, point, &fuse.MountOptions{
		Name: "womfs-disk", DirectMountStrict: true, MaxWrite: 1 << 20, DisableSplice: true,
		// go-fuse would carry on with locks held.
		PanicHandler: func(cause any) fuse.Status { panic(cause) },
	})
}

func (f *file) GetAttr(_ <-chan struct{}, _ *fuse.GetAttrIn, out *fuse.AttrOut) fuse.Status {
	out.Attr = fuse.Attr{Ino: fuse.FUSE_ROOT_ID, Mode: unix.S_IFREG | 0o600, Nlink: 1, Size: uint64(f.size), Blksize: filesystem.BlockSize}
	out.SetTimeout(time.Hour)
	return fuse.OK
}

// StatFs gives the loop device the size of its least discard.
func (f *file) StatFs(_ <-chan struct{}, _ *fuse.InHeader, out *fuse.StatfsOut) fuse.Status {
	*out = fuse.StatfsOut{Bsize: filesystem.BlockSize, Frsize: filesystem.BlockSize}
	return fuse.OK
}

// Open keeps a second page cache from merging writes.
func (f *file) Open(_ <-chan struct{}, _ *fuse.OpenIn, out *fuse.OpenOut) fuse.Status {
	out.OpenFlags = fuse.FOPEN_DIRECT_IO
	return fuse.OK
}

// Fsync has nothing to do, since the image need not outlast a crash.
func (f *file) Fsync(<-chan struct{}, *fuse.FsyncIn) fuse.Status { return fuse.OK }

func (f *file) Read(_ <-chan struct{}, in *fuse.ReadIn, buffer []byte) (fuse.ReadResult, fuse.Status) {
	data := buffer[:in.Size]
	if _, err := f.image.ReadAt(data, int64(in.Offset)); err != nil {
		return nil, f.recorder.fail(err)
	}
	f.recorder.add(recording.Read, int64(in.Offset), int64(in.Size))
	return fuse.ReadResultData(data), fuse.OK
}

func (f *file) Write(_ <-chan struct{}, in *fuse.WriteIn, data []byte) (uint32, fuse.Status) {
	if _, err := f.image.WriteAt(data, int64(in.Offset)); err != nil {
		return 0, f.recorder.fail(err)
	}
	f.recorder.addWrite(int64(in.Offset), data)
	return uint32(len(data)), fuse.OK
}

// Fallocate takes a discard, which arrives as a hole, and refuses to zero a range.
func (f *file) Fallocate(_ <-chan struct{}, in *fuse.FallocateIn) fuse.Status {
	if in.Mode&unix.FALLOC_FL_PUNCH_HOLE == 0 {
		return fuse.ENOTSUP
	}
	if err := unix.Fallocate(int(f.image.Fd()), in.Mode, int64(in.Offset), int64(in.Length)); err != nil {
		return f.recorder.fail(os.NewSyscallError("punch a hole", err))
	}
	f.recorder.add(recording.Trim, int64(in.Offset), int64(in.Length))
	return fuse.OK
}
