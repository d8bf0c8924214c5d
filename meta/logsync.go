package meta

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/host"
)

// logSyncer makes each transaction durable with one flush of the disk. Badger's own
// SyncWrites flushes the empty value log as well, and neither way syncs a new file's name.
//
// A transaction lies whole in the newest log, and Badger starts the next log only
// on its way into a transaction. So with a sync after each, no other log needs one.
type logSyncer struct {
	host *host.Host
	dir  string
	log  host.File // the newest, once there has been a sync
	next string    // the path that the log after it will have
	// dirSynced says that no earlier log is still becoming a table, so the directory has no new names to sync.
	dirSynced bool
}

func (l *logSyncer) sync() error {
	if !l.dirSynced || !errors.Is(unix.Access(l.next, unix.F_OK), unix.ENOENT) {
		if err := l.openNewest(); err != nil {
			return err
		}
	}
	return l.log.SyncData()
}

// probe fails if the host's filesystem has shut down. Badger would then fault on its log, in a goroutine that nothing can guard.
func (l *logSyncer) probe() error {
	if l.log == nil {
		return nil
	}
	_, err := l.log.ReadAt(make([]byte, 1), 0)
	if errors.Is(err, io.EOF) { // Badger has done with that log
		return nil
	}
	return err
}

// openNewest opens the newest log, and syncs the directory.
func (l *logSyncer) openNewest() error {
	names, err := logNames(l.dir)
	if err != nil {
		return err
	} else if len(names) == 0 {
		return fmt.Errorf("the log has gone from %s", l.dir)
	}
	newest := names[len(names)-1]
	number, err := strconv.Atoi(strings.TrimSuffix(newest, logExt))
	if err != nil {
		return fmt.Errorf("%s is no log of Badger's: %w", newest, err)
	}
	if path := filepath.Join(l.dir, newest); l.log == nil || l.log.Name() != path {
		if err := l.close(); err != nil {
			return err
		}
		l.log, err = host.Open(l.host, path, os.O_RDONLY)
		if err != nil {
			return err
		}
	}
	if err := host.Sync(l.host, l.dir); err != nil { // Badger does not
		return err
	}
	l.next = filepath.Join(l.dir, fmt.Sprintf("%05d%s", number+1, logExt))
	l.dirSynced = len(names) == 1
	return nil
}

func (l *logSyncer) close() (err error) {
	if l.log != nil {
		err = l.log.Close()
	}
	l.log = nil
	l.dirSynced = false
	return err
}
