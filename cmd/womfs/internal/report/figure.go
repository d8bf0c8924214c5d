package report

import (
	"gonum.org/v1/plot/plotter"
)

// style is how a figure shows a series.
type style int

const (
	lines   style = iota
	specks        // thousands of points, which a line would smear into a block
	abreast       // markers side by side, at whole values of x
	dots          // a marker alone
	bars          // side by side, at whole values of x
)

// figure says what a plot shows, and on which axes.
type figure struct {
	name, title, caption string
	x, y                 axis
	style                style
	// modelled is marked on the y axis too, since a paper's figure has no title.
	modelled bool
	// ownRanges gives each panel its own range of y, for a count that differs by orders between loads.
	ownRanges bool
	// limitName names the level which some series have drawn across.
	limitName string
}

// axis is a label, and for bytes or seconds the units to choose from.
type axis struct {
	label       string
	units       []unit
	logarithmic bool
	// floor is the least that a value can be, and where a y axis starts.
	floor float64
	// places, unless nil, name the whole values from 0 up.
	places []string
	// values, unless nil, are the only values to label.
	values []float64
	// number, unless nil, gives what any value stands for, between the places too.
	number func(float64) float64
}

// categorical reports whether the axis has nothing between its places.
func (a axis) categorical() bool { return a.places != nil && a.number == nil }

// series is one line of a plot.
type series struct {
	// name is in the legend, and label in the CSV.
	name, label string
	look        look
	points      plotter.XYs
	// intervals, unless nil, has the interval of each point's y. A point without an interval has nil.
	intervals []*[2]float64
	// runs, unless nil, has the run behind each point.
	runs  []run
	limit float64
}

// run is what a reader of one point needs to know of the run behind the point.
type run struct {
	fill     float64
	unsteady bool
}

// panel is one pair of axes.
type panel struct {
	title string
	// values has a value for each of the chart's panelKeys.
	values []string
	series []*series
}

// chart is a figure with its numbers. Its panels share their ranges and the legend.
type chart struct {
	figure
	panels []panel
	// panelKeys name the settings that tell the panels apart, if the labels of the series do not.
	panelKeys []string
	// ofStudy lets many panels take the width of two plots on a screen, and adds each point's run to the CSV.
	ofStudy bool
	// tagged puts each series' name beside its point, in place of a legend.
	tagged bool
}

func (c *chart) series() (all []*series) {
	for _, p := range c.panels {
		all = append(all, p.series...)
	}
	return all
}

// coordinates returns every x and every y, with the ends of the intervals and the limits among the ys.
func coordinates(all []*series) (xs, ys []*float64) {
	for _, s := range all {
		for i := range s.points {
			xs = append(xs, &s.points[i].X)
			ys = append(ys, &s.points[i].Y)
		}
		for _, interval := range s.intervals {
			if interval != nil {
				ys = append(ys, &interval[0], &interval[1])
			}
		}
		if s.limit > 0 {
			ys = append(ys, &s.limit)
		}
	}
	return xs, ys
}

// finish puts the numbers in units that suit them, and completes the labels.
func (c *chart) finish() {
	xs, ys := coordinates(c.series())
	for i := range c.x.values {
		xs = append(xs, &c.x.values[i])
	}
	c.x.scale(xs)
	c.y.scale(ys)
	if c.modelled {
		c.title += " (modelled)"
		c.y.label += ", modelled"
	}
}

func (a *axis) scale(values []*float64) {
	if a.units == nil {
		return
	}
	_, largest := extremes(values)
	u := unitFor(largest/3, a.units) // so that most ticks are whole numbers
	for _, value := range values {
		*value /= u.size
	}
	a.label += " (" + u.name + ")"
}

func extremes(values []*float64) (least, most float64) {
	least = *values[0]
	most = *values[0]
	for _, value := range values {
		least = min(least, *value)
		most = max(most, *value)
	}
	return least, most
}
