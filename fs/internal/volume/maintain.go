package volume

import (
	"errors"
	"syscall"
	"time"
)

const (
	checkpointEvery = 5 * time.Second
	// checkRoomEvery is how soon the volume notices that the host disk has filled or emptied.
	checkRoomEvery = 250 * time.Millisecond
)

// Maintain takes the timed checkpoints and watches the host disk, until stop is closed.
func (v *Volume) Maintain(stop <-chan struct{}) {
	checkpoints := time.Tick(checkpointEvery)
	checks := time.Tick(checkRoomEvery)
	for {
		select {
		case <-stop:
			return
		case <-checks:
			justFilled := v.checkHostRoom()
			if !justFilled {
				continue
			}
		case <-checkpoints:
		}
		if !v.options.ReadOnly {
			_ = v.checkpoint(reasonStore) // it logs a failure, and Health reports it
		}
	}
}

// checkHostRoom notes whether the host disk is full or has failed.
func (v *Volume) checkHostRoom() (justFilled bool) {
	err := v.store.CheckRoom()
	v.mu.Lock()
	defer v.mu.Unlock()
	justFilled = err != nil && v.hostFull == nil
	if errors.Is(err, syscall.EIO) || errors.Is(err, syscall.EROFS) {
		_ = v.fail(err) // it logs the failure, and Health reports it
	} else {
		v.setHostFull(err)
	}
	return justFilled
}
