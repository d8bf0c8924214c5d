package experiment

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/internal/stats"
	"github.com/womfs/womfs/blockdev/timing"
)

// evenWear is the least share of the most wear that the mean has, on a chip whose blocks wear out together.
const evenWear = 0.9

// Result is the outcome of one run.
type Result struct {
	blockdev.Stats
	Run Method

	// The rest is for plots, and covers only the measured passes.

	History []Sample
	// BlockErases has the erases of each block.
	BlockErases []int
	// First has the first few thousand requests, and Tail the latency of the writes by percentile, if they were timed.
	First []timing.Request
	Tail  []Percentile
	// ErrorLimit is the error rate at which a block is worn out, or 0.
	ErrorLimit float64

	asked, untilWorn, warm, settled, wornOut bool
	undrawn                                  uint64        // bytes read that no errors could be drawn for
	backlog                                  time.Duration // if the arrivals outran the device
}

// Method records how a result was measured.
type Method struct {
	Workload     string `json:"workload"`
	DataBytes    int64  `json:"data_bytes"`
	Passes       int    `json:"passes"`
	Seed         uint64 `json:"seed"`
	WarmUpBytes  uint64 `json:"warm_up_bytes"`
	WarmUpErases uint64 `json:"warm_up_erases"`
	// Steady says that the warm-up reached a steady state, and that the measured passes were enough.
	Steady bool `json:"steady"`
	// Fill is the data's share of the usable capacity.
	Fill float64 `json:"fill"`
	// ErasesInterval bounds the erases that as many passes cause in the long run, at the Confidence.
	ErasesInterval *[2]float64 `json:"erases_interval"`
	// Arrivals is "queue" or "trace", and QueueDepth is that of the queue. They are nil without timing.
	Arrivals   *string `json:"arrivals"`
	QueueDepth *int    `json:"queue_depth"`
	Trace      *Trace  `json:"trace,omitempty"`
}

// Sample is the state of the device at one point of the measured passes.
type Sample struct {
	HostBytes, Programs, Erases uint64
	// GoodBlocks are not retired. ErrorRate is modelled, at the mean wear; it is 0 without an endurance.
	GoodBlocks int
	ErrorRate  float64
	// Time is modelled, and Slowest is the longest latency since the sample before.
	Time, Slowest time.Duration
}

// Percentile is a latency that a percentage of the requests did not exceed.
type Percentile struct {
	Percent float64
	Latency time.Duration
}

// timed lets the chip finish, and takes what the clock knows.
func (r *Result) timed(setup Setup, c *clock) {
	idle := c.model.Drain()
	if r.First, r.Run.Arrivals, r.Run.QueueDepth = c.first, new("queue"), &c.depth; setup.TraceArrivals {
		if r.Run.Arrivals, r.Run.QueueDepth = new("trace"), nil; idle-c.request.Arrival > c.request.Arrival/100 && idle > c.passStart {
			r.backlog = idle - c.request.Arrival
		}
	}
	writes := float64(c.model.Figures().Write.Requests)
	for step := 0.0; math.Pow(10, step) < writes; step += 0.05 {
		percent := max(100-100*math.Pow(10, -step), 0.1)
		r.Tail = append(r.Tail, Percentile{percent, c.model.Percentile(true, percent)})
	}
}

// Figures lists the stats' keys, and those of the method under "run".
func (r *Result) Figures() []blockdev.Figure {
	return append(r.Stats.Figures(), stats.Of("run", r.Run)...)
}

// Text returns the Figures as aligned "key value" lines.
func (r *Result) Text() string { return stats.Text(r.Figures()) }

// MarshalJSON gives the stats, with the method as "run".
func (r *Result) MarshalJSON() ([]byte, error) {
	method, err := json.Marshal(r.Run)
	object := stats.JSON(r.Stats.Figures())
	return slices.Concat(object[:len(object)-1], []byte(`,"run":`), method, []byte("}")), err
}

// Margin is half the width of Run.ErasesInterval, as a share of the erases, or nil.
func (r *Result) Margin() *float64 {
	if r.Run.ErasesInterval == nil || r.Erases.Total == 0 {
		return nil
	}
	return new(r.Run.ErasesInterval[1]/float64(r.Erases.Total) - 1)
}

// Warnings lists what makes the result's figures doubtful.
func (r *Result) Warnings() (warnings []string) {
	warn := func(text string) { warnings = append(warnings, text) }
	uncertain := "by more than their interval shows"
	if margin := r.Margin(); margin == nil {
		uncertain = "by any amount"
	} else if *margin > settledWithin {
		uncertain = fmt.Sprintf("by %.1f%% or more", 100**margin)
	}
	switch {
	case r.untilWorn && *r.Wear.Mean < evenWear**r.Wear.Max:
		warn(fmt.Sprintf("the mean wear is only %.0f%% of the most, so this lifetime does not scale to another endurance; use the real one, or a --wear-gap of a twentieth of it",
			100**r.Wear.Mean / *r.Wear.Max))
	case r.untilWorn:
	case r.wornOut && r.History == nil:
		warn("the chip wore out during the warm-up, and the figures are those of its whole life; raise --endurance, or lower --age")
	case r.wornOut:
		warn(fmt.Sprintf("the chip wore out after %d passes, and the figures end there; raise --endurance, or use --until-worn", r.Run.Passes))
	case r.Erases.Total == 0:
		warn("no erase happened while measuring; raise --passes or use a smaller chip")
	case !r.settled && r.asked:
		warn(fmt.Sprintf("--passes %d is too few, and the erases may be off their long-run rate %s; leave it out to measure until they settle", r.Run.Passes, uncertain))
	case !r.settled:
		warn(fmt.Sprintf("the erases had not settled after %d passes, and may be off their long-run rate %s", r.Run.Passes, uncertain))
	}
	if r.Run.WarmUpBytes > 0 && !r.warm {
		warn("the rate of erases had not settled when the warm-up reached its limit")
	}
	if r.undrawn > 0 {
		warn(fmt.Sprintf("%.0f%% of the bytes read are in blocks that the trace never writes, which have no cells, so the errors leave them out", 100*float64(r.undrawn)/float64(r.Host.BytesRead)))
	}
	if r.backlog > 0 {
		warn(fmt.Sprintf("the trace's arrivals outrun the device, which ends %v after the last: the latencies are those of a queue that grows with the passes; add dies, or use --queue-depth",
			r.backlog.Round(time.Microsecond)))
	}
	return warnings
}
