package volume

import (
	"errors"
)

// CheckRemount returns why the volume cannot be remounted that way, or nil.
func (v *Volume) CheckRemount(readOnly bool) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	switch {
	case readOnly:
		return nil
	case v.wornOut:
		return errWornOut()
	case v.options.ReadOnly:
		return errors.New("it was mounted with ro, so its files are not open for writing; unmount it and mount it again")
	}
	return v.failure
}

// Remount stops changes or takes them again. While they are stopped, the volume needs no recovery.
func (v *Volume) Remount(readOnly bool, atime Atime) error {
	if err := v.CheckRemount(readOnly); err != nil || v.options.ReadOnly {
		return err
	}
	v.awaitDeletions()
	v.mu.Lock()
	v.remountedReadOnly = readOnly
	v.options.Atime = atime
	v.mu.Unlock()
	return v.checkpoint(reasonForced)
}
