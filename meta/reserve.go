package meta

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/host"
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

// compactionRoom is the room that Badger may need beside stored bytes of tables and
// logs. A compaction writes all its new tables before it frees the old.
func compactionRoom(stored int64) room { return room{2*memTableBytes + stored, 12 + stored/tableBytes} }

// reserve is files that hold room for the last commits on a full disk: one for
// space, and empty ones for inodes. Badger writes through sparse mappings, where
// a full disk kills the process, and it waits for ever for a file that it cannot make.
type reserve struct {
	mu   sync.Mutex
	host *host.Host
	dir  string
	base int64 // the space to hold for an empty store
	// stored is at least the bytes of the tables and logs, once they have been measured.
	stored   int64
	measured bool
	// unshared says that this process has allocated the space. A copy of the file may be sparse or reflinked.
	unshared bool
}

func newReserve(dir string, options Options) *reserve {
	return &reserve{host: options.Host, dir: dir, base: HostBytes(options.DeviceBytes)/2 - reserveStep}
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

// measure sets r.stored, and returns what the reserve holds.
func (r *reserve) measure() (reserved room, err error) {
	files, err := os.ReadDir(r.dir)
	if err != nil {
		return reserved, err
	}
	r.stored = 0
	r.measured = true
	for _, file := range files {
		var st unix.Stat_t
		name := file.Name()
		if isReserve(name) {
			reserved.files++
		}
		switch ext := filepath.Ext(name); {
		case ext != tableExt && ext != logExt && name != reserveName:
		case unix.Lstat(filepath.Join(r.dir, name), &st) != nil: // a compaction has just removed it
		case st.Mode&unix.S_IFMT != unix.S_IFREG: // a link holds nothing
		case name != reserveName:
			r.stored += min(st.Size, st.Blocks*512)
		case r.unshared:
			reserved.bytes = st.Size
		default:
			reserved.bytes = min(st.Size, st.Blocks*512)
		}
	}
	return reserved, nil
}

// shortfall returns how much of the room the host is short of, with ErrHostFull if any.
func (r *reserve) shortfall(need room) (short room, err error) {
	var disk unix.Statfs_t
	if err := unix.Statfs(r.dir, &disk); err != nil {
		return short, fmt.Errorf("measure the host disk: %w", err)
	}
	if counted := disk.Files > 0; counted && disk.Ffree < uint64(need.files) {
		short.files = need.files - int64(disk.Ffree)
		err = fmt.Errorf("%w: %d inodes are free under %s, and the metadata needs %d; delete some files there",
			ErrHostFull, disk.Ffree, r.dir, need.files)
	}
	if free := disk.Bavail * uint64(disk.Frsize); free < uint64(need.bytes) {
		short.bytes = need.bytes - int64(free)
		err = fmt.Errorf("%w: %s is free under %s, and the metadata needs %s; free some space there",
			ErrHostFull, humanize.IBytes(free), r.dir, humanize.IBytes(uint64(need.bytes)))
	}
	return short, err
}

// makeRoom readies the host for more bytes, from the reserve if that is what it takes.
func (r *reserve) makeRoom(more int64) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, err := r.shortfall(compactionRoom(r.stored + more)); err != nil || !r.measured {
		if err := r.release(more); err != nil {
			return err
		}
	}
	r.stored += more
	return nil
}

// release gives up no more of the reserve than it must, since whatever filled the disk may take that too.
func (r *reserve) release(more int64) error {
	for {
		reserved, err := r.measure()
		if err != nil {
			return err
		}
		short, full := r.shortfall(compactionRoom(r.stored + more))
		switch {
		case short.bytes > 0 && reserved.bytes > 0:
			err = os.Truncate(r.path(0), max(reserved.bytes-short.bytes-reserveStep/4, 0))
			if err != nil { // the file is another user's
				err = os.Remove(r.path(0))
			}
		case short.files > 0 && reserved.files > 0:
			err = r.removeFiles(short.files)
		default:
			return full
		}
		if err != nil {
			return fmt.Errorf("give up the reserve: %w", err)
		}
	}
}

func (r *reserve) removeFiles(count int64) error {
	files, err := os.ReadDir(r.dir)
	for _, file := range slices.Backward(files) {
		if err == nil && count > 0 && isReserve(file.Name()) {
			err = os.Remove(filepath.Join(r.dir, file.Name()))
			count--
		}
	}
	return err
}

// CheckRoom sets the reserve aside if it is not, and returns ErrHostFull if that
// leaves too little to work in. The caller should then commit, and take no more
// changes until it passes. It may run beside any other call. Call it often: it
// also gives the files that root has made to the owner of the directory.
func (s *Store) CheckRoom() error {
	if s.reserve == nil {
		return nil
	}
	roomErr := s.reserve.replenish()
	ownerErr := chownToOwner(s.dir)
	return cmp.Or(roomErr, ownerErr)
}

// replenish brings the reserve to the size that the store calls for, if that leaves room to work in.
func (r *reserve) replenish() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	reserved, err := r.measure()
	if err != nil {
		return err
	}
	work := room{r.base*3/4 + r.stored, compactionRoom(r.stored + r.base).files}
	want := room{r.base + (r.stored/reserveStep+1)*reserveStep, 2 * work.files}
	if _, err := r.shortfall(room{work.bytes + max(want.bytes-reserved.bytes, 0), work.files + max(want.files-reserved.files, 0)}); err != nil {
		return err
	}
	if !r.unshared || reserved.bytes < want.bytes || reserved.bytes > 2*want.bytes {
		err = r.allocateSpace(want.bytes)
	}
	for n := int64(1); n < want.files && reserved.files < want.files && err == nil; n++ {
		var file *os.File
		file, err = os.OpenFile(r.path(n), os.O_CREATE|os.O_EXCL, 0o600)
		if err == nil {
			err = file.Close()
		} else if errors.Is(err, os.ErrExist) {
			err = nil
		}
	}
	if errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT) {
		return fmt.Errorf("%w: set room aside in %s: %w", ErrHostFull, r.dir, err)
	}
	if err != nil {
		return fmt.Errorf("set room aside in %s: %w", r.dir, err)
	}
	return nil
}

// allocateSpace gives the reserve's first file a size, and blocks of its own.
func (r *reserve) allocateSpace(size int64) error {
	file, err := host.Open(r.host, r.path(0), os.O_RDWR|os.O_CREATE|unix.O_NOFOLLOW)
	if err != nil {
		return err
	}
	err = file.Allocate(size)
	if errors.Is(err, errors.ErrUnsupported) {
		_, err = file.WriteAt(make([]byte, size), 0)
	}
	if err == nil {
		err = file.Truncate(size)
	}
	r.unshared = err == nil
	return errors.Join(err, file.Close())
}
