package volume

import (
	"fmt"
	"syscall"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
)

// Models are the parameters of those that watch the chip. The zero value has none.
type Models struct {
	Timing timing.Params
	Wear   wear.Params
}

func (m Models) addTo(config *blockdev.Config, g nand.Geometry) (err error) {
	if m.Timing != (timing.Params{}) {
		config.Timing, err = timing.New(m.Timing, g)
		if err != nil {
			return err
		}
	}
	if m.Wear.On() {
		config.Wear, err = wear.New(m.Wear, g)
	}
	return err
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
