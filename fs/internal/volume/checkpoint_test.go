package volume

import (
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/womfs/womfs/blockdev/nand"
)

// gated is an image whose syncs each wait to be let through, once it has its channels.
type gated struct {
	leftover
	arrived, proceed chan struct{}
}

func (g *gated) Sync() error {
	if g.arrived != nil {
		g.arrived <- struct{}{}
		<-g.proceed
	}
	return nil
}

func TestSyncsThatWaitTogetherShareOneCheckpoint(t *testing.T) {
	const jobs = 8
	header := smallHeader(t, "raw", "frontier", 16)
	medium := &gated{leftover: make([]byte, header.Geometry.ImageBytes())}
	chip, err := nand.New(header.Geometry, medium)
	must(t, err)
	v, err := create(chip, header, filepath.Join(scratchDir(t), metaName))
	must(t, err)
	file := mustMake(t, v, Root, "file", fileMode, []byte("first"))
	must(t, v.Sync())
	medium.arrived, medium.proceed = make(chan struct{}), make(chan struct{})
	synced := make(chan error, jobs)
	write := func() {
		_, err := v.Write(file, []byte("later"), 0)
		must(t, err)
	}
	write()
	go func() { synced <- v.Sync() }()
	<-medium.arrived
	write() // too late for the checkpoint under way
	for range jobs {
		go func() { synced <- v.Sync() }()
	}
	medium.proceed <- struct{}{}
	must(t, <-synced)
	<-medium.arrived
	if len(synced) > 0 {
		t.Fatal("a sync returned before its write was durable")
	}
	medium.proceed <- struct{}{}
	for range jobs {
		select {
		case err := <-synced:
			must(t, err)
		case <-medium.arrived:
			t.Fatal("a third checkpoint began")
		}
	}
	medium.arrived = nil
	must(t, v.Close())
}

func TestACheckpointWaitsOnlyForTheSyncsThatItExpects(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c crowd
		var mu sync.Mutex
		const apart = longestGathering / 10
		// waited is how long the first of some syncs waits, if more come during its checkpoint.
		waited := func(syncs, more int) time.Duration {
			mu.Lock()
			defer mu.Unlock()
			start := time.Now()
			for i := 1; i < syncs; i++ {
				time.AfterFunc(time.Duration(i)*apart, func() { mu.Lock(); c.join(); mu.Unlock() })
			}
			c.join()
			c.gather(&mu)
			for c.captured(); more > 0; more-- {
				c.join()
			}
			c.ended(time.Second)
			return time.Since(start)
		}
		// Alone; joined by three; the fourth is back; all four; the others have stopped; alone.
		got := []time.Duration{waited(1, 0), waited(1, 3), waited(1, 0), waited(4, 0), waited(1, 0), waited(1, 0)}
		if want := []time.Duration{0, 0, 0, 3 * apart, longestGathering, 0}; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
