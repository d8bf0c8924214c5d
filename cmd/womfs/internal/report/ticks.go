package report

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// ticker labels an axis so that no label touches the next. room gives the share of the axis that a label takes.
func (a axis) ticker(room func(label string) vg.Length) plot.TickerFunc {
	return func(lowest, highest float64) []plot.Tick {
		ticks := a.ticks(lowest, highest, room)
		free := vg.Length(math.Inf(-1))
		for i, tick := range ticks {
			at := vg.Length(a.normalizer().Normalize(lowest, highest, tick.Value))
			switch half := room(tick.Label) / 2; {
			case tick.Label == "":
			case at-half < free:
				ticks[i].Label = ""
			default:
				free = at + half
			}
		}
		return ticks
	}
}

func (a axis) normalizer() plot.Normalizer {
	if a.logarithmic {
		return plot.LogScale{}
	}
	return plot.LinearScale{}
}

// ticks are in rising order.
func (a axis) ticks(lowest, highest float64, room func(string) vg.Length) (ticks []plot.Tick) {
	switch {
	case a.places != nil:
		for x, name := range a.places[:min(int(highest)+1, len(a.places))] {
			ticks = append(ticks, plot.Tick{Value: float64(x), Label: name})
		}
	case a.values != nil:
		for _, value := range a.values {
			ticks = append(ticks, plot.Tick{Value: value, Label: tickLabel(value)})
		}
	case a.logarithmic:
		ticks = logTicks(lowest, highest)
	default:
		most := min(1/float64(2*room(tickLabel(math.Ceil(highest)))), 8)
		ticks = evenTicks(lowest, highest, max(most, 3))
	}
	return ticks
}

// evenTicks takes the smallest step of 1, 2 or 5 times a power of ten that makes no more than so many steps.
func evenTicks(lowest, highest, most float64) (ticks []plot.Tick) {
	least := (highest - lowest) / most
	step := logTicks(least, 10*least)[0].Value
	for i := math.Ceil(lowest/step - 1e-9); i*step <= highest; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: tickLabel(math.Abs(i * step))})
	}
	return ticks
}

// logTicks labels the powers of ten, and the twos and fives as well if the powers are few. A range from logRange has two labels or more.
func logTicks(lowest, highest float64) (ticks []plot.Tick) {
	const slack = 1 + 1e-9
	few := highest/lowest < 100
	for exponent := int(math.Floor(math.Log10(lowest * slack))); math.Pow10(exponent) <= highest*slack; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			tick := plot.Tick{Value: digit * math.Pow10(exponent)}
			if digit == 1 || few {
				tick.Label = tickLabel(tick.Value)
			}
			if tick.Value*slack >= lowest && tick.Value <= highest*slack {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

// logRange widens the range of some values to the nearest one, two or five on either side, with a little room.
func logRange(least, most float64) (lowest, highest float64) {
	const room = 1.1
	ticks := logTicks(least/10, most*10)
	for _, tick := range ticks {
		if tick.Value*room <= least {
			lowest = tick.Value
		}
		if tick.Value >= most*room && highest == 0 {
			highest = tick.Value
		}
	}
	return lowest, highest
}

// tickLabel writes 100 for 1e+02, 50 for 50.00, and 1e-5 for 1e-05.
func tickLabel(value float64) string {
	return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(strconv.FormatFloat(value, 'g', 6, 64))
}

// fitNames shows every name of a categorical axis, since no name can be guessed from its neighbours.
// Names that are too long for their room are wrapped, then made smaller, and at last set upright.
func (a axis) fitNames(x *plot.Axis, labels text.Style, length vg.Length) {
	const leastScale = 0.7
	room := length/vg.Length(len(a.places)) - labels.Font.Size/2
	var wrapped []string
	scale := vg.Length(1)
	for _, name := range a.places {
		name = wrapName(name, labels, room)
		wrapped = append(wrapped, name)
		scale = min(scale, room/labels.Width(name))
	}
	x.Tick.Label.Font.Size *= max(scale, leastScale)
	if scale < leastScale {
		x.Tick.Label.Rotation = math.Pi / 2
		x.Tick.Label.XAlign = draw.XRight
		x.Tick.Label.YAlign = draw.YCenter
	} else {
		a.places = wrapped
	}
	x.Tick.Marker = a.ticker(func(string) vg.Length { return 0 })
}

func wrapName(name string, style text.Style, room vg.Length) string {
	var lines []string
	for word := range strings.FieldsSeq(name) {
		last := len(lines) - 1
		if last >= 0 && style.Width(lines[last]+" "+word) <= room {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}
