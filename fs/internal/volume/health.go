package volume

import (
	"errors"
	"fmt"
	"syscall"

	"go.uber.org/zap"

	"github.com/womfs/womfs/blockdev"
)

// refusal returns the errno that a change gets, or nil. The caller holds mu.
func (v *Volume) refusal() error {
	switch {
	case v.readOnly():
		return syscall.EROFS
	case v.failure != nil:
		return syscall.EIO
	case v.hostFull != nil:
		return syscall.ENOSPC
	}
	return nil
}

func (v *Volume) readOnly() bool { return v.options.ReadOnly || v.remountedReadOnly || v.wornOut }

// ReadOnly reports whether changes get EROFS.
func (v *Volume) ReadOnly() bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.readOnly()
}

// Health returns why the volume refuses changes, or nil.
func (v *Volume) Health() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.wornOut {
		return errors.Join(v.failure, v.hostFull, errWornOut())
	}
	return errors.Join(v.failure, v.hostFull)
}

// fail ends all changes and checkpoints, and returns the first cause. After a failed
// sync the kernel marks the unwritten pages clean, so a retry would falsely succeed. The caller holds mu.
func (v *Volume) fail(cause error) error {
	if v.failure == nil {
		v.failure = fmt.Errorf("the host has failed, and the volume takes no more changes; check the host disk, then mount again: %w", cause)
		v.options.Log.Error(v.failure.Error())
	}
	return v.failure
}

func (v *Volume) setHostFull(err error) {
	if err != nil && v.hostFull == nil {
		v.options.Log.Error("refusing changes", zap.Error(err))
	} else if err == nil && v.hostFull != nil {
		v.options.Log.Info("the host disk has room again; taking changes")
	}
	v.hostFull = err
}

func errWornOut() error {
	return fmt.Errorf("%w; every file still reads, so copy them to a new volume", blockdev.ErrWornOut)
}

// wearOut makes the volume read-only for good, and returns the refusal.
func (v *Volume) wearOut() error {
	v.mu.Lock()
	v.changes++
	if !v.wornOut {
		v.wornOut = true
		v.options.Log.Error(errWornOut().Error())
	}
	v.mu.Unlock()
	_ = v.Sync() // it logs a failure, and Health reports it
	return syscall.EROFS
}
