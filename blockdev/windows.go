package blockdev

import (
	"math"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/internal/profile"
)

// window is the levels that one write of a code leaves with random data, as an ftl.Program has them.
type window struct{ low, high, meanRise int }

// sampleWindows returns the windows of each code, by write from 0.
func sampleWindows(codes []Code) (byCoding [][]window, err error) {
	for _, code := range codes {
		sampled, err := profile.Sample(code)
		if err != nil {
			return nil, err
		}
		windows := make([]window, 1+code.Writes())
		for write := 1; write <= code.Writes(); write++ {
			w := &windows[write]
			w.low, w.high = sampled.Window(write)
			w.meanRise = riseUnits(sampled.MeanLevel(write) - sampled.MeanLevel(write-1))
		}
		byCoding = append(byCoding, windows)
	}
	return byCoding, nil
}

func riseUnits(levels float64) int { return int(math.Round(max(levels, 0) * ftl.RiseUnit)) }

// giveLevels fills in what a program would have measured of its cells.
func (d *Counting) giveLevels(p *ftl.Program) {
	if d.windows != nil {
		w := &d.windows[p.Coding][p.Write]
		p.Low = w.low
		p.High = w.high
		p.MeanRise = w.meanRise
	}
}
