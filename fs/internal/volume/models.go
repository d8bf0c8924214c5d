package volume

import (
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
)

// Models are the parameters of the timing and wear models. The zero value turns both off.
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
