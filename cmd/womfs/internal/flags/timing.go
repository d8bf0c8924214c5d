package flags

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev/timing"
)

// timingFlags turn the timing model on, and set its times.
type timingFlags struct {
	preset                         *choice[timing.Params]
	read, program, erase, transfer *choice[time.Duration]
	programModel, arrivals         *choice[string]
	buffer                         *choice[int64]
	depth                          *choice[int]
	scheduler                      *choice[timing.Scheduler]
	suspension, idle               *choice[time.Duration]
	rate                           *choice[float64]
}

func newTimingFlags(sweep bool) *timingFlags {
	span := func() *choice[time.Duration] { return newChoice(sweep, "TIME", "", parseTime) }
	return &timingFlags{
		preset: newChoice(sweep, "CHIP", "none", orNone(func(name string) (timing.Params, error) { return timing.Preset(strings.ToLower(name)) })),
		read:   span(), program: span(), erase: span(), transfer: span(),
		programModel: newChoice(sweep, "MODEL", "flat", oneOf("flat", "pulses")),
		buffer:       newChoice(sweep, "SIZE", "none", orNone(parseBuffer)),
		arrivals:     newChoice(sweep, "KIND", "queue", oneOf("queue", "trace", "poisson")),
		depth:        newChoice(sweep, "N", "1", parsePositive),
		scheduler:    newChoice(sweep, "ORDER", string(timing.Arrival), oneOf(timing.Schedulers()...)),
		suspension:   newChoice(sweep, "TIME", "100us", parseTime),
		idle:         newChoice(sweep, "TIME", "none", orNone(parseIdle)),
		rate:         newChoice(sweep, "N", "", parseRate),
	}
}

func (f *timingFlags) bindSwitch(set *pflag.FlagSet) {
	set.Var(f.preset, "timing", "model time, with the times of "+either(timing.Presets()))
}

func (f *timingFlags) bindTimes(set *pflag.FlagSet) {
	set.Var(f.scheduler, "scheduler", "a die serves by arrival, or reads-first, or also lets a read suspend a program or an erase")
	set.Var(f.suspension, "suspend-time", "time to interrupt one, under --scheduler suspend")
	set.Var(f.idle, "idle-work", "collect and fold, a wordline at a time, once the chip has been idle this long")
	set.Var(f.buffer, "write-buffer", "let a write end once it has room in a buffer of this size")
	set.Var(f.programModel, "program-model", "flat, or pulses to scale a program by the largest rise of a cell")
	set.Var(f.read, "read-time", "time to sense an uncoded wordline of any mode, as in 40us")
	set.Var(f.program, "program-time", "time to program an uncoded wordline")
	set.Var(f.erase, "erase-time", "time to erase a block, as in 1.5ms")
	set.Var(f.transfer, "transfer-time", "time to move an uncoded wordline over a channel")
}

// bindArrivals adds what only an experiment has: on a mount, requests arrive when they are made.
func (f *timingFlags) bindArrivals(set *pflag.FlagSet) {
	set.Var(f.depth, "queue-depth", "requests in flight")
	set.Var(f.arrivals, "arrivals", "queue, trace to go by the trace's timestamps, or poisson at a --rate")
	set.Var(f.rate, "rate", "requests a second that arrive at random; it implies --arrivals poisson")
}

func parseTime(text string) (time.Duration, error) {
	d, err := time.ParseDuration(strings.ReplaceAll(strings.ToLower(text), " ", ""))
	if err != nil || d < 0 {
		return 0, errors.New("not a time; write it with its unit, as 40us or 1.5ms")
	}
	return d, nil
}

// parseIdle keeps "at once" apart from none.
func parseIdle(text string) (time.Duration, error) {
	d, err := parseTime(text)
	return max(d, time.Nanosecond), err
}

func parseRate(text string) (float64, error) {
	rate, err := strconv.ParseFloat(text, 64)
	if err != nil || !(rate > 0) {
		return 0, errors.New("not a number of requests a second; write it as 2000")
	}
	return rate, nil
}

func parseBuffer(text string) (int64, error) {
	if text == "0" {
		return 0, nil
	}
	return parseSize(text)
}

