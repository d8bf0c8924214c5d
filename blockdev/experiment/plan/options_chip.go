package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/womfs/womfs/internal/units"
)

func codeOptions(names Names, sweep bool) []*Option {
	codes := "imbalance"
	if sweep {
		codes = "raw,imbalance"
	}
	return []*Option{
		declare(Option{Name: "code", kind: "SPEC", fallback: codes, Help: "the code: " + names.codeSyntax()},
			parseSpec, func(p *point, spec string) { p.Spec = spec }),
		declare(Option{Name: "update", kind: "KIND", fallback: "frontier", Help: "how the imbalance code rewrites a wordline: frontier or naive"},
			oneOf("frontier", "naive"), func(p *point, update string) { p.Update = update }),
	}
}

func chipOptions() []*Option {
	return []*Option{
		declare(Option{
			Name: "cell", kind: "TYPE", fallback: "qlc", Shared: true, excludes: []string{"levels"},
			Help: "cell type: mlc, tlc, qlc or plc",
		}, cellLevels, func(p *point, levels int) { p.Levels = levels }),
		declare(Option{
			Name: "levels", kind: "Q", Shared: true,
			Help: "levels a cell, 2 to 32, in place of --cell",
		}, units.ParseCount, func(p *point, levels int) { p.Levels = levels }),
		declare(Option{
			Name: "size", kind: "SIZE", fallback: "1GiB", Shared: true, excludes: []string{"raw-size", "fill"},
			Help: "usable capacity of the chip",
		}, units.ParseSize, func(p *point, bytes int64) { p.Size.Usable = bytes }),
		declare(Option{
			Name: "raw-size", kind: "SIZE", Shared: true,
			Help: "size of the chip, as what its cells would hold uncoded",
		}, units.ParseSize, func(p *point, bytes int64) { p.Size.Raw = bytes }),
		declare(Option{
			Name: "fill", kind: "PERCENT", Shared: true,
			Help: "the data's share of the usable capacity; it sizes the chip for the least dense code, or with --raw-size a workload's data for the first code (default 100 for a trace or a command)",
		}, percentWithin(1, 100, 75), func(p *point, percent float64) { p.fill = percent }),
		declare(Option{
			Name: "spare", kind: "PERCENT", fallback: "10", Shared: true,
			Help: "share of the wordlines kept for garbage collection",
		}, parsePercent, func(p *point, percent float64) { p.Size.SparePercent = percent }),
		declare(Option{
			Name: "erase-block", kind: "SIZE", Shared: true,
			Help: "size of an erase block, as what its cells would hold uncoded (default 2^21 cells: 1MiB at qlc)",
		}, units.ParseSize, func(p *point, bytes int64) { p.Size.EraseBlock = bytes }),
		declare(Option{Name: "channels", kind: "N", fallback: "1", Help: "channels on the chip"},
			parsePositive, func(p *point, channels int) { p.Size.Channels = channels }),
		declare(Option{Name: "dies", kind: "N", fallback: "1", Help: "dies on each channel"},
			parsePositive, func(p *point, dies int) { p.Size.Dies = dies }),
	}
}

// parseSpec only refuses a list, and leaves the other checks to blockdev.NewCode, which needs the levels.
func parseSpec(spec string) (string, error) {
	if strings.Contains(spec, ",") {
		return "", errors.New("give one code")
	}
	return spec, nil
}

func cellLevels(name string) (int, error) {
	i := slices.Index([]string{"mlc", "tlc", "qlc", "plc"}, strings.ToLower(name))
	if i < 0 {
		return 0, fmt.Errorf("unknown cell type %q; use mlc, tlc, qlc or plc, or give --levels", name)
	}
	return 4 << i, nil
}
