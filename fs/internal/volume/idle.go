package volume

import (
	"errors"
	"time"

	"github.com/womfs/womfs/blockdev"
)

// idleTick is how often a mount catches up with its idle work. A request that arrives in between forgoes that much of it.
const idleTick = time.Millisecond

// WorkWhenIdle does the policy's idle work, if it has any, until stop is closed.
func (v *Volume) WorkWhenIdle(stop <-chan struct{}) {
	if v.options.Policy.IdleWork == 0 {
		return
	}
	ticks := time.Tick(idleTick)
	for {
		select {
		case <-stop:
			return
		case <-ticks:
		}
		// A slow host must not keep it from stopping.
		for begun := time.Now(); v.idleRound() && time.Since(begun) < checkRoomEvery; {
		}
	}
}

// idleRound reports whether there may be more to do at once.
func (v *Volume) idleRound() bool {
	v.gate.RLock()
	v.mu.Lock()
	err := v.refusal()
	v.mu.Unlock()
	worked := false
	if err == nil {
		worked, err = v.device.Idle(v.clock.now())
	}
	needsCheckpoint := errors.Is(err, blockdev.ErrCheckpoint)
	v.mu.Lock()
	if worked || needsCheckpoint {
		v.changes++
	}
	failure := v.chip.Err()
	if failure != nil {
		_ = v.fail(failure) // it logs that, and Health reports it
	}
	v.mu.Unlock()
	v.gate.RUnlock()
	if needsCheckpoint {
		return v.Sync() == nil
	}
	return worked
}
