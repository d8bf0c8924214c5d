package meta

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"
)

// ErrHostFull is returned when the disk under the store has too little room.
var ErrHostFull = errors.New("the host disk is full")

// reserve is a file that holds space for the last commits on a full disk.
// Badger writes through sparse mappings, where a full disk kills the process.
type reserve struct {
	mu   sync.Mutex
	dir  string
	size int64
}

func newReserve(dir string, deviceBytes int64) *reserve {
	return &reserve{dir: dir, size: HostBytes(deviceBytes) / 2}
}

// HostBytes is the room that a new store needs on the host disk: its reserve,
// and as much again to work in.
func HostBytes(deviceBytes int64) int64 { return 2 * (4*memTableBytes + 3*deviceBytes) }

func (r *reserve) path() string { return filepath.Join(r.dir, "RESERVE") }

func (r *reserve) free() (int64, error) {
	var disk unix.Statfs_t
	if err := unix.Statfs(r.dir, &disk); err != nil {
		return 0, fmt.Errorf("measure the host disk: %w", err)
	}
	return int64(disk.Bavail) * disk.Frsize, nil
}

func (r *reserve) full(free, need int64) error {
	return fmt.Errorf("%w: %s is free under %s, and the metadata needs %s; free some space there",
		ErrHostFull, humanize.IBytes(uint64(free)), r.dir, humanize.IBytes(uint64(need)))
}

// makeRoom gives up the reserve if that is what it takes to have need bytes free.
func (r *reserve) makeRoom(need int64) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	free, err := r.free()
	if err != nil || free >= need {
		return err
	}
	if err := os.Truncate(r.path(), 0); err != nil && !errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("give up the reserve: %w", err)
	}
	if free, err = r.free(); err != nil || free >= need {
		return err
	}
	return r.full(free, need)
}

// CheckRoom sets the reserve aside if it is not, and returns ErrHostFull if that
// leaves too little to work in. The caller should then commit, and take no more
// changes until it passes. It may run beside any other call.
func (s *Store) CheckRoom() error {
	r := s.reserve
	if r == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	var file unix.Stat_t
	missing := r.size
	if unix.Stat(r.path(), &file) == nil && file.Size >= r.size {
		missing = 0
	}
	free, err := r.free()
	switch need := missing + r.size*3/4; {
	case err != nil:
		return err
	case free < need:
		return r.full(free, need)
	case missing > 0:
		return r.take()
	}
	return nil
}

func (r *reserve) take() error {
	file, err := os.OpenFile(r.path(), os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return fmt.Errorf("set space aside: %w", err)
	}
	err = unix.Fallocate(int(file.Fd()), 0, 0, r.size)
	for errors.Is(err, unix.EINTR) {
		err = unix.Fallocate(int(file.Fd()), 0, 0, r.size)
	}
	if errors.Is(err, unix.EOPNOTSUPP) {
		_, err = file.Write(make([]byte, r.size))
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return fmt.Errorf("%w: set space aside in %s: %w", ErrHostFull, r.dir, err)
	}
	return nil
}
