package experiment

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/internal/stats"
)

// Result is the outcome of one run.
type Result struct {
	blockdev.Stats
	Run Method
	// Lifetimes has lifetime.bytes_written for each seed, if there were several.
	Lifetimes []uint64

	// Why is nil unless the experiment asks for a Why.
	Why *Why

	// The rest is for plots, and covers only the measured passes.

	History []Sample
	// BlockErases has the erases of each block.
	BlockErases []int
	// First has the first few thousand requests, and Tail the latency of the writes by percentile, if the requests were timed.
	First []timing.Request
	Tail  []Percentile
	// ErrorLimit is the error rate at which a block is worn out, or 0.
	ErrorLimit float64

	asked, untilWorn, onlyReads, warm, settled, wornOut bool
	undrawn                                             uint64 // bytes read that no errors could be drawn for
	// ownRatings says that a rating was given beside a number of cycles.
	ownRatings bool
	// crowding is the data of the fullest die over an even share, if a trace is placed by address.
	crowding float64
	// errorGrowth is the error rate at the end over the rate before any wear of the run's own, if errors were drawn.
	errorGrowth float64
	// noLifetime says why the chip was worn out from the start, or is nil.
	noLifetime error
	// drift says which slow state of the chip had not settled, if any, and driftRemedy what to do about the drift.
	drift, driftRemedy string
	// hintsWarning says why hints could not do their work, or is empty. bufferWarning says that the merge buffer holds writes back.
	hintsWarning, bufferWarning string
	// unsteadyTime says why the latencies do not come from a steady state.
	unsteadyTime string
	// restored, unless nil, takes the place of the fields above in a result that has been stored.
	restored *remarks
}

// Method records how a result was measured.
type Method struct {
	Workload     string `json:"workload"`
	DataBytes    int64  `json:"data_bytes"`
	Passes       int    `json:"passes"`
	Seed         uint64 `json:"seed"`
	WarmUpBytes  uint64 `json:"warm_up_bytes"`
	WarmUpErases uint64 `json:"warm_up_erases"`
	// Steady says that the warm-up reached a steady state, that the measured passes were
	// enough, and that no modelled latency or error rate was still growing.
	Steady bool `json:"steady"`
	// Fill is the data's share of the usable capacity, at its peak.
	Fill float64 `json:"fill"`
	// ErasesInterval bounds the erases that as many passes cause in the long run, at the Confidence.
	ErasesInterval *[2]float64 `json:"erases_interval"`
	// Arrivals is "queue", "trace" or "poisson", and QueueDepth is the requests in flight. Both are nil without timing.
	Arrivals   *string `json:"arrivals"`
	QueueDepth *int    `json:"queue_depth"`
	// ReadMeanInterval and WriteMeanInterval bound the mean latencies of the long run, in µs, at the Confidence.
	ReadMeanInterval  *[2]float64 `json:"read_mean_interval"`
	WriteMeanInterval *[2]float64 `json:"write_mean_interval"`
	// ColdBytes are the bytes of data that were written only once.
	ColdBytes int64 `json:"cold_bytes"`
	// OverwriteShare is the share of a trace's writes of a block that follow another write of the same block in the same pass.
	OverwriteShare *float64 `json:"overwrite_share"`
	// LifetimeMean is the mean of lifetime.bytes_written over so many Seeds, and LifetimeInterval bounds the mean at the Confidence. All three are nil with one seed.
	Seeds            *int        `json:"seeds"`
	LifetimeMean     *float64    `json:"lifetime_mean"`
	LifetimeInterval *[2]float64 `json:"lifetime_interval"`
	// Rate is the rate of Poisson arrivals, in requests a second.
	Rate *float64 `json:"rate"`
	// ReadShare and RequestBytes describe a workload's requests. Both are nil for a trace.
	ReadShare    *float64 `json:"read_share"`
	RequestBytes *int64   `json:"request_bytes"`
	// MeanFill is the Fill on average over the measured writes. It is lower where a load deletes data.
	MeanFill *float64 `json:"mean_fill"`
	// MergedShare of the host's writes of a block never reached the chip, for a merge buffer of so many bytes. Both are nil without a buffer.
	MergeBufferBytes *int64   `json:"merge_buffer_bytes"`
	MergedShare      *float64 `json:"merged_share"`
	// FSAmplification is the bytes that one of the kernel's filesystems sent to the chip, over the bytes of its file data.
	FSAmplification *float64 `json:"fs_amplification"`
	Trace           *Trace   `json:"trace,omitempty"`
}

// Sample is the state of the device at one point of the measured passes.
type Sample struct {
	HostBytes, Programs, Erases uint64
	// GoodBlocks are not retired. ErrorRate is modelled, for the worst write at the mean wear, in the uncoded mode if there are two modes. The rate is 0 without an endurance.
	GoodBlocks int
	ErrorRate  float64
	// HotBlocks are the erase blocks in the hot mode, if the chip has a hot mode.
	HotBlocks int
	// HotErases is how many of the Erases were in the hot mode.
	HotErases uint64
	// BlocksByStep is step_down.erase_blocks, padded with zeros.
	BlocksByStep [1 + ftl.MostSteps]int
	// Time is modelled, and Slowest is the longest latency since the sample before.
	Time, Slowest time.Duration
}

// Percentile is a latency that a percentage of the requests did not exceed.
type Percentile struct {
	Percent float64
	Latency time.Duration
}

func (r *Result) statsKeys() []stats.Figure  { return stats.Of("", r.Stats, !r.Device.Counting) }
func (r *Result) methodKeys() []stats.Figure { return stats.Of("run.", r.Run, true) }

func (r *Result) steadyErases() bool { return r.warm && r.settled && !r.wornOut }

// Figures lists the stats' keys, and the method's keys under "run".
func (r *Result) Figures() []blockdev.Figure {
	figures := r.Stats.Figures()
	for _, f := range r.methodKeys() {
		figures = append(figures, blockdev.Figure{Key: f.Key, Value: f.Value})
	}
	return figures
}

// Text returns the Figures as aligned "key value" lines.
func (r *Result) Text() string { return stats.Text(append(r.statsKeys(), r.methodKeys()...)) }

// MarshalJSON gives the stats, with the method as "run", and any Why as "why".
func (r *Result) MarshalJSON() ([]byte, error) {
	method, err := json.Marshal(r.Run)
	object := stats.JSON(r.statsKeys())
	object = slices.Concat(object[:len(object)-1], []byte(`,"run":`), method)
	if err != nil || r.Why == nil {
		return append(object, '}'), err
	}
	why, err := json.Marshal(r.Why)
	return slices.Concat(object, []byte(`,"why":`), why, []byte("}")), err
}

// Margin is half the width of Run.ErasesInterval, as a share of the erases, or nil.
func (r *Result) Margin() *float64 {
	if r.Run.ErasesInterval == nil || r.Erases.Total == 0 {
		return nil
	}
	return new(r.Run.ErasesInterval[1]/float64(r.Erases.Total) - 1)
}
