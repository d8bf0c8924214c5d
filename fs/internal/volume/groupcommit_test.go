package volume

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestACheckpointWaitsOnlyForTheSyncsThatItExpects(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c groupCommit
		var mu sync.Mutex
		const apart = maxGroupWait / 10
		// waited is how long the first of some syncs waits, if more come during its checkpoint.
		waited := func(syncs, more int) time.Duration {
			mu.Lock()
			defer mu.Unlock()
			start := time.Now()
			for i := 1; i < syncs; i++ {
				time.AfterFunc(time.Duration(i)*apart, func() { mu.Lock(); c.join(); mu.Unlock() })
			}
			c.join()
			c.wait(&mu)
			for c.captured(); more > 0; more-- {
				c.join()
			}
			c.ended(time.Second)
			return time.Since(start)
		}
		// Alone; joined by three; the fourth is back; all four; the others have stopped; alone.
		got := []time.Duration{waited(1, 0), waited(1, 3), waited(1, 0), waited(4, 0), waited(1, 0), waited(1, 0)}
		if want := []time.Duration{0, 0, 0, 3 * apart, maxGroupWait, 0}; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
