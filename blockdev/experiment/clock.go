package experiment

import (
	"math/rand/v2"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/internal/agenda"
	"github.com/womfs/womfs/blockdev/timing"
)

const (
	// firstRequests is how many a result keeps, enough to show a few pauses of each code.
	firstRequests = 6000
	// lastMoment keeps virtual time far from overflowing.
	lastMoment = 100 * 365 * 24 * time.Hour
)

// clock decides when each request arrives, in virtual time.
type clock struct {
	model   *timing.Model
	request timing.Request // the one under way
	// stored is how much of a read lies in blocks that the load writes.
	stored int64
	random *rand.Rand

	// With a queue, a request arrives when one of those in flight ends.
	depth    int
	inFlight agenda.Agenda[struct{}]
	// With a trace's times, passStart is when this pass began, and period is above 0.
	passStart, period time.Duration

	first   []timing.Request
	slowest time.Duration // since the last sample
	log     *latencyLog   // may be nil
}

func (c *clock) arrive(at time.Duration) {
	if c.period > 0 {
		c.request = timing.Request{Arrival: c.passStart + at}
	}
}

// finish counts a read or a write that has been made, and readies the next. A trim takes no time.
func (c *clock) finish(counts blockdev.Host) {
	r := &c.request
	if r.Write, r.Bytes = counts.Writes > 0, int64(counts.BytesWritten+counts.BytesRead); r.Bytes == 0 {
		return
	}
	// What a trace reads and never writes was on its disk before. That takes no room here, but it takes time.
	if older := int64(counts.BytesRead) - c.stored; older > 0 {
		first := c.random.IntN(1 << 30)
		for i := range int((older + blockSize - 1) / blockSize) {
			c.model.Read(r, first+i)
		}
	}
	c.model.Finish(r)
	if c.stored, c.slowest = 0, max(c.slowest, r.End-r.Arrival); len(c.first) < firstRequests {
		c.first = append(c.first, *r)
	}
	if c.log != nil {
		c.log.add(r)
	}
	next := r.Arrival
	if c.period == 0 {
		if c.inFlight.Add(r.End, struct{}{}); c.inFlight.Len() >= c.depth {
			next = c.inFlight.Next()
			c.inFlight.Pop()
		}
	}
	*r = timing.Request{Arrival: next}
}

// runOut reports whether another pass would go past the last moment.
func (c *clock) runOut() bool { return max(c.passStart, c.request.Arrival) > lastMoment-c.period }
