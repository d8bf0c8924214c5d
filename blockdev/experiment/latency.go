package experiment

import (
	"fmt"
	"math"
	"time"
)

const (
	// latencyWithin is the widest half interval of a steady mean latency, as a share of it.
	latencyWithin = 0.1
	// leastMargin allows for the first and the last requests, where all passes are alike.
	leastMargin = 0.001
	// A looped trace takes hundreds of passes to reshuffle its blocks among the dies and the erase
	// blocks, which batches do not show. That moves most means by under leastTraceMargin.
	leastTraceMargin = 0.02
	// With a trend, the means have moved by up to trendMargin.
	trendMargin = 0.06
	// trendFrom is two standard deviations of the drift between the halves of ten batches, as a share of their margin.
	trendFrom = 0.44
	// littleWithin is how far a steady queue may be from Little's law.
	littleWithin = 0.02
)

// finishTiming lets the chip finish, and takes what the clock knows.
func (s *session) finishTiming(c *clock) {
	r, end := &s.result, s.mark()
	c.model.Drain()
	end.reads, end.writes = c.reads, c.writes // with those that were still waiting
	r.First = c.first
	for step := 0.0; math.Pow(10, step) < c.writes.requests; step += 0.05 {
		percent := max(100-100*math.Pow(10, -step), 0.1)
		r.Tail = append(r.Tail, Percentile{percent, c.model.Percentile(true, percent)})
	}
	switch {
	case s.setup.TraceArrivals:
		r.Run.Arrivals = new("trace")
		r.unsteadyTime = s.growingBacklog(c, end, "the trace's arrivals", "use a faster chip, or --queue-depth in place of --arrivals trace")
	case s.setup.Rate > 0:
		r.Run.Arrivals = new("poisson")
		r.Run.Rate = new(s.setup.Rate)
		r.unsteadyTime = s.growingBacklog(c, end, "the arrivals", "use a faster chip, or a lower --rate")
	default:
		r.Run.Arrivals = new("queue")
		r.Run.QueueDepth = &c.depth
		r.unsteadyTime = s.fillingQueue(c)
	}
	if r.wornOut || r.unsteadyTime != "" { // there is no long run for an interval to hold
		return
	}
	r.Run.ReadMeanInterval = s.latencyInterval("read", end, func(m mark) latencySum { return m.reads })
	r.Run.WriteMeanInterval = s.latencyInterval("write", end, func(m mark) latencySum { return m.writes })
}

// latencyInterval returns the interval of a mean latency in µs, or nil, and notes one that is too wide.
func (s *session) latencyInterval(kind string, end mark, of func(mark) latencySum) *[2]float64 {
	half, drift, ok := s.log.margin(end, func(m mark) (sum, over float64) { return of(m).nanoseconds, of(m).requests })
	if !ok {
		return nil
	}
	total := of(end)
	least := max(leastMargin, s.levellingMargin())
	switch {
	case s.Load.replay == nil:
	case drift > trendFrom*half:
		least = trendMargin
	default:
		least = leastTraceMargin
	}
	half = max(half, least*total.nanoseconds)
	if half > latencyWithin*total.nanoseconds {
		s.result.unsteadyTime = fmt.Sprintf("the mean latency of a %s had not settled after %d passes, and may be off by %.0f%% or more; raise --passes",
			kind, end.passes, 100*half/total.nanoseconds)
	}
	scale := total.requests * float64(time.Microsecond)
	return &[2]float64{max(total.nanoseconds-half, 0) / scale, (total.nanoseconds + half) / scale}
}

// growingBacklog returns a warning if requests come faster than the chip serves them.
func (s *session) growingBacklog(c *clock, end mark, arrivals, remedy string) string {
	last := max(c.passStart, c.request.Arrival)
	span := last - c.origin
	backlog := end.backlog.Round(time.Microsecond)
	// A die that is overloaded shows at once. A small write buffer can hold all the dies back, which only the trend of the backlog shows.
	overloaded := c.model.Figures().Busiest > span
	noise, _, ok := s.log.margin(end, func(m mark) (sum, over float64) { return float64(m.backlog), float64(m.passes) })
	switch {
	case end.passes == 0:
		return ""
	case overloaded, ok && float64(end.backlog) > noise:
		return fmt.Sprintf("%s outrun the device, which ends %v after the last: its backlog grows with the passes, and so will the latencies; %s", arrivals, backlog, remedy)
	case end.passes < batches && end.backlog > max(span/100, last-c.request.Arrival):
		return fmt.Sprintf("the device ends %v after the last request, so the arrivals may outrun it; raise --passes to tell, %s", backlog, remedy)
	}
	return ""
}

// fillingQueue returns a warning if the latencies and the throughput are not those of a full queue and write buffer.
func (s *session) fillingQueue(c *clock) string {
	elapsed := c.model.Figures().Elapsed
	if !s.setup.queues() || elapsed == 0 {
		return ""
	}
	inFlight := (c.reads.nanoseconds + c.writes.nanoseconds) / float64(elapsed)
	if math.Abs(inFlight/float64(c.depth)-1) <= littleWithin {
		return ""
	}
	longer := "--passes"
	if s.result.wornOut {
		longer = "--endurance"
	}
	return fmt.Sprintf("the run is too short for its queue or write buffer: the mean latency is %.0f%% of what the throughput implies; raise %s, or use a smaller one",
		100*inFlight/float64(c.depth), longer)
}
