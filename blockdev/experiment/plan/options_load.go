package plan

import (
	"errors"
	"strconv"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/internal/units"
)

func loadOptions() []*Option {
	return []*Option{
		declare(Option{
			Name: "workload", kind: "KIND", Shared: true, single: true,
			Help: "make up requests of this kind: moving:THETA, " + experiment.Workloads,
		}, parseText, func(p *point, spec string) { p.workload = spec }),
		declare(Option{
			Name: "data", kind: "SIZE", Shared: true, single: true,
			Help: "how much data the workload writes to",
		}, units.ParseSize, func(p *point, bytes int64) { p.data = bytes }),
		declare(Option{
			Name: "cold", kind: "PERCENT", fallback: "0", Shared: true, single: true,
			Help: "share of the data that is written once and never again: a part of --data, or added to a trace's data",
		}, percentWithin(0, 99.9, 80), func(p *point, percent float64) { p.cold = percent }),
	}
}

func mixOptions() []*Option {
	madeUp := []need{{
		func(p *point) bool { return p.workload != "" },
		"--reads and --request-size are for a --workload; a trace or a command has its own requests",
	}}
	return []*Option{
		declare(Option{
			Name: "reads", kind: "PERCENT", fallback: "0", needs: madeUp, Shared: true,
			Help: "share of the workload's requests that are reads",
		}, parsePercent, func(p *point, percent float64) { p.mix.Reads = percent }),
		declare(Option{
			Name: "request-size", kind: "SIZE", fallback: "4k", needs: madeUp, Shared: true,
			Help: "size of each of the workload's requests",
		}, units.ParseSize, func(p *point, bytes int64) { p.mix.RequestBytes = bytes }),
	}
}

func methodOptions() []*Option {
	return []*Option{
		declare(Option{
			Name: "counting", kind: "bool", fallback: "false", single: true,
			Help: "count programs and erases without emulating the cells, far quicker and in far less memory",
		}, parseBool, func(p *point, counting bool) { p.Method.Counting = counting }),
		declare(Option{
			Name: "passes", kind: "N", single: true,
			Help: "measure writes of N times the data, or N replays of a trace (default until the erases have settled)",
		}, atLeastOne("passes"), func(p *point, passes int) { p.Method.Passes = passes }),
		declare(Option{
			Name: "seed", kind: "N", fallback: "1", Shared: true, single: true,
			Help: "seed of all that is random: the same N gives the same output",
		}, parseSeed, func(p *point, seed uint64) { p.Method.Seed = seed }),
		declare(Option{
			Name: "precondition", kind: "bool", fallback: "true", single: true,
			Help: "fill the chip and reach a steady state before measuring",
		}, parseBool, func(p *point, warm bool) { p.Method.Precondition = warm }),
	}
}

func atLeastOne(name string) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := parsePositive(text)
		if err != nil {
			return 0, errors.New("--" + name + " must be 1 or more, not " + text)
		}
		return n, nil
	}
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 0, 64)
	if err != nil {
		return 0, errors.New("not a whole number from 0 up")
	}
	return seed, nil
}
