package timing

import (
	"math"
	"slices"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// Figures cover the requests since the last reset.
type Figures struct {
	// Elapsed runs from the first arrival until all the work is done. It leaves out
	// the time that a die still needed for the requests before the reset.
	Elapsed time.Duration
	// Busiest is the most time that one die was busy.
	Busiest     time.Duration
	Bytes       int64
	Read, Write Latency
	// The shares of the dies' time. A die that waits for its channel is busy.
	Reading, Programming, Erasing float64
}

// Latency describes the times from arrival to end. The percentiles are within 0.1%.
type Latency struct {
	Requests                  int64
	Mean, P50, P99, P999, Max time.Duration
	P9999                     time.Duration
	// These add up to the Mean. They divide the time of each request's slowest operation, by who held its die:
	// the host's other requests, garbage collection, or the request itself.
	HostWait, CollectionWait, OnChip time.Duration
}

type tally struct {
	resets int
	start  time.Duration // the first arrival
	// The model's answered and dies at the reset.
	answeredBefore time.Duration
	diesBefore     []time.Duration

	busy          []time.Duration // of each die
	bytes         int64
	reads, writes latencies
	activities    [activities]float64 // in nanoseconds
	// beforeIdling is the time up to the idle work since the last request, or nil if there has been none.
	beforeIdling *Figures
}

// activity is what a die is busy with.
type activity uint8

const (
	reading activity = iota
	programming
	erasing
	activities
)

func (t *tally) addBusy(die int, with activity, length time.Duration) {
	t.busy[die] += length
	t.activities[with] += float64(length)
}

// noteIdling keeps idle work out of the time, unless it lies between two requests.
func (c *clocks) noteIdling(r *Request) {
	t := &c.tally
	c.idling = r.Idle
	if r.Idle {
		if t.beforeIdling == nil {
			t.beforeIdling = new(c.time())
		}
		return
	}
	if t.start == math.MaxInt64 {
		clear(t.busy)
		clear(t.activities[:])
	}
	t.beforeIdling = nil
	t.start = min(t.start, r.Arrival)
}

type latencies struct {
	histogram               *hdrhistogram.Histogram
	sum, collection, onChip float64
	max                     time.Duration
}

func newLatencies() latencies {
	return latencies{histogram: hdrhistogram.New(1, math.MaxInt64/2, 3)}
}

func (t *tally) add(r *Request) {
	l, latency := t.of(r.Write), r.End-r.Arrival
	_ = l.histogram.RecordValue(int64(latency)) // its range is 146 years
	l.sum += float64(latency)
	l.max = max(l.max, latency)
	collection := min(r.spent.collection, latency)
	l.collection += float64(collection)
	l.onChip += float64(min(r.spent.onChip, latency-collection))
	t.bytes += r.Bytes
}

func (t *tally) of(write bool) *latencies {
	if write {
		return &t.writes
	}
	return &t.reads
}

// Reset starts the figures again. The chip goes on with what it was doing.
func (m *Model) Reset() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.tally = tally{
		resets: m.tally.resets + 1, start: math.MaxInt64, answeredBefore: m.answered,
		busy: make([]time.Duration, len(m.dies)), reads: newLatencies(), writes: newLatencies(),
	}
	for die := range m.dies {
		m.tally.diesBefore = append(m.tally.diesBefore, m.free(die))
	}
}

// Figures returns the figures so far.
func (m *Model) Figures() Figures {
	m.mu.Lock()
	defer m.mu.Unlock()
	t := &m.tally
	var f Figures
	if t.beforeIdling != nil {
		f = *t.beforeIdling
	} else {
		f = m.time()
	}
	if f.Elapsed > 0 {
		f.Bytes = t.bytes
	}
	f.Read = t.reads.summary()
	f.Write = t.writes.summary()
	return f
}

// time returns the figures of the dies. Elapsed is the longest that the host or any die spent on the requests since the reset.
func (c *clocks) time() Figures {
	t := &c.tally
	elapsed := c.answered - max(t.start, t.answeredBefore)
	for die := range c.dies {
		elapsed = max(elapsed, c.free(die)-max(t.start, t.diesBefore[die]))
	}
	if elapsed <= 0 {
		return Figures{}
	}
	all := float64(elapsed) * float64(len(c.dies))
	return Figures{
		Elapsed: elapsed, Busiest: slices.Max(t.busy),
		Reading: t.activities[reading] / all, Programming: t.activities[programming] / all, Erasing: t.activities[erasing] / all,
	}
}

// Percentile returns the latency that a percentage of the writes, or of the reads, did not exceed.
func (m *Model) Percentile(write bool, percent float64) time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.tally.of(write).percentile(percent)
}

func (l *latencies) percentile(percent float64) time.Duration {
	return min(time.Duration(l.histogram.ValueAtPercentile(percent)), l.max)
}

func (l *latencies) summary() Latency {
	n := l.histogram.TotalCount()
	if n == 0 {
		return Latency{}
	}
	mean := func(sum float64) time.Duration { return time.Duration(math.Round(sum / float64(n))) }
	return Latency{
		Requests: n, Mean: mean(l.sum), P50: l.percentile(50), P99: l.percentile(99), P999: l.percentile(99.9), P9999: l.percentile(99.99), Max: l.max,
		HostWait: mean(l.sum - l.collection - l.onChip), CollectionWait: mean(l.collection), OnChip: mean(l.onChip),
	}
}
