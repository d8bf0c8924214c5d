package timing

import (
	"slices"
	"time"
)

// maxBookings bounds a channel's memory under a backlog. Past it, the earliest gaps are given up.
const maxBookings = 4096

// channel lists, in order, the stretches in which a channel is busy. A single clock would not do:
// a die with a long queue books the channel far ahead, and would keep the other dies off it until then.
type channel []booking

type booking struct{ start, end time.Duration }

// book takes the first gap of the given length from ready on, and returns its end. Nothing is ready before now.
func (c *channel) book(now, ready, length, shortest time.Duration) time.Duration {
	if len(*c) == 1 && (*c)[0].end < now { // the common case, of a channel that has long been free
		(*c)[0] = booking{ready, ready + length}
		return ready + length
	}
	past := 0
	for past < len(*c) && (*c)[past].end < now {
		past++
	}
	list := slices.Delete(*c, 0, past)
	i, _ := slices.BinarySearchFunc(list, ready, func(b booking, t time.Duration) int { return int(b.end - t) })
	for ; i < len(list) && list[i].start < ready+length; i++ {
		ready = max(ready, list[i].end)
	}
	// A gap that no transfer fits in is as good as taken.
	taken, from, to := booking{ready, ready + length}, i, i
	if i > 0 && taken.start-list[i-1].end < shortest {
		taken.start, from = list[i-1].start, i-1
	}
	if i < len(list) && list[i].start-taken.end < shortest {
		taken.end, to = list[i].end, i+1
	}
	list = slices.Replace(list, from, to, taken)
	if len(list) > maxBookings {
		list[1].start = list[0].start
		list = slices.Delete(list, 0, 1)
	}
	*c = list
	return ready + length
}
