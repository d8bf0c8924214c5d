package timing

import (
	"math"
	"time"

	"github.com/womfs/womfs/blockdev/nand"
)

// mode is the times of one way to use an erase block.
type mode struct {
	params                   Params
	topLevel                 int
	sense, program, transfer time.Duration // for its wordlines
}

// InMode returns the same chip, for the erase blocks whose wordlines have so many cells on so many of its levels.
func (m *Model) InMode(levels, cells int) *Model {
	params, uncoded := m.params.onLevels(levels, m.levels), nand.Geometry{Levels: levels}.RawCells()
	scaled := func(d time.Duration) time.Duration {
		return time.Duration(math.Round(float64(d) * float64(cells) / float64(uncoded)))
	}
	return &Model{m.clocks, &mode{params, levels - 1, scaled(params.Read), scaled(params.Program), scaled(params.Transfer)}}
}

// program is a Program with the mode of its erase block.
type program struct {
	Program
	mode *mode
}

// pulses is its time after the transfer.
func (p *program) pulses() time.Duration {
	if p.mode.params.Pulses {
		return p.mode.program * time.Duration(p.Rise) / time.Duration(p.mode.topLevel)
	}
	return p.mode.program
}