// whole reports whether the times need no preset.
func (f *timingFlags) whole() bool {
	return !f.preset.given && f.read.given && f.program.given && f.erase.given
}

// check refuses a flag that would do nothing.
func (f *timingFlags) check() error {
	on := f.whole() || slices.ContainsFunc(f.preset.values, func(p timing.Params) bool { return p != timing.Params{} })
	given := []bool{
		f.read.given, f.program.given, f.erase.given, f.transfer.given, f.programModel.given, f.buffer.given,
		f.depth.given, f.arrivals.given, f.rate.given, f.scheduler.given, f.suspension.given, slices.Max(f.idle.values) > 0,
	}
	poisson := slices.Contains(f.arrivals.values, "poisson")
	switch {
	case !on && slices.Contains(given, true):
		return errors.New("the timing model is off, so its flags would do nothing; add --timing femu, or give all of --read-time, --program-time and --erase-time")
	case f.suspension.given && !slices.Contains(f.scheduler.values, timing.Suspend):
		return errors.New("nothing is suspended, so --suspend-time would do nothing; add --scheduler suspend")
	case poisson && !f.rate.given:
		return errors.New("random arrivals need a rate; add --rate N, in requests a second")
	case f.rate.given && f.arrivals.given && !poisson:
		return errors.New("--rate is for --arrivals poisson; drop one of the two flags")
	case slices.Contains(f.program.values, 0) && f.program.given:
		return timing.Params{}.Validate()
	}
	return nil
}

func (f *timingFlags) vary(points []point) []point {
	points = vary(points, "timing", f.preset, func(p *point, preset timing.Params) {
		p.Timing, p.timed = preset, f.whole() || preset != timing.Params{}
	})
	points = varyTimed(points, "read-time", f.read, func(p *point, d time.Duration) {
		p.Timing.Read = d
		p.Timing.ByLevels.Read = false
	})
	points = varyTimed(points, "program-time", f.program, func(p *point, d time.Duration) {
		p.Timing.Program = d
		p.Timing.ByLevels.Program = false
	})
	points = varyTimed(points, "erase-time", f.erase, func(p *point, d time.Duration) {
		p.Timing.Erase = d
		p.Timing.ByLevels.Erase = false
	})
	points = varyTimed(points, "transfer-time", f.transfer, func(p *point, d time.Duration) { p.Timing.Transfer = d })
	points = varyTimed(points, "program-model", f.programModel, func(p *point, model string) { p.Timing.Pulses = model == "pulses" })
	points = varyTimed(points, "write-buffer", f.buffer, func(p *point, bytes int64) { p.Timing.WriteBuffer = bytes })
	points = varyTimed(points, "scheduler", f.scheduler, func(p *point, order timing.Scheduler) {
		p.Timing.Scheduler = order
		p.Timing.Suspension = f.suspension.first()
	})
	suspends := func(p point) bool { return p.Timing.Scheduler == timing.Suspend }
	points = varyWhere(points, suspends, "suspend-time", f.suspension, func(p *point, d time.Duration) { p.Timing.Suspension = d })
	points = varyTimed(points, "idle-work", f.idle, func(p *point, d time.Duration) { p.Policy.IdleWork = d })
	points = varyTimed(points, "arrivals", f.arrivals, func(p *point, kind string) {
		p.TraceArrivals = kind == "trace"
		p.arrivals = kind
	})
	atRandom := func(p point) bool { return p.timed && (p.arrivals == "" || p.arrivals == "poisson") }
	points = varyWhere(points, atRandom, "rate", f.rate, func(p *point, rate float64) { p.Rate = rate })
	// In a sweep of the arrivals, a depth is for the rows that have a queue.
	queues := func(p point) bool { return p.timed && (p.arrivals != "poisson" || len(f.arrivals.values) == 1) }
	return varyWhere(points, queues, "queue-depth", f.depth, func(p *point, depth int) { p.QueueDepth = depth })
}

func varyTimed[T comparable](points []point, name string, flag *choice[T], set func(*point, T)) []point {
	return varyWhere(points, func(p point) bool { return p.timed }, name, flag, set)
}
