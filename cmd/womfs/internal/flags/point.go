package flags

import (
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

// point is one combination of the flags, other than the code and its update.
type point struct {
	experiment.Setup
	levels int
	size   blockdev.Size
	// fill, unless 0, is the percent of the first code's capacity that the data takes.
	fill     float64
	mix      experiment.Mix
	timed    bool
	arrivals string // as given
	settings []report.Setting
}

// vary returns each point once for each value of a flag.
func vary[T comparable](points []point, name string, flag *choice[T], set func(*point, T)) (varied []point) {
	for _, p := range points {
		before := p.settings
		for i, value := range flag.values {
			set(&p, value)
			p.settings = append(slices.Clip(before), flag.setting(name, i))
			varied = append(varied, p)
		}
	}
	return varied
}

// setting describes one of a flag's values. One that was typed as a word, such as none or qlc, stays a word.
func (c *choice[T]) setting(name string, i int) report.Setting {
	s := report.Setting{Name: name, Value: c.text[i]}
	if strings.IndexAny(s.Value, "0123456789.") != 0 {
		return s
	}
	value := reflect.ValueOf(c.values[i])
	switch {
	case value.CanFloat() && c.kind == "N":
		s.Kind = report.Count
		s.Number = value.Float()
	case value.CanFloat():
		s.Kind = report.Percent
		s.Number = value.Float()
	case !value.CanInt():
	case c.kind == "TIME":
		s.Kind = report.Seconds
		s.Number = time.Duration(value.Int()).Seconds()
	case c.kind == "SIZE":
		s.Kind = report.Bytes
		s.Number = float64(value.Int())
	default:
		s.Kind = report.Count
		s.Number = float64(value.Int())
	}
	return s
}

// varyWhere is varyOnly for a flag that means nothing unless it is given.
func varyWhere[T comparable](points []point, applies func(point) bool, name string, flag *choice[T], set func(*point, T)) []point {
	return varyOnly(points, func(p point) bool { return flag.given && applies(p) }, name, flag, set)
}

// varyOnly is vary for a flag that means something only at some points.
func varyOnly[T comparable](points []point, applies func(point) bool, name string, flag *choice[T], set func(*point, T)) (varied []point) {
	for _, p := range points {
		if applies(p) {
			varied = append(varied, vary([]point{p}, name, flag, set)...)
		} else {
			p.settings = append(slices.Clip(p.settings), report.Setting{Name: name, Value: report.Unused})
			varied = append(varied, p)
		}
	}
	return varied
}
