package twin

import (
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/womfs/womfs/internal/host"
)

// Call is a kind of thing that a host can fail to do.
type Call string

// The calls that are counted.
const (
	Read     Call = "read"
	Write    Call = "write"
	Sync     Call = "sync"
	Allocate Call = "allocation"
	// Writeback is the kernel's own, which may follow any write to a mapped file. The pages that
	// it fails to write are evicted, so they read as the disk has them, and the next sync reports it.
	Writeback Call = "writeback"
)

// Scope says which later calls fail too.
type Scope string

// The scopes of a fault. Only a bad block outlasts Mend.
const (
	Once     Scope = "once"
	BadBlock Scope = "on a bad block" // which a read has met, and which stays until all of it is written
	Lasting  Scope = "and all of its kind after it"
	Total    Scope = "and everything after it"
)

// Fault fails the Nth call of a kind, counting from 1.
type Fault struct {
	Call  Call
	N     int
	Scope Scope
}

// tick is how far the clock moves each time that it is read, which makes a run repeatable.
const tick = 500 * time.Microsecond

// Twin is the host. It is safe for concurrent use.
type Twin struct {
	mu      sync.Mutex
	random  *rand.Rand
	fault   Fault
	calls   int  // of the fault's kind, since Fail
	cacheID byte // changes with each boot or new mount of the host
	now     time.Time
	disks   map[string]*disk // by path
	mapped  map[*file]bool
}

// New returns a host that works. The seed decides which pages a failed sync or a power cut leaves unwritten.
func New(seed uint64) *Twin {
	return &Twin{
		random: rand.New(rand.NewPCG(seed, 7)), cacheID: 1, now: time.Unix(1e9, 0),
		disks: map[string]*disk{}, mapped: map[*file]bool{},
	}
}

// Host returns the twin as the options of a volume take it.
func (t *Twin) Host() *host.Host { return host.With(t) }

// Fail sets the fault, and counts calls from now.
func (t *Twin) Fail(fault Fault) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.fault = fault
	t.calls = 0
}

// Mend ends the fault, and reports whether its call was reached.
func (t *Twin) Mend() (reached bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	reached = t.faultReached()
	if reached && t.fault.Scope == Total { // ext4 and XFS come back from a shutdown only in a new mount
		t.cacheID++
	}
	t.fault = Fault{}
	return reached
}

func (t *Twin) faultReached() bool { return t.fault.N > 0 && t.calls >= t.fault.N }

// fails counts a call, and reports whether it fails. The caller holds mu.
func (t *Twin) fails(call Call) bool {
	if call != t.fault.Call {
		return t.keepsFailing(call)
	}
	t.calls++
	if t.calls != t.fault.N {
		return t.keepsFailing(call)
	}
	for f := range t.mapped {
		f.evict()
	}
	return true
}

// keepsFailing reports whether every call of a kind now fails.
func (t *Twin) keepsFailing(call Call) bool {
	return t.faultReached() && (t.fault.Scope == Total || t.fault.Scope == Lasting && call == t.fault.Call)
}

// Spoil puts a bad block under the page at an offset of a file that is not open.
func (t *Twin) Spoil(path string, offset int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.diskOf(path).bad[host.PageOf(offset)] = true
}

// DropCache forgets the pages that a failed sync left in the cache alone. No file may be open.
func (t *Twin) DropCache() error { return t.dropCaches(false) }

// CutPower drops the cache, loses some of what mapped files have not synced, and begins another boot.
func (t *Twin) CutPower() error { return t.dropCaches(true) }

func (t *Twin) dropCaches(powerCut bool) (err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if powerCut {
		t.cacheID++
	}
	for _, d := range t.disks {
		if powerCut && d.wasMapped {
			d.writeBack(d.clean, t.losesPage)
		}
		err = errors.Join(err, d.dropCache())
	}
	return err
}

// losesPage decides at random whether a page that was on its way to the disk is lost.
func (t *Twin) losesPage() bool { return t.random.IntN(4) > 0 }

func (t *Twin) diskOf(path string) *disk {
	if t.disks[path] == nil {
		t.disks[path] = newDisk(path)
	}
	return t.disks[path]
}
