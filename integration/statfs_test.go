package integration

import (
	"context"
	"sync/atomic"
	"syscall"
	"testing"

	gofuse "github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"

	"github.com/womfs/womfs/internal/testkit"
)

// coarseHost is a host filesystem that, like virtiofs, prefers transfers far larger than the unit of its counts.
type coarseHost struct {
	*gofuse.LoopbackNode
	freeBytes *atomic.Uint64
}

func (h coarseHost) WrapChild(_ context.Context, child gofuse.InodeEmbedder) gofuse.InodeEmbedder {
	return &coarseHost{child.(*gofuse.LoopbackNode), h.freeBytes}
}

func (h coarseHost) Statfs(_ context.Context, out *fuse.StatfsOut) syscall.Errno {
	free := h.freeBytes.Load() / 512
	*out = fuse.StatfsOut{Bsize: 1 << 20, Frsize: 512, Blocks: 1 << 30, Bfree: free, Bavail: free, Files: 1 << 20, Ffree: 1 << 20, NameLen: 255}
	return 0
}

func TestFreeSpaceIsCountedInFragments(t *testing.T) {
	needRoot(t)
	needFUSE(t)
	backing, err := gofuse.NewLoopbackRoot(t.TempDir())
	testkit.Must(t, err)
	home, host := t.TempDir(), &coarseHost{backing.(*gofuse.LoopbackNode), new(atomic.Uint64)}
	server, err := gofuse.Mount(home, host, &gofuse.Options{MountOptions: fuse.MountOptions{DirectMountStrict: true}})
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, server.Unmount()) })
	v := plannedVolume(t, home)
	v.damaged = true // the checker would run in this process, which serves the host

	host.freeBytes.Store(1 << 20)
	refused(t, "/", 1, "free", "womfs", "mkfs", v.dir, "--size", "1M")
	host.freeBytes.Store(1 << 30)
	v.mkfs("--size", "1M")
	host.freeBytes.Store(1 << 20)
	refused(t, "/", 1, "full", "womfs", "mount", v.dir, v.mnt)
}

func TestStatfsGivesTheUsableSizeInEitherUnit(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M").mount()
	if got := shell(t, v.mnt, "head -c 8192 /dev/zero >file; stat -f -c '%s %S %b %a' ."); got != "4096 4096 256 254\n" {
		t.Errorf("got %q", got)
	}
}
