package wom

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Trellis is the window schedule of a trellis code, which codes thousands of
// cells together. Each write keeps every cell in a window of consecutive
// levels. It is immutable, and safe for concurrent use.
type Trellis struct {
	bits   float64
	levels int
	size   int   // levels in a window
	floors []int // the lowest of them, by write from 0
}

const (
	trellisPrefix = "trellis:bits="
	trellisPreset = 1.5
)

// trellisRate describes the codes that store one number of bits a cell.
type trellisRate struct {
	bits   float64
	size   int
	floors map[int][]int // by the levels of a cell
}

// trellisRates lists the schedules. They were found by trial, and are part of the format.
func trellisRates() []trellisRate {
	steady := map[int][]int{}
	for floors := []int{0, 0}; len(floors)+2 <= maxLevels; floors = append(floors, len(floors)-1) {
		steady[len(floors)+2] = floors
	}
	return []trellisRate{
		{bits: 1, size: 4, floors: map[int][]int{
			4:  staircase(5),
			8:  staircase(4, 2, 2, 2, 4),
			16: staircase(4, 2, 2, 2, 3, 2, 2, 2, 3, 2, 2, 2, 4),
			32: staircase(4, 2, 2, 2, 2, 3, 2, 2, 2, 2, 2, 3, 2, 2, 2, 2, 2, 3, 2, 2, 2, 2, 2, 3, 2, 2, 2, 2, 4),
		}},
		{bits: 1.5, size: 4, floors: steady},
		{bits: 2, size: 8, floors: map[int][]int{
			8:  {0, 0},
			16: {0, 1, 2, 3, 4, 5, 6, 7, 8},
			32: {0, 1, 3, 4, 5, 6, 8, 9, 10, 11, 13, 14, 15, 16, 18, 19, 20, 21, 23, 24},
		}},
	}
}

// staircase returns the floors that stay at level 0, 1, 2 and so on for the given numbers of writes.
func staircase(stays ...int) (floors []int) {
	for level, writes := range stays {
		floors = append(floors, slices.Repeat([]int{level}, writes)...)
	}
	return floors
}

// NewTrellis returns the schedule of trellis[:bits=1|1.5|2]. If there is none
// for those levels, the error lists the levels that have one.
func NewTrellis(spec string, levels int) (*Trellis, error) {
	bits := trellisPreset
	if lower := strings.ToLower(spec); lower != "trellis" {
		number, keyed := strings.CutPrefix(lower, trellisPrefix)
		var err error
		bits, err = strconv.ParseFloat(number, 64)
		if !keyed || err != nil {
			bits = 0
		}
	}
	for _, rate := range trellisRates() {
		if rate.bits != bits {
			continue
		}
		t := &Trellis{bits: bits, levels: levels, size: rate.size, floors: rate.floors[levels]}
		if t.floors == nil {
			return nil, fmt.Errorf("%s has no schedule for %d levels; use %s levels", t.Spec(), levels, rate.choices())
		}
		return t, nil
	}
	return nil, fmt.Errorf("code %q is not a trellis code; use trellis, or trellis:bits=N with 1, 1.5 or 2", spec)
}

// choices names the levels that have a schedule.
func (r trellisRate) choices() string {
	all := slices.Sorted(maps.Keys(r.floors))
	last := len(all) - 1
	if all[last]-all[0] == last {
		return fmt.Sprintf("%d to %d", all[0], all[last])
	}
	list := strconv.Itoa(all[0])
	for _, levels := range all[1:last] {
		list += ", " + strconv.Itoa(levels)
	}
	return fmt.Sprintf("%s or %d", list, all[last])
}

// TrellisSpecs lists the trellis codes that have a schedule for the given levels.
func TrellisSpecs(levels int) (specs []string) {
	for _, rate := range trellisRates() {
		if rate.floors[levels] != nil {
			specs = append(specs, trellisSpec(rate.bits))
		}
	}
	return specs
}

func trellisSpec(bits float64) string { return fmt.Sprint(trellisPrefix, bits) }

// Spec names the code, with its parameter spelled out.
func (t *Trellis) Spec() string { return trellisSpec(t.bits) }

// Levels is the number of levels a cell.
func (t *Trellis) Levels() int { return t.levels }

// BitsPerCell is the rate of one write, before the few cells that hold no data.
func (t *Trellis) BitsPerCell() float64 { return t.bits }

// Writes is the number of windows. Nearly every wordline takes that many
// writes between erases, but none is sure to take more than the first.
func (t *Trellis) Writes() int { return len(t.floors) }

// Window returns the lowest and highest level that a write, counted from 1, can leave.
func (t *Trellis) Window(write int) (floor, ceiling int) {
	return t.floors[write-1], t.floors[write-1] + t.size - 1
}
