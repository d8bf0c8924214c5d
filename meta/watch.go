package meta

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"syscall"
	"time"
)

// closingGrace lets Badger try a flush again, which it does each second, before Close gives up on it.
const closingGrace = 2500 * time.Millisecond

// watcher is Badger's logger. Badger reports a flush or a compaction that fails only
// there, and then tries for ever, so that Close and in the end every commit would hang.
type watcher struct {
	news    chan error // the first report that has not been taken
	failure error
}

func newWatcher() *watcher { return &watcher{news: make(chan error, 1)} }

// Errorf implements badger.Logger.
func (w *watcher) Errorf(format string, args ...any) {
	line, _, _ := strings.Cut(fmt.Sprintf(format, args...), "\n") // a stack may follow
	select {
	case w.news <- errors.New(line):
	default:
	}
}

// Warningf implements badger.Logger.
func (w *watcher) Warningf(format string, args ...any) {
	if strings.HasPrefix(format, "While ") { // compacting; the other warnings are advice
		w.Errorf(format, args...)
	}
}

// Infof implements badger.Logger.
func (*watcher) Infof(string, ...any) {}

// Debugf implements badger.Logger.
func (*watcher) Debugf(string, ...any) {}

// check returns the first failure so far. A lack of room is none: the reserve sees to that.
func (w *watcher) check() error {
	select {
	case err := <-w.news:
		text := err.Error() // Badger keeps no more of a cause
		if !strings.Contains(text, syscall.ENOSPC.Error()) && !strings.Contains(text, syscall.EDQUOT.Error()) {
			w.failure = cmp.Or(w.failure, err)
		}
	default:
	}
	return w.failure
}

// await runs closing, and waits for it unless Badger keeps failing. That leaves it running, and the store as a crash would.
func (w *watcher) await(closing func() error) error {
	failure := w.check()
	closed := make(chan error, 1)
	go func() { closed <- closing() }()
	select {
	case err := <-closed:
		return errors.Join(w.check(), err)
	case err := <-w.news:
		failure = cmp.Or(failure, err)
	}
	select {
	case err := <-closed:
		return errors.Join(failure, err)
	case <-time.After(closingGrace):
		return fmt.Errorf("gave up waiting for the host disk; the log keeps what was committed: %w", failure)
	}
}
