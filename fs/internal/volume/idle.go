package volume

import (
	"errors"
	"time"

	"go.uber.org/zap"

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
		err := v.catchUpOnIdleWork()
		if err != nil {
			v.options.Log.Error("idle work has stopped", zap.Error(err))
			return
		}
	}
}

func (v *Volume) catchUpOnIdleWork() (err error) {
	more := true
	// A slow host must not keep it from stopping.
	for begun := time.Now(); more && err == nil && time.Since(begun) < checkRoomEvery; {
		more, err = v.idleRound()
		if errors.Is(err, blockdev.ErrCheckpoint) {
			more = v.Sync() == nil // it logs a failure, and Health reports it
			err = nil
		}
	}
	return err
}

func (v *Volume) idleRound() (worked bool, err error) {
	v.gate.RLock()
	defer v.gate.RUnlock()
	v.mu.Lock()
	refusal := v.refusal()
	v.mu.Unlock()
	if refusal != nil {
		return false, nil
	}
	worked, err = v.device.Idle(v.clock.now())
	v.mu.Lock()
	defer v.mu.Unlock()
	if worked || err != nil {
		v.changes++
	}
	failure := v.chip.Err()
	if failure != nil {
		return false, v.fail(failure)
	}
	return worked, err
}
