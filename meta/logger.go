package meta

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"syscall"
	"time"
)

// closeTimeout lets Badger try a flush again, which it does each second, before Close gives up on it.
const closeTimeout = 2500 * time.Millisecond

// errorLogger is Badger's logger. Badger reports a flush or a compaction that fails only
// there, and then tries for ever, so that Close and in the end every commit would hang.
type errorLogger struct {
	reports chan error // the first report that has not been taken
	failure error
}

func newErrorLogger() *errorLogger { return &errorLogger{reports: make(chan error, 1)} }

// Errorf implements badger.Logger.
func (l *errorLogger) Errorf(format string, args ...any) {
	line, _, _ := strings.Cut(fmt.Sprintf(format, args...), "\n") // a stack may follow
	select {
	case l.reports <- errors.New(line):
	default:
	}
}

// Warningf implements badger.Logger.
func (l *errorLogger) Warningf(format string, args ...any) {
	if strings.HasPrefix(format, "While ") { // as in "While running doCompact"; the other warnings are advice
		l.Errorf(format, args...)
	}
}

// Infof implements badger.Logger.
func (*errorLogger) Infof(string, ...any) {}

// Debugf implements badger.Logger.
func (*errorLogger) Debugf(string, ...any) {}

// check returns the first failure so far. A full disk does not count: the reserve deals with that.
func (l *errorLogger) check() error {
	select {
	case err := <-l.reports:
		text := err.Error() // Badger logs only the text of a cause, so errors.Is cannot find it
		if !strings.Contains(text, syscall.ENOSPC.Error()) && !strings.Contains(text, syscall.EDQUOT.Error()) {
			l.failure = cmp.Or(l.failure, err)
		}
	default:
	}
	return l.failure
}

// awaitClose runs closing, and waits for it unless Badger keeps failing. That leaves it running, and the store as a crash would.
func (l *errorLogger) awaitClose(closing func() error) error {
	failure := l.check()
	closed := make(chan error, 1)
	go func() { closed <- closing() }()
	select {
	case err := <-closed:
		return errors.Join(l.check(), err)
	case err := <-l.reports:
		failure = cmp.Or(failure, err)
	}
	select {
	case err := <-closed:
		return errors.Join(failure, err)
	case <-time.After(closeTimeout):
		return fmt.Errorf("gave up waiting for the host disk; the log keeps what was committed: %w", failure)
	}
}
