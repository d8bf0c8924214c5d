package meta

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev/nand"
)

// ErrHostFull is returned when the disk under the store has too little room, or too few inodes.
var ErrHostFull = errors.New("the host disk is full")

const (
	reserveName = "RESERVE"
	// reserveStep is how much the reserve grows or shrinks at a time.
	reserveStep = memTableBytes
	// tableBytes is the size at which Badger starts another table.
	tableBytes = 2 << 20
)

// room is space and inodes on the host disk.
type room struct{ bytes, files int64 }

// toRewrite is the room that Badger may need beside stored bytes of tables and
// logs. A compaction writes all its new tables before it frees the old.
func toRewrite(stored int64) room { return room{2*memTableBytes + stored, 12 + stored/tableBytes} }

// reserve is files that hold room for the last commits on a full disk: one for
// space, and empty ones for inodes. Badger writes through sparse mappings, where
// a full disk kills the process, and it waits for ever for a file that it cannot make.
type reserve struct {
	mu   sync.Mutex
	dir  string
	base int64 // the space to hold for an empty store
	// stored is at least the bytes of the tables and logs, once they have been surveyed.
	stored   int64
	surveyed bool
	// unshared says that the space is known to be the reserve's own, which a copy's is not.
	unshared bool
}

func newReserve(dir string, deviceBytes int64) *reserve {
	return &reserve{dir: dir, base: HostBytes(deviceBytes)/2 - reserveStep}
}

// HostBytes is the room that a new store needs on the host disk: its reserve,
// and as much again to work in. Both grow with what it stores.
func HostBytes(deviceBytes int64) int64 { return 2 * (4*memTableBytes + reserveStep + 3*deviceBytes) }

func isReserve(name string) bool { return strings.HasPrefix(name, reserveName) }

// path names the nth file of the reserve. The first holds the space.
func (r *reserve) path(n int64) string {
	if n == 0 {
		return filepath.Join(r.dir, reserveName)
	}
	return filepath.Join(r.dir, fmt.Sprint(reserveName, ".", n))
}

// survey measures the store, and returns what the reserve holds.
func (r *reserve) survey() (held room, err error) {
	files, err := os.ReadDir(r.dir)
	if err != nil {
		return held, err
	}
	r.stored, r.surveyed = 0, true
	for _, file := range files {
		var st unix.Stat_t
		name := file.Name()
		if isReserve(name) {
			held.files++
		}
		switch ext := filepath.Ext(name); {
		case ext != tableExt && ext != logExt && name != reserveName:
		case unix.Lstat(filepath.Join(r.dir, name), &st) != nil: // a compaction has just removed it
		case name != reserveName:
			r.stored += min(st.Size, st.Blocks*512)
		case r.unshared:
			held.bytes = st.Size
		default:
			held.bytes = min(st.Size, st.Blocks*512)
		}
	}
	return held, nil
}

// lacks returns ErrHostFull unless the host has the room.
func (r *reserve) lacks(need room) error {
	var disk unix.Statfs_t
	if err := unix.Statfs(r.dir, &disk); err != nil {
		return fmt.Errorf("measure the host disk: %w", err)
	}
	if free := disk.Bavail * uint64(disk.Frsize); free < uint64(need.bytes) {
		return fmt.Errorf("%w: %s is free under %s, and the metadata needs %s; free some space there",
			ErrHostFull, humanize.IBytes(free), r.dir, humanize.IBytes(uint64(need.bytes)))
	}
	if counted := disk.Files > 0 && disk.Files < math.MaxInt64; counted && disk.Ffree < uint64(need.files) {
		return fmt.Errorf("%w: %d inodes are free under %s, and the metadata needs %d; delete some files there",
			ErrHostFull, disk.Ffree, r.dir, need.files)
	}
	return nil
}

// makeRoom readies the host for more bytes, and gives up the reserve if that is what it takes.
func (r *reserve) makeRoom(more int64) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.surveyed || r.lacks(toRewrite(r.stored+more)) != nil {
		if _, err := r.survey(); err != nil {
			return err
		}
		need := toRewrite(r.stored + more)
		err := r.lacks(need)
		if errors.Is(err, ErrHostFull) {
			if err = r.giveUp(); err == nil {
				err = r.lacks(need)
			}
		}
		if err != nil {
			return err
		}
	}
	r.stored += more
	return nil
}

func (r *reserve) giveUp() error {
	// XFS frees a truncated file's space at once, and a deleted one's later.
	_ = os.Truncate(r.path(0), 0) // if it is another user's, deleting it has to do
	files, err := os.ReadDir(r.dir)
	for _, file := range files {
		if isReserve(file.Name()) {
			err = errors.Join(err, os.Remove(filepath.Join(r.dir, file.Name())))
		}
	}
	if err != nil {
		return fmt.Errorf("give up the reserve: %w", err)
	}
	return nil
}

// CheckRoom sets the reserve aside if it is not, and returns ErrHostFull if that
// leaves too little to work in. The caller should then commit, and take no more
// changes until it passes. It may run beside any other call. Call it often: it
// also gives the files that root has made to the owner of the directory.
func (s *Store) CheckRoom() error {
	if s.reserve == nil {
		return nil
	}
	return errors.Join(s.reserve.keep(), handOver(s.dir))
}

func (r *reserve) keep() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	held, err := r.survey()
	if err != nil {
		return err
	}
	work := room{r.base*3/4 + r.stored, toRewrite(r.stored + r.base).files}
	want := room{r.base + (r.stored/reserveStep+1)*reserveStep, work.files}
	if err := r.lacks(room{work.bytes + max(want.bytes-held.bytes, 0), work.files + max(want.files-held.files, 0)}); err != nil {
		return err
	}
	if !r.unshared || held.bytes < want.bytes || held.bytes > 2*want.bytes {
		err = r.takeSpace(want.bytes)
	}
	for n := int64(1); n < want.files && held.files < want.files && err == nil; n++ {
		var file *os.File
		if file, err = os.OpenFile(r.path(n), os.O_CREATE|os.O_EXCL, 0o600); err == nil {
			err = file.Close()
		} else if errors.Is(err, os.ErrExist) {
			err = nil
		}
	}
	if err != nil {
		return fmt.Errorf("%w: set room aside in %s: %w", ErrHostFull, r.dir, err)
	}
	return nil
}

func (r *reserve) takeSpace(size int64) error {
	file, err := os.OpenFile(r.path(0), os.O_RDWR|os.O_CREATE|unix.O_NOFOLLOW, 0o600)
	if err != nil {
		return err
	}
	if err = nand.Allocate(file, size); errors.Is(err, errors.ErrUnsupported) {
		_, err = file.Write(make([]byte, size))
	}
	if err == nil {
		err = file.Truncate(size)
	}
	r.unshared = err == nil
	return errors.Join(err, file.Close())
}
