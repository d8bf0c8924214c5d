package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/nand"
)

// sharing gives the rows of each group the same cells and the same load.
type sharing struct {
	trace *experiment.Load
	// channels and dies are the most of any row. Each die keeps erase blocks to itself,
	// so every chip is planned for these counts, and rows with fewer dies then differ in nothing else.
	channels, dies int
	// alone says that there is one row, whose chip need suit no other.
	alone bool
	loads map[loadKey]*experiment.Load
}

type loadKey struct {
	workload string
	data     int64
	cold     float64
	mix      experiment.Mix
}

// chip is the chip of one row. It is the zero value where the row's code does not exist.
type chip struct {
	asked    blockdev.Size
	geometry nand.Geometry
	capacity int64
}

func newSharing(groups [][]point, trace *experiment.Load) *sharing {
	s := &sharing{trace: trace, loads: map[loadKey]*experiment.Load{}}
	for _, p := range slices.Concat(groups...) {
		s.channels = max(s.channels, p.Size.Channels)
		s.dies = max(s.dies, p.Size.Dies)
	}
	return s
}

// sizesData reports whether the fill sets the data, since the chip is given.
func (p *point) sizesData() bool { return p.Size.Raw > 0 && p.fill > 0 }

// fillsChip reports whether the chip is to just hold a trace, since nothing else gives its size.
func (p *point) fillsChip() bool {
	return p.workload == "" && p.fill == 0 && p.Size.Raw == 0 && !p.plan.given("size")
}

func (s *sharing) loadAndChips(group []point) (load *experiment.Load, chips []chip, err error) {
	first := group[0]
	if !first.sizesData() {
		load, err = s.load(first, first.data)
		if err != nil {
			return nil, nil, err
		}
		chips, err = s.chips(group, load.DataBytes())
		return load, chips, err
	}
	chips, err = s.chips(group, 0)
	if err != nil {
		return nil, nil, err
	}
	var capacity int64
	for _, c := range chips {
		capacity = cmp.Or(capacity, c.capacity)
	}
	blocks := float64(capacity/blockdev.BlockSize) * first.fill / 100
	load, err = s.load(first, max(int64(blocks), 1)*blockdev.BlockSize)
	return load, chips, err
}

// load returns the trace, or the workload over some bytes of data. Rows with the same load get the same pointer.
func (s *sharing) load(p point, data int64) (load *experiment.Load, err error) {
	key := loadKey{p.workload, data, p.cold, p.mix}
	load = s.loads[key]
	switch {
	case load != nil:
	case s.trace != nil:
		load = new(*s.trace) // the copy shares the requests, and has its own cold data
		load.AddCold(int64(float64(load.DataBytes()) * p.cold / (100 - p.cold)))
	default:
		cold := int64(float64(data)*p.cold/100) / blockdev.BlockSize * blockdev.BlockSize
		load, err = p.mix.Workload(p.workload, data-cold)
		if err != nil {
			return nil, err
		}
		load.AddCold(cold)
	}
	s.loads[key] = load
	return load, nil
}

// asked returns the size that a point asks for, with some bytes of data.
func (s *sharing) asked(p point, data int64) blockdev.Size {
	size := p.Size
	size.Channels = s.channels
	size.Dies = s.dies
	if p.fillsChip() || p.fill > 0 && !p.sizesData() {
		size.Usable = int64(float64(max(data, blockdev.BlockSize)) * 100 / cmp.Or(p.fill, 100))
	}
	return size
}

// chips gives each row of a group the cells of the largest chip that any row of the group needs. The rows ask for one size, since the options of the size are Shared.
func (s *sharing) chips(group []point, data int64) ([]chip, error) {
	first := group[0]
	asked := s.asked(first, data)
	if s.alone && first.unfit == nil && first.fill == 0 { // a fill is a share of the whole chip, even for one row
		geometry, capacity, err := blockdev.Plan(first.Code, asked)
		return []chip{{asked, geometry, capacity}}, err
	}
	var codes []blockdev.Code
	for _, p := range group {
		if p.unfit == nil {
			codes = append(codes, p.Code)
		}
	}
	planned, err := experiment.SameCells(asked, blockdev.Policy{}, codes...)
	if err != nil {
		return nil, err
	}
	chips := make([]chip, len(group))
	for i, p := range group {
		if p.unfit != nil {
			continue
		}
		chips[i] = chip{asked, planned[0].Geometry, planned[0].Capacity}
		chips[i].geometry.Channels = p.Size.Channels
		chips[i].geometry.Dies = p.Size.Dies
		planned = planned[1:]
	}
	return chips, nil
}

// leastDense returns the chip that holds least. It is the zero value if no row has a chip.
func leastDense(chips []chip) (least chip) {
	for _, c := range chips {
		if c.capacity > 0 && (least.capacity == 0 || c.capacity < least.capacity) {
			least = c
		}
	}
	return least
}

func (c chip) warning() string {
	if c.capacity == 0 {
		return ""
	}
	planned := c.geometry
	planned.Channels = c.asked.Channels
	planned.Dies = c.asked.Dies
	return ChipWarning(c.asked, planned, c.capacity)
}

// caveat warns if a row, planned alone on its cells, would get another chip.
func (c chip) caveat(p point) string {
	alone := p.Size
	alone.Usable = 0
	alone.Raw = blockdev.RawBytes(c.geometry)
	geometry, capacity, err := blockdev.Plan(p.Code, alone)
	if err == nil && geometry.Blocks == c.geometry.Blocks && capacity == c.capacity {
		return ""
	}
	return fmt.Sprintf("the chip has the capacity that it would have with %d channels of %d dies, as other rows have; run alone, this row holds a little more",
		c.asked.Channels, c.asked.Dies)
}
