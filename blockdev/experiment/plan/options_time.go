package plan

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/womfs/womfs/blockdev/timing"
)

// isTimed holds with a preset, and where all the times are given in place of a preset.
func isTimed(p *point) bool {
	given := p.plan.given
	return p.hasPreset || !given("timing") && given("read-time") && given("program-time") && given("erase-time")
}

func timed(more ...need) []need {
	const complaint = "the timing model is off, so its flags would do nothing; add --timing femu, or give all of --read-time, --program-time and --erase-time"
	return append([]need{{isTimed, complaint}}, more...)
}

func timeOptions() []*Option {
	suspends := need{
		func(p *point) bool { return p.Timing.Scheduler == timing.Suspend },
		"nothing is suspended, so --suspend-time would do nothing; add --scheduler suspend",
	}
	return []*Option{
		declare(Option{Name: "timing", kind: "CHIP", Help: "turn the model on, with the read, program and erase times of " + either(timing.Presets()) + " (default none)"},
			orNone(parsePreset), func(p *point, preset timing.Params) {
				p.Timing = preset
				p.hasPreset = preset != timing.Params{}
			}),
		declare(Option{Name: "read-time", kind: "TIME", needs: timed(), Help: "time to read an uncoded wordline of any mode, as in 40us"},
			parseTime, func(p *point, d time.Duration) {
				p.Timing.Read = d
				p.Timing.ByLevels.Read = false
			}),
		declare(Option{Name: "program-time", kind: "TIME", needs: timed(), Help: "time to program an uncoded wordline"},
			parseTime, func(p *point, d time.Duration) {
				p.Timing.Program = d
				p.Timing.ByLevels.Program = false
			}),
		declare(Option{Name: "erase-time", kind: "TIME", needs: timed(), Help: "time to erase a block, as in 1.5ms"},
			parseTime, func(p *point, d time.Duration) {
				p.Timing.Erase = d
				p.Timing.ByLevels.Erase = false
			}),
		declare(Option{Name: "transfer-time", kind: "TIME", needs: timed(), Help: "time to move an uncoded wordline over a channel"},
			parseTime, func(p *point, d time.Duration) { p.Timing.Transfer = d }),
		declare(Option{
			Name: "program-model", kind: "MODEL", fallback: "flat", needs: timed(),
			Help: "how long a program takes: flat for a fixed time, or pulses to scale the time by the largest rise of a cell",
		}, oneOf("flat", "pulses"), func(p *point, model string) { p.Timing.Pulses = model == "pulses" }),
		declare(Option{
			Name: "write-buffer", kind: "SIZE", fallback: "none", needs: timed(),
			Help: "let a write end once it has room in a buffer of this size",
		}, orNone(parseSizeOrZero), func(p *point, bytes int64) { p.Timing.WriteBuffer = bytes }),
		declare(Option{
			Name: "scheduler", kind: "ORDER", fallback: string(timing.Arrival), needs: timed(),
			Help: "the order in which a die serves requests: arrival, reads-first, or suspend, which also lets a read interrupt a program or an erase",
		}, oneOf(timing.Schedulers()...), func(p *point, order timing.Scheduler) { p.Timing.Scheduler = order }),
		declare(Option{
			Name: "suspend-time", kind: "TIME", fallback: "100us", needs: timed(suspends), // MQSim's time for a program
			Help: "time to interrupt a program or an erase, under --scheduler suspend",
		}, parseTime, func(p *point, d time.Duration) { p.Timing.Suspension = d }),
		declare(Option{
			Name: "idle-work", kind: "TIME", fallback: "none", needs: timed(),
			Help: "collect garbage and move data out of the hot mode, a wordline at a time, once the chip has been idle this long",
		}, orNone(parseIdle), func(p *point, d time.Duration) { p.Policy.IdleWork = d }),
	}
}

// arrivalOptions are for experiments: on a mount, requests arrive when they are made.
func arrivalOptions() []*Option {
	atRandom := need{
		func(p *point) bool { return p.arrivals == "" || p.arrivals == "poisson" },
		"--rate is for --arrivals poisson; drop one of the two flags",
	}
	queues := need{
		func(p *point) bool { return p.arrivals != "poisson" },
		"requests arrive at a --rate, at a trace's times or from a queue; give one of the three",
	}
	return []*Option{
		declare(Option{
			Name: "arrivals", kind: "KIND", needs: timed(),
			Help: "when requests arrive: queue to keep --queue-depth in flight, trace at the trace's timestamps, or poisson at random at a --rate (default queue)",
		}, oneOf("queue", "trace", "poisson"), func(p *point, kind string) {
			p.arrivals = kind
			p.TraceArrivals = kind == "trace"
		}),
		declare(Option{
			Name: "rate", kind: "N", needs: timed(atRandom),
			Help: "requests a second that arrive at random; it implies --arrivals poisson",
		}, parseRate, func(p *point, rate float64) { p.Rate = rate }),
		declare(Option{Name: "queue-depth", kind: "N", fallback: "1", needs: timed(queues), Help: "requests in flight"},
			parsePositive, func(p *point, depth int) { p.QueueDepth = depth }),
	}
}

func (p *point) checkTime() error {
	switch {
	case !isTimed(p):
		return nil
	case p.arrivals == "poisson" && p.Rate == 0:
		return errors.New("random arrivals need a rate; add --rate N, in requests a second")
	}
	return p.Timing.Validate()
}

func parsePreset(name string) (timing.Params, error) { return timing.Preset(strings.ToLower(name)) }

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
