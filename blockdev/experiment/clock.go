package experiment

import (
	"errors"
	"math"
	"math/rand/v2"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
	"github.com/womfs/womfs/blockdev/internal/agenda"
	"github.com/womfs/womfs/blockdev/timing"
)

const (
	// firstRequests is how many a result keeps, enough to show a few pauses of each code.
	firstRequests = 6000
	// lastMoment keeps virtual time far from overflowing.
	lastMoment = 100 * 365 * 24 * time.Hour
	// gapStream keeps the gaps between Poisson arrivals apart from all else that the seed draws.
	gapStream = 1 << 48
)

// clock decides when each request arrives, in virtual time.
type clock struct {
	model   *timing.Model
	request timing.Request // the one under way

	// With a queue, a request arrives when one of those in flight ends.
	// ends has those whose end is known, and unanswered counts the others.
	depth, unanswered int
	ends              agenda.Agenda[struct{}]
	// With a trace's times, passStart is when this pass began, and period is above 0.
	passStart, period time.Duration
	// With Poisson arrivals, the gaps have this mean in nanoseconds, and are drawn from random.
	meanGap float64
	seed    uint64
	random  *rand.Rand

	// The rest covers the measured passes, which began at origin.
	origin        time.Duration
	reads, writes latencySum
	first         []timing.Request
	slowest       time.Duration // since the last sample
	log           *latencyLog   // may be nil
}

type latencySum struct{ nanoseconds, requests float64 }

func newClock(model *timing.Model, setup Setup, t *Trace, seed uint64) *clock {
	c := &clock{model: model, seed: seed, random: rand.New(rand.NewPCG(seed, gapStream+workload.WarmUp))}
	model.Watch(c.answer)
	if setup.Rate > 0 {
		c.meanGap = float64(time.Second) / setup.Rate
	}
	if !setup.openLoop() {
		c.depth = max(setup.QueueDepth, 1)
	}
	if setup.TraceArrivals { // the next pass follows after the mean gap
		c.period = *t.Duration + *t.Duration/time.Duration(t.Reads+t.Writes+t.Trims-1)
	}
	return c
}

// restart forgets the warm-up's requests. Those in flight stay so.
func (c *clock) restart() {
	c.origin = max(c.request.Arrival, c.passStart)
	c.random = rand.New(rand.NewPCG(c.seed, gapStream+workload.Measured)) // so that rows have the same arrivals, whatever their warm-up
	c.first, c.slowest = nil, 0
	c.reads, c.writes = latencySum{}, latencySum{}
}

func (c *clock) arrive(at time.Duration) {
	if c.period > 0 {
		c.request = timing.Request{Arrival: c.passStart + at}
	}
}

// readUnwritten charges for blocks that were on the trace's disk before it began. They
// take no room here, and are taken to lie on the dies in turn, by their numbers.
func (c *clock) readUnwritten(first, count int64) {
	for block := first; block < first+count; block++ {
		c.model.Read(&c.request, int(block))
	}
}

// finish counts a read or a write that has been made, and readies the next. A trim takes no time.
func (c *clock) finish(counts blockdev.Host) {
	r := &c.request
	r.Write, r.Bytes = counts.BytesWritten > 0, int64(counts.BytesWritten+counts.BytesRead)
	if r.Bytes == 0 {
		*r = timing.Request{Arrival: r.Arrival} // what a filesystem writes by itself keeps the chip busy, but is no part of the next request
		return
	}
	c.unanswered++
	c.model.Finish(r)
	*r = timing.Request{Arrival: c.nextArrival(r.Arrival)}
}

// nextArrival leaves a trace's to arrive.
func (c *clock) nextArrival(last time.Duration) time.Duration {
	switch {
	case c.meanGap > 0:
		return min(last+time.Duration(math.Round(c.meanGap*c.random.ExpFloat64())), 2*lastMoment)
	case c.depth == 0, c.ends.Len()+c.unanswered < c.depth:
		return last
	}
	for c.ends.Len() == 0 {
		c.model.Step()
	}
	next := c.ends.Next()
	c.ends.Pop()
	return next
}

func (c *clock) answer(r *timing.Request, counted bool) {
	c.unanswered--
	if c.depth > 0 {
		c.ends.Add(r.End, struct{}{})
	}
	if counted {
		c.record(r)
	}
}

// endPass moves a trace's times on.
func (c *clock) endPass() { c.passStart += c.period }

func (c *clock) record(r *timing.Request) {
	sum := &c.reads
	if r.Write {
		sum = &c.writes
	}
	sum.nanoseconds += float64(r.End - r.Arrival)
	sum.requests++
	c.slowest = max(c.slowest, r.End-r.Arrival)
	if len(c.first) < firstRequests {
		c.first = append(c.first, c.sinceOrigin(r))
	}
	if c.log != nil {
		c.log.add(c.sinceOrigin(r))
	}
}

func (c *clock) sinceOrigin(r *timing.Request) timing.Request {
	return timing.Request{Arrival: r.Arrival - c.origin, End: r.End - c.origin, Write: r.Write, Bytes: r.Bytes}
}

// runOut reports whether another pass would go past the last moment.
func (c *clock) runOut() bool { return max(c.passStart, c.request.Arrival) > lastMoment-c.period }

func errOutOfTime() error {
	return errors.New("the passes take over 100 years of modelled time, which is more than its clock holds; make the run shorter")
}
