package disk

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// leastRoom is the room that a filesystem that has refused a write may still say that it has.
	leastRoom = 1<<20 + 64<<10
	// roomInterval is as a rule shorter than a filesystem takes to give up on a write, and its program to delete a file.
	roomInterval = time.Millisecond
)

// watchRoom looks at a filesystem's room until stop is called. Stop reports whether the room ever ran out.
// The watch stands in for seeing a write refused, which only the program sees.
func watchRoom(root *os.File) (stop func() (ranOut bool, err error)) {
	var ranOut bool
	var err error
	var watcher sync.WaitGroup
	stopped := make(chan struct{})
	watcher.Go(func() {
		for last := false; !last && !ranOut && err == nil; {
			select {
			case <-stopped:
				last = true
			case <-time.After(roomInterval):
			}
			ranOut, err = isFull(root)
		}
	})
	return sync.OnceValues(func() (bool, error) {
		close(stopped)
		watcher.Wait()
		return ranOut, err
	})
}

func isFull(root *os.File) (bool, error) {
	var usage unix.Statfs_t
	if err := unix.Fstatfs(int(root.Fd()), &usage); err != nil {
		return false, fmt.Errorf("ask the filesystem for its room: %w", err)
	}
	outOfInodes := usage.Files > 0 && usage.Ffree == 0
	return int64(usage.Bavail)*usage.Bsize < leastRoom || outOfInodes, nil
}

// markIfFull ends the watch.
func (d *Disk) markIfFull() error {
	ranOut, err := d.stopWatching()
	if ranOut {
		_, err = d.client.ask(order{Full: true})
	}
	return err
}
