package server

import (
	"errors"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/hanwen/go-fuse/v2/fuse"
	"go.uber.org/zap"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/internal/recording"
	"github.com/womfs/womfs/meta"
)

const (
	// cacheTimeout is long because nothing but the kernel changes a mounted volume.
	cacheTimeout   = 24 * time.Hour
	mostWriteBytes = 1 << 20
	// backgroundRequests is how many writebacks, readaheads and asynchronous requests the kernel sends at once.
	backgroundRequests = 64
	// writebackRequests replaces backgroundRequests under writeback. The kernel queues the rest in order, where a sync's few pages
	// wait behind a large writer's pages. In the server a sync's pages can overtake, but each request in the server holds mostWriteBytes of memory.
	writebackRequests = 512
)

// MountFlags are the mount options that the kernel leaves to a FUSE server.
type MountFlags struct {
	Sync       bool // a change to a file is durable when it returns
	DirSync    bool // a change to a directory is durable when it returns
	NoDirAtime bool
}

// Config is what a remount cannot change.
type Config struct {
	// SettingsDigest stands for the policy and the models.
	SettingsDigest string
	// Model gives the error rates of the stats.
	Model ici.Model
	// Writeback lets the kernel hold buffered writes back, and merge them.
	Writeback bool
	// Recording is the volume's recording, or nil.
	Recording *recording.Writer
}

// Server implements the raw FUSE protocol. A stored file's node id is its inode number.
type Server struct {
	fuse.RawFileSystem // answers the requests that Server lacks with ENOSYS

	volume     *volume.Volume
	config     Config
	flags      atomic.Pointer[MountFlags] // a remount changes the flags
	log        *zap.Logger
	kernel     *fuse.Server
	control    control
	files      openFiles
	merging    *mergeWatch     // nil unless the kernel may have to write back early
	listings   handles[uint64] // the cookie at which each listing ends
	directMmap bool            // the kernel can map a file that is open for direct I/O
}

// New returns the server of a volume.
func New(v *volume.Volume, flags MountFlags, config Config, log *zap.Logger) *Server {
	s := &Server{
		RawFileSystem: fuse.NewDefaultRawFileSystem(), volume: v, config: config, log: log,
		files: openFiles{files: map[uint64]*openFile{}},
		control: control{
			volume: v, model: config.Model, recording: config.Recording, started: time.Now(),
			snapshots: snapshots{nodes: map[uint64]snapshot{}, last: firstSnapshot},
			owner:     fuse.Owner{Uid: uint32(os.Geteuid()), Gid: uint32(os.Getegid())},
		},
	}
	s.flags.Store(&flags)
	return s
}

// Options returns the protocol settings that the server counts on.
func (s *Server) Options() fuse.MountOptions {
	options := fuse.MountOptions{
		Name:                     "womfs",
		Options:                  []string{"default_permissions"},
		Logger:                   zap.NewStdLog(s.log),
		MaxWrite:                 mostWriteBytes,
		MaxBackground:            backgroundRequests,
		DisableSplice:            true, // replies come from memory, where splice only adds system calls
		ExplicitDataCacheControl: true,
		// Without KILLPRIV_V2 the kernel asks for security.capability before every write.
		ExtraCapabilities: fuse.CAP_HANDLE_KILLPRIV_V2 | fuse.CAP_READDIRPLUS_AUTO | fuse.CAP_ASYNC_DIO |
			fuse.CAP_DIRECT_IO_ALLOW_MMAP | fuse.CAP_EXPORT_SUPPORT,
		// go-fuse would carry on with locks held. Dying is safe, as a crash like any other.
		PanicHandler: func(cause any) fuse.Status { panic(cause) },
	}
	if s.config.Writeback {
		options.ExtraCapabilities |= fuse.CAP_WRITEBACK_CACHE
		options.MaxBackground = writebackRequests
		options.CongestionThreshold = backgroundRequests // with so many requests under way, the kernel starts no writeback that nobody waits for
	}
	return options
}

// Init is called once the kernel has connected.
func (s *Server) Init(kernel *fuse.Server) {
	s.kernel = kernel
	s.directMmap = kernel.KernelSettings().Flags64()&fuse.CAP_DIRECT_IO_ALLOW_MMAP != 0
}

// status turns an error into a reply, and logs the errors that an errno cannot explain.
func (s *Server) status(err error) fuse.Status {
	if err == nil {
		return fuse.OK
	}
	if errno, ok := err.(syscall.Errno); ok { //nolint:errorlint // a wrapped errno is the host's, not the caller's
		return fuse.Status(errno)
	}
	if errors.Is(err, meta.ErrHostFull) {
		return fuse.Status(syscall.ENOSPC)
	}
	s.log.Error("answering EIO", zap.Error(err))
	return fuse.EIO
}

// StatFs reports the usable capacity, not the chip's raw size.
func (s *Server) StatFs(_ <-chan struct{}, _ *fuse.InHeader, out *fuse.StatfsOut) fuse.Status {
	u := s.volume.Usage()
	*out = fuse.StatfsOut{
		Blocks: u.Blocks, Bfree: u.FreeBlocks, Bavail: u.FreeBlocks, Files: u.Inodes, Ffree: u.FreeInodes,
		Bsize: volume.BlockSize, Frsize: volume.BlockSize, NameLen: volume.MaxNameBytes,
	}
	return fuse.OK
}
