package timing

import (
	"math"
	"slices"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// Figures cover the requests since the last reset.
type Figures struct {
	// Elapsed runs from the first arrival until all the work is done.
	Elapsed     time.Duration
	Bytes       int64
	Read, Write Latency
	// The shares of the dies' time. A die that waits for its channel is busy.
	Reading, Programming, Erasing float64
}

// Latency describes the times from arrival to end. The percentiles are within 0.1%.
type Latency struct {
	Requests                  int64
	Mean, P50, P99, P999, Max time.Duration
}

type tally struct {
	start, end                    time.Duration
	bytes                         int64
	reads, writes                 latencies
	reading, programming, erasing float64 // in nanoseconds
}

type latencies struct {
	histogram *hdrhistogram.Histogram
	sum       float64
	max       time.Duration
}

func newTally() tally {
	t := tally{start: math.MaxInt64}
	t.reads.histogram, t.writes.histogram = hdrhistogram.New(1, math.MaxInt64/2, 3), hdrhistogram.New(1, math.MaxInt64/2, 3)
	return t
}

// Finish counts a request that has been served.
func (m *Model) Finish(r *Request) {
	defer m.arrive(r).Unlock()
	l, latency := m.tally.of(r.Write), r.End-r.Arrival
	_ = l.histogram.RecordValue(int64(latency)) // its range is 146 years
	l.sum, l.max = l.sum+float64(latency), max(l.max, latency)
	m.tally.bytes, m.tally.end = m.tally.bytes+r.Bytes, max(m.tally.end, r.End)
}

func (t *tally) of(write bool) *latencies {
	if write {
		return &t.writes
	}
	return &t.reads
}

// Drain lets the chip finish all that it has begun, and returns when it is idle.
func (m *Model) Drain() time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.finishMoves(math.MaxInt64)
	return max(m.now, slices.Max(m.dies))
}

// Reset starts the figures again. The chip goes on with what it was doing.
func (m *Model) Reset() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.tally = newTally()
}

// Figures returns the figures so far.
func (m *Model) Figures() Figures {
	m.mu.Lock()
	defer m.mu.Unlock()
	t := &m.tally
	if t.end <= t.start {
		return Figures{Read: t.reads.summary(), Write: t.writes.summary()}
	}
	all := float64(t.end-t.start) * float64(len(m.dies))
	return Figures{
		Elapsed: t.end - t.start, Bytes: t.bytes, Read: t.reads.summary(), Write: t.writes.summary(),
		Reading: t.reading / all, Programming: t.programming / all, Erasing: t.erasing / all,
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
	return Latency{n, time.Duration(math.Round(l.sum / float64(n))), l.percentile(50), l.percentile(99), l.percentile(99.9), l.max}
}
