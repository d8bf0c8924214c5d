package lives

import (
	"math/bits"

	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
)

const (
	// followedTimes is how many times its data a workload writes after the pass whose lives are counted.
	followedTimes = 8
	// CensusBytes is the memory that a census takes for each block of the data.
	CensusBytes = 8
	// groupShift leaves room for the time of any write.
	groupShift = 48
)

// Octave has the lives from 2^(n-1) to under 2^n writes. The first octave, with n = 0, has the lives of length 0.
type Octave struct {
	Writes int64
	// Sum adds up the octave's lives.
	Sum float64
}

// Histogram has the lives of some writes, of which Survivors lived longer than they were followed.
type Histogram struct {
	Octaves   [groupShift + 1]Octave
	Survivors int64
}

// Writes is how many writes the histogram has.
func (h *Histogram) Writes() int64 {
	writes := h.Survivors
	for _, o := range h.Octaves {
		writes += o.Writes
	}
	return writes
}

// Add takes in the lives of another histogram.
func (h *Histogram) Add(other *Histogram) {
	h.Survivors += other.Survivors
	for i, o := range other.Octaves {
		h.Octaves[i].Writes += o.Writes
		h.Octaves[i].Sum += o.Sum
	}
}

// ShareWithin returns the largest share of the writes whose data takes no more than some room, on average and in blocks. The share is made of the shortest-lived writes.
// By Little's law those writes take the sum of their lives over the time in which all the writes were made. The survivors take the rest of all the data.
func (h *Histogram) ShareWithin(room, data float64) float64 {
	all := float64(h.Writes())
	survivors := Octave{Writes: h.Survivors, Sum: data * all}
	for _, o := range h.Octaves {
		survivors.Sum = max(survivors.Sum-o.Sum, 0)
	}
	left, fitting := max(room, 0)*all, 0.0
	for _, o := range append(h.Octaves[:], survivors) {
		if o.Sum > left {
			return (fitting + float64(o.Writes)*left/o.Sum) / all
		}
		left -= o.Sum
		fitting += float64(o.Writes)
	}
	return 1
}

// census follows the writes of a load's first pass.
type census struct {
	deaf
	now int64
	// counting says that the first pass is under way.
	counting bool
	// born has the group and the time of each block's data, if the census follows the data, and otherwise 0.
	born    []int64
	byGroup map[int]*Histogram
}

// Census returns the lives of a pass's writes, by group. A looped trace overwrites all their data within one more pass.
func Census(load workload.Load, seed uint64, looped bool) (byGroup map[int]*Histogram, err error) {
	c := &census{counting: true, born: make([]int64, load.Footprint()/blockSize), byGroup: map[int]*Histogram{}}
	pass, passes := load.Start(seed, workload.Measured), 1+followedTimes
	if looped {
		passes = 2
	}
	for i := 0; i < passes && err == nil; i++ {
		err = pass(c)
		c.counting = false
	}
	return c.byGroup, err
}

func (c *census) Write(group int, offset, length int64) error {
	if c.counting && c.byGroup[group] == nil {
		c.byGroup[group] = new(Histogram)
	}
	for block, end := workload.Touched(offset, length); block < end; block++ {
		c.now++
		c.kill(block)
		if c.counting {
			c.born[block] = int64(group)<<groupShift | c.now
			c.byGroup[group].Survivors++
		}
	}
	return nil
}

func (c *census) Trim(offset, length int64) error {
	for block, end := workload.Covered(offset, length); block < end; block++ {
		c.kill(block)
	}
	return nil
}

func (c *census) kill(block int64) {
	born := c.born[block]
	if born == 0 {
		return
	}
	c.born[block] = 0
	life, h := c.now-born&(1<<groupShift-1), c.byGroup[int(born>>groupShift)]
	octave := &h.Octaves[bits.Len64(uint64(life))]
	octave.Writes++
	octave.Sum += float64(life)
	h.Survivors--
}
