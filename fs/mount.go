package fs

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"github.com/hanwen/go-fuse/v2/fuse"
	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/placement/schemes"
	"github.com/womfs/womfs/fs/internal/server"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/recording"
)

// Server serves one mounted volume.
type Server struct {
	volume    *volume.Volume
	recording *recording.Writer // may be nil
	mount     mountEntry
	done      chan struct{}
	err       error
}

// Mount mounts a volume and serves it in the background. It recovers the volume
// after a crash, and clears away a dead womfs mount at the mountpoint.
func Mount(dir, mountpoint string, options MountOptions) (*Server, error) {
	parsed, err := options.parse()
	if err != nil {
		return nil, err
	}
	log := cmp.Or(options.Log, zap.NewNop())
	if err := PrepareMount(dir, mountpoint); err != nil {
		return nil, err
	}
	recorder, err := openRecording(options.Record, mountpoint)
	if err != nil {
		return nil, err
	}
	s := &Server{recording: recorder, mount: mountEntry{canonical(dir), canonical(mountpoint)}, done: make(chan struct{})}
	kernel, err := s.connect(dir, mountpoint, options, parsed, log)
	if err != nil {
		return nil, errors.Join(err, recorder.Abandon())
	}
	recorder.Start(func(err error) { log.Error(err.Error()) })
	go s.serve(kernel)
	return s, nil
}

// openRecording returns nil for no path.
func openRecording(path, mountpoint string) (*recording.Writer, error) {
	if path == "" {
		return nil, nil
	}
	if isWithin(path, mountpoint) {
		return nil, fmt.Errorf("cannot record to %s; choose a path outside the mountpoint", path)
	}
	return recording.Open(canonical(path))
}

func isWithin(path, dir string) bool {
	return strings.HasPrefix(canonical(path)+"/", strings.TrimSuffix(canonical(dir), "/")+"/")
}

// connect opens the volume and mounts it.
func (s *Server) connect(dir, mountpoint string, options MountOptions, parsed parsedOptions, log *zap.Logger) (*fuse.Server, error) {
	v, err := open(dir, false, volume.Options{
		ReadOnly: parsed.has(unix.MS_RDONLY), Policy: options.Policy, Models: options.models(), Atime: parsed.atime(),
		Writeback: parsed.writeback, Groups: groups.NewRegistry(parsed.rules), Recording: s.recording, Log: log,
	})
	if err != nil {
		return nil, err
	}
	if err := v.Start(); err != nil {
		return nil, errors.Join(err, v.Close())
	}
	stats := v.Stats()
	if warning := stats.FewHandles(schemes.MostHandles); warning != "" {
		log.Warn(dir + ": " + warning)
	}
	if recovery := stats.Recovery; recovery.Crashed {
		log.Warn(fmt.Sprintf("%s was not unmounted cleanly; recovered its last checkpoint and mended %d torn wordlines", dir, recovery.TornWordlines))
	}
	s.volume = v
	if v.ReadOnly() { // a worn-out volume is read-only, whatever was asked
		parsed.flags |= unix.MS_RDONLY
	}
	handler := server.New(v, parsed.serverFlags(), server.Config{
		SettingsDigest: options.settingsDigest(), Model: cmp.Or(options.Model, ici.DefaultModel()), Writeback: parsed.writeback, Recording: s.recording,
	}, log)
	fuseOptions := handler.Options()
	fuseOptions.FsName = s.mount.volume
	parsed.apply(&fuseOptions)
	kernel, err := fuse.NewServer(handler, s.mount.point, &fuseOptions)
	if errors.Is(err, unix.EPERM) {
		err = fmt.Errorf("%w; in a container, add --cap-add SYS_ADMIN", err)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("mount at %s: %w", mountpoint, err), v.Close())
	}
	if parsed.writeback && s.mount.liftDirtyLimit() != nil { // the usual case without root, and the stats report the limit if it matters
		handler.WatchMerging()
	}
	return kernel, nil
}

func (s *Server) serve(kernel *fuse.Server) {
	var maintenance sync.WaitGroup
	stop := make(chan struct{})
	maintenance.Go(func() { s.volume.Maintain(stop) })
	maintenance.Go(func() { s.volume.WorkWhenIdle(stop) })
	kernel.Serve()
	close(stop)
	maintenance.Wait()
	incomplete := s.recording.Close() // first, so that the recording is whole once the volume is free
	s.err = errors.Join(s.volume.Close(), incomplete)
	close(s.done)
}

// Wait returns once the volume is unmounted, durable and free. A recording that is incomplete gives an error too.
func (s *Server) Wait() error {
	<-s.done
	return s.err
}

// Stop takes a checkpoint and takes the mount away, even if the mount is busy. Files
// that are still open keep working, and Wait returns when the last file is closed.
func (s *Server) Stop() error {
	err := s.volume.Sync()
	if m, _ := mountAt(s.mount.point); m == s.mount { // another volume may be there by now
		err = errors.Join(err, m.unmount(true))
	}
	return err
}

// PrepareMount checks that a volume in dir could be mounted at mountpoint on this
// machine, and clears away a dead womfs mount there. The volume need not exist yet.
func PrepareMount(dir, mountpoint string) error {
	if err := checkFUSE(); err != nil {
		return err
	}
	for m, ok := mountAt(mountpoint); ok; m, ok = mountAt(mountpoint) {
		if !m.stale() {
			return fmt.Errorf("%s is already mounted at %s; unmount it first", m.volume, mountpoint)
		}
		if err := m.unmount(true); err != nil {
			return fmt.Errorf("clear the dead mount: %w", err)
		}
	}
	if info, err := os.Stat(mountpoint); errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("the mountpoint %s does not exist; make it with mkdir", mountpoint)
	} else if err != nil {
		return fmt.Errorf("open the mountpoint: %w", err)
	} else if !info.IsDir() {
		return fmt.Errorf("the mountpoint %s is not a directory", mountpoint)
	}
	if isWithin(dir, mountpoint) || isWithin(mountpoint, filepath.Join(dir, volume.MetaName)) {
		return fmt.Errorf("a mount at %s would hide the files of the volume %s; keep the two apart", mountpoint, dir)
	}
	return nil
}

func checkFUSE() error {
	if _, err := os.Stat("/dev/fuse"); err != nil {
		return fmt.Errorf("FUSE is not available; run modprobe fuse, or give a container --device /dev/fuse: %w", err)
	}
	if os.Geteuid() == 0 {
		return nil
	}
	if _, err := exec.LookPath(fusermount); err != nil {
		return fmt.Errorf("mounting without root needs %s; install the fuse3 package: %w", fusermount, err)
	}
	return nil
}
